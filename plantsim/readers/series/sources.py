"""Opens a file once, however many series come from it, and remembers what was read."""

import hashlib
from collections import OrderedDict
from collections.abc import Callable, Hashable
from datetime import tzinfo
from functools import cached_property
from pathlib import Path

from plantsim.readers.series.green_button import read_green_button
from plantsim.readers.series.record import Record, Stamps
from plantsim.readers.series.time_columns import TimeColumns
from plantsim.readers.series_spec import FileOptions
from plantsim.readers.tables.cells import Cells, split_text
from plantsim.readers.tables.table import Table, as_table
from plantsim.readers.tables.workbook import is_workbook, read_sheet, refuse_sheet
from plantsim.readers.text import decode, read_bytes

_TIME_OPTIONS = ("where", "time_column", "stamps", "date_order", "step_minutes")
_REMEMBERED_RECORDS = 24
_records: OrderedDict[Hashable, Record] = OrderedDict()


class OpenFile:
    """A file's bytes, parsed only as far as they are asked for."""

    def __init__(self, path: Path, options: FileOptions) -> None:
        self.source, self.options = str(path), options
        self.data = read_bytes(path)
        self.digest = hashlib.sha256(self.data).digest()
        self.local_zone: tzinfo | None = None
        self._stamps: dict[Hashable, tuple[Stamps | None, list[str]]] = {}

    @cached_property
    def text(self) -> str:
        """Empty for a workbook."""
        if is_workbook(self.data):
            return ""
        refuse_sheet(self.source, self.options.sheet)
        return decode(self.data, self.source, self.options.encoding)

    @property
    def is_xml(self) -> bool:
        return self.text[:1000].lstrip().startswith("<")

    @cached_property
    def cells(self) -> Cells:
        if is_workbook(self.data):
            return read_sheet(self.data, self.source, self.options.sheet)
        return split_text(self.text, self.source, self.options.decimal)

    @cached_property
    def table(self) -> Table:
        if self.is_xml:
            table, self.local_zone = read_green_button(self.text, self.source)
            return table
        return as_table(self.cells, self.options.decimal)

    def stamps(self, times: TimeColumns) -> Stamps | None:
        """Parses the times once for all the columns that share them."""
        options, notes = times.reading.options, times.reading.notes
        key = (times.reading.zone, *(getattr(options, name) for name in _TIME_OPTIONS))
        if key not in self._stamps:
            known = len(notes)
            self._stamps[key] = times.stamps(), notes[known:]
        notes.extend(self._stamps[key][1])
        return self._stamps[key][0]


class OpenFiles:
    """The files of one scenario."""

    def __init__(self) -> None:
        self._files: dict[Hashable, OpenFile] = {}

    def open(self, path: Path, options: FileOptions) -> OpenFile:
        key = (path, options.sheet, options.decimal, options.encoding)
        if key not in self._files:
            self._files[key] = OpenFile(path, options)
        return self._files[key]


def remembered(file: OpenFile, how: Hashable, read: Callable[[], Record]) -> Record:
    """The record from an earlier reading of the same bytes in the same way, or a new one."""
    key = (file.source, file.digest, how)
    record = _records.pop(key, None) or read()
    _records[key] = record
    while len(_records) > _REMEMBERED_RECORDS:
        _records.popitem(last=False)
    return record
