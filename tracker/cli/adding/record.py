"""The command `add record`."""

from typing import Annotated

import typer

from tracker.cli.adding.options import Decimal, DryRun, Files, Name, add, print_added
from tracker.cli.app import command, tracker_of

RECORD_COLUMNS = [
    "name",
    "source",
    "points",
    "dt_s",
    "pga_g",
    "pgv_m_s",
    "arias_m_s",
    "pga_pgv_class",
]


@command("add record RSN175.AT2", group=add)
def record(
    context: typer.Context,
    files: Files,
    name: Name = None,
    unit: Annotated[
        str | None, typer.Option(help="g, m/s2, cm/s2, ..., if the file does not say.")
    ] = None,
    dt: Annotated[
        float | None, typer.Option(help="The time step in s, if the file does not say.")
    ] = None,
    channel: Annotated[
        str | None,
        typer.Option(help="Which of several series: its name, or its number from 1."),
    ] = None,
    decimal: Decimal = None,
    scaled: Annotated[
        bool | None,
        typer.Option(
            "--scaled/--unscaled", help="Whether to apply the factors in a PEER download's list."
        ),
    ] = None,
    dry_run: DryRun = False,
) -> None:
    """Add accelerograms: a database's files, a whole PEER download, or plain numbers."""
    added = tracker_of(context).add_records(
        *files,
        name=name,
        unit=unit,
        dt_s=dt,
        channel=channel,
        decimal=decimal,
        scaled=scaled,
        dry_run=dry_run,
    )
    print_added(tracker_of(context), added[[*RECORD_COLUMNS, "description"]], dry_run)
