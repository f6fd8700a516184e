"""Cases on their way to a worker. Loads and weather that they share travel once."""

import io
import pickle
from typing import Any

import numpy as np
from numpy.typing import NDArray

LEAST_SHARED_BYTES = 8192


class Parcels:
    """A worker is given the first case's arrays at its start. Later cases refer to them."""

    def __init__(self) -> None:
        self.shared: list[NDArray[Any]] = []
        self._is_first = True

    def packed(self, content: Any) -> bytes:
        # Unlike pickle, this takes a strategy that was written in a script or a notebook.
        from cloudpickle import Pickler

        class Packer(Pickler):
            persistent_id = staticmethod(self._place_of)

        file = io.BytesIO()
        Packer(file).dump(content)
        self._is_first = False
        return file.getvalue()

    def _place_of(self, value: Any) -> int | None:
        if (
            type(value) is not np.ndarray
            or value.nbytes < LEAST_SHARED_BYTES
            or value.dtype.kind not in "fi"
        ):
            return None
        for place, known in enumerate(self.shared):
            is_alike = known.dtype == value.dtype and known.flat[0] == value.flat[0]
            if is_alike and np.array_equal(known, value):
                return place
        if not self._is_first:
            return None
        self.shared.append(value)
        return len(self.shared) - 1


def unpacked(parcel: bytes, shared: list[NDArray[Any]]) -> Any:
    class Unpickler(pickle.Unpickler):
        def persistent_load(self, place: int) -> NDArray[Any]:
            return shared[place].copy()

    return Unpickler(io.BytesIO(parcel)).load()
