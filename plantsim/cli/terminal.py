"""Tables, messages and progress. Users' text is never read as markup."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from plantsim.common.output import json_text

if TYPE_CHECKING:
    from rich.console import Console


def _console(*, stderr: bool = False) -> "Console":
    from rich.console import Console

    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 200
    return console


def print_json(data: Any) -> None:
    print(json_text(data), end="")


def print_table(
    header: Sequence[str] | None, rows: Iterable[Sequence[str]], *, text_columns: int = 1
) -> None:
    """The first `text_columns` are set left and the rest, being numbers, right."""
    from rich import box
    from rich.table import Table

    rows = list(rows)
    table = Table(box=box.SIMPLE_HEAD, show_header=bool(header), show_edge=False, pad_edge=False)
    for position, name in enumerate(header or [""] * len(rows[0])):
        justify: Any = "left" if position < text_columns else "right"
        table.add_column(name, justify=justify, overflow="fold")
    for row in rows:
        table.add_row(*row)
    console = _console()
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def print_messages(notes: Iterable[str] = (), warnings: Iterable[str] = ()) -> None:
    for note in notes:
        print(f"Note: {note}")
    for warning in warnings:
        print(f"Warning: {warning}")


def number(value: float | None, digits: int = 0) -> str:
    if value is None or value != value:
        return "-"
    return f"{round(value, digits) + 0.0:,.{digits}f}"


def percent(fraction: float | None, digits: int = 1) -> str:
    if fraction is None or fraction != fraction:
        return "-"
    return f"{number(100 * fraction, digits)}%"


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Gives `report(done, total)`. The bar goes to standard error, and only on a terminal."""
    from rich.progress import Progress

    console = _console(stderr=True)
    if not console.is_terminal:  # A disabled bar prints a blank line in older versions of rich.
        yield lambda done, total: None
        return
    with Progress(console=console, transient=True) as bar:
        task = bar.add_task(label, visible=False)
        yield lambda done, total: bar.update(task, completed=done, total=total, visible=True)
