"""A Parquet file as rows of cells."""

import io
from decimal import Decimal
from typing import Any

from plantsim.common.errors import InputError
from plantsim.readers.tables.cells import Cells, check_size
from plantsim.readers.tables.workbook import cell_text


def read_parquet(data: bytes, source: str) -> Cells:
    """The first row names the columns. A pandas index is a column like any other."""
    # Not pyarrow: once that is installed, pandas imports it, and every command starts later.
    from arro3.io import read_parquet as read_batches

    try:
        batches = read_batches(io.BytesIO(data))
        names = ["" if name.startswith("__index_") else name for name in batches.schema.names]
        rows = [tuple(names)]
        for batch in batches:
            height = len(rows) + batch.num_rows
            check_size(source, rows=height, columns=len(names), cells=height * len(names))
            rows += zip(*(map(_text, each.to_pylist()) for each in batch.columns), strict=True)
    except (InputError, KeyboardInterrupt, MemoryError, SystemExit):
        raise
    except BaseException as error:  # A panic in compiled code is not an Exception.
        raise InputError(
            f"{source} is not a sound Parquet file ({str(error)[:80]}). Save it again, or as CSV."
        ) from error
    return Cells(source, rows, list(range(len(rows))))


def _text(value: Any) -> str:
    return cell_text(float(value) if isinstance(value, Decimal) else value)
