"""`plantsim init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from plantsim.cli import options
from plantsim.cli.terminal import print_json


def command(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put them.")] = Path(),
    json: options.Json = False,
    force: options.Force = False,
) -> None:
    """Write the example scenarios and profiles, ready to run and edit."""
    from plantsim.scenario.examples import init_examples

    written = init_examples(directory, overwrite=force)
    if json:
        print_json({"files": [str(path) for path in written]})
        return
    print(f"Wrote {len(written)} files to {directory / 'scenarios'} and {directory / 'profiles'}.")
    print(f"Next: plantsim run {shlex.quote(str(directory / 'scenarios' / 'hotel.toml'))}")
