"""The group `add`, and the options that its commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from tracker.api import Tracker
from tracker.cli.app import app
from tracker.cli.printing import print_rows, print_summary, records
from tracker.errors import InputError
from tracker.results import Run

if TYPE_CHECKING:
    import pandas as pd

add = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Bring files in.")
app.add_typer(add, name="add")

Number = TypeVar("Number", int, float)
Files = Annotated[list[Path], typer.Argument(metavar="FILE...")]
Name = Annotated[str | None, typer.Option("--name", help="[the file's stem]")]
Decimal = Annotated[
    str | None, typer.Option(metavar=".|,", help="The decimal mark, where a file leaves it open.")
]
DryRun = Annotated[
    bool, typer.Option("--dry-run", help="Print what would be stored, and store nothing.")
]


def print_added(
    tracker: Tracker, added: "Run | pd.DataFrame", dry_run: bool, digits: int = 6
) -> None:
    if isinstance(added, Run):
        print_summary(tracker.show(added))
    else:
        print_rows(records(added), f".{digits}g")
    if dry_run:
        print("Nothing was stored.")


def numbers(text: str | None, kind: type[Number], flag: str) -> list[Number]:
    try:
        return [kind(each) for each in text.split(",")] if text else []
    except ValueError:
        raise InputError(f"{flag} is {text}; give numbers with commas between.") from None
