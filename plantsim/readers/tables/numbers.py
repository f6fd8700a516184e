"""Numbers as people spell them: either decimal mark, grouped thousands, currency signs."""

import math
import re
import unicodedata
from collections.abc import Iterable

_MISSING = frozenset(
    ["", "-", "--", "---", "\u2013", "\u2014", ".", "?", "na", "n/a", "n.a.", "#n/a", "#nv", "n/e"]
) | {"nan", "null", "none", "missing"}
_SIGNS = str.maketrans({"\u2212": "-", "\u2019": "'", **dict.fromkeys("$€£¥")})
_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
_ENOUGH_PROOFS = 15
_TO_PLAIN = {
    ".": str.maketrans("", "", ", '"),
    ",": str.maketrans(",", ".", ". '"),
}


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in _MISSING


def _tidy(cell: str) -> str:
    if not cell.isascii() or "$" in cell:
        cell = unicodedata.normalize("NFKC", cell).translate(_SIGNS)
    cell = cell.strip()
    if cell[-1:] == ")" and cell[0] == "(":
        return f"-{cell[1:-1].strip()}"
    return f"-{cell[:-1]}" if cell[-1:] == "-" else cell


def is_number(cell: str) -> bool:
    cell = _tidy(cell)
    return any(spelling.fullmatch(cell) for spelling in _SPELLINGS.values())


def to_number(cell: str, mark: str = ".") -> float:
    """The cell's value: NaN if it is marked as missing, and infinity if it is no number."""
    tidied = _tidy(cell)
    if _SPELLINGS[mark].fullmatch(tidied):
        return float(tidied.translate(_TO_PLAIN[mark]))
    return math.nan if is_missing(cell) else math.inf


def proven_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of most of the first cells that can be read in one way only."""
    proofs: list[str] = []
    for cell in cells:
        if "." in cell or "," in cell:
            cell = _tidy(cell)
            marks = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(cell)]
            proofs += marks if len(marks) == 1 else []
            if len(proofs) == _ENOUGH_PROOFS:
                break
    return max(proofs, key=proofs.count, default=None)
