"""The files that a run and every study write."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from plantsim.common.output import csv_text, json_text, write_folder


class ResultFiles(ABC):
    kind: ClassVar[str]
    """A new set of files replaces the folder's last set of this kind."""
    json_file: ClassVar[str]
    has_page: ClassVar[bool] = True

    if TYPE_CHECKING:

        @property
        def summary(self) -> Mapping[str, Any]: ...

    @property
    @abstractmethod
    def tables(self) -> dict[str, pd.DataFrame]:
        """Each is written as NAME.csv, and as a sheet of the workbook."""

    def write(
        self,
        directory: str | Path,
        *,
        report: bool = True,
        xlsx: bool = False,
        overwrite: bool = False,
    ) -> list[Path]:
        """Write the result files. Only `overwrite` replaces a file that the user made or edited."""
        files: dict[str, str | bytes] = {
            f"{name}.csv": csv_text(table) for name, table in self.tables.items()
        }
        files[self.json_file] = json_text(self.summary)
        report = report and self.has_page
        if report or xlsx:
            from plantsim.report.files import extra_files

            files |= extra_files(self, report=report, xlsx=xlsx)
        return write_folder(directory, files, kind=self.kind, overwrite=overwrite)
