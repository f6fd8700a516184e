"""The objects of an EnergyPlus input file (IDF), as fields that know their line."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from plantsim.common.errors import InputError, suggest
from plantsim.readers.text import read_text


@dataclass(frozen=True)
class IdfObject:
    """Field 0 is the object's name. Fields past the last one written are blank."""

    path: Path
    kind: str
    fields: tuple[str, ...]
    lines: tuple[int, ...]

    def text(self, position: int) -> str:
        return self.fields[position] if position < len(self.fields) else ""

    def error(self, position: int, problem: str) -> InputError:
        line = self.lines[min(position, len(self.lines) - 1)]
        return InputError(f"{self.path}, line {line}: {self.kind} '{self.text(0)}': {problem}")

    def number(
        self,
        position: int,
        label: str,
        default: float | None = None,
        *,
        within: tuple[float, float] = (-math.inf, math.inf),
    ) -> float:
        """A numeric field. It may be blank only if it has a default."""
        text = self.text(position)
        if not text:
            if default is None:
                raise self.error(position, f"{label} is missing. Add it.")
            return default
        try:
            value = float(text.lower().replace("d", "e"))  # Fortran's exponent mark
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self.error(
                position, f"{label} should be a number, not '{text[:40]}'. Check the commas."
            )
        if not within[0] <= value <= within[1]:
            raise self.error(
                position, f"{label} is {text}. It should be {within[0]:g} to {within[1]:g}."
            )
        return value

    def choice(self, position: int, label: str, choices: tuple[str, ...]) -> str:
        """A keyword field, in lower case. Blank means the first choice."""
        word = self.text(position).lower() or choices[0]
        if word not in choices:
            raise self.error(position, f"{label} '{word}' is unknown. {suggest(word, choices)}")
        return word


@dataclass(frozen=True)
class Idf:
    path: Path
    objects: tuple[IdfObject, ...]

    def of_kind(self, kinds: Collection[str]) -> list[IdfObject]:
        """Kinds are given in lower case; a prefix such as "curve:" stands for all that have it."""
        return [item for item in self.objects if item.kind.lower().startswith(tuple(kinds))]

    def named(self, name: str, kinds: Collection[str]) -> IdfObject | None:
        """Names match in any letter case, as in EnergyPlus."""
        found = [item for item in self.of_kind(kinds) if item.text(0).lower() == name.lower()]
        if any(other.fields[1:] != found[0].fields[1:] for other in found[1:]):
            raise found[-1].error(0, f"line {found[0].lines[0]} has this name too. Keep one.")
        return found[0] if found else None

    def referred_to(self, owner: IdfObject, position: int, kinds: Collection[str]) -> IdfObject:
        """The object that a field of `owner` names."""
        target = self.named(owner.text(position), kinds)
        if target is None:
            raise owner.error(
                position,
                f"it refers to '{owner.text(position)}', which is not in the file. "
                "Copy that curve or table in, or correct the name.",
            )
        return target


def read_idf(path: Path) -> Idf:
    objects: list[IdfObject] = []
    fields: list[str] = []
    lines: list[int] = []
    pending = ""
    for number, line in enumerate(read_text(path).split("\n"), start=1):
        *ended, rest = re.split("([,;])", line.partition("!")[0])
        for text, mark in zip(ended[::2], ended[1::2], strict=True):
            fields.append(f"{pending} {text}".strip())
            lines.append(number)
            pending = ""
            if mark == ";":
                objects.append(IdfObject(path, fields[0], tuple(fields[1:]), (*lines[1:], number)))
                fields, lines = [], []
        pending = f"{pending} {rest}".strip()
    if fields:
        raise InputError(
            f"{path}, line {lines[0]}: '{fields[0][:40]}' has no closing semicolon. Check that the "
            "file is a whole IDF file (save an epJSON or OpenStudio model as IDF first)."
        )
    return Idf(path, tuple(objects))
