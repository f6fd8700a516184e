"""The one exception for input that the user can mend."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """The input is at fault. The message names the file, the key or line, and the fix."""


@contextmanager
def prefixed(place: str) -> Iterator[None]:
    """Puts the file or the table before the message of an InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}{error}") from None


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or lists them all if none is near."""
    known = list(choices)
    nearest = get_close_matches(word.lower(), known, n=1)
    if not nearest:
        nearest = [choice for choice in known if choice.startswith(word.lower())][:1]
    if nearest:
        return f"Did you mean '{nearest[0]}'?"
    return f"Choose from: {', '.join(known)}."
