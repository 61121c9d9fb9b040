"""Commands that bring users' files in."""

from pathlib import Path
from typing import Annotated

import typer

from tracker.cli.app import app, command, tracker_of
from tracker.cli.printing import print_rows, records

add = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Bring files in.")
app.add_typer(add, name="add")

Files = Annotated[list[Path], typer.Argument(metavar="FILE...")]
Name = Annotated[str | None, typer.Option("--name", help="[the file's stem]")]
Decimal = Annotated[
    str | None, typer.Option(metavar=".|,", help="The decimal mark, where a file leaves it open.")
]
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
    channel: Annotated[int | None, typer.Option(help="Which of several series, from 1.")] = None,
    decimal: Decimal = None,
) -> None:
    """Add accelerograms: PEER AT2, ESM, K-NET, SMC, CSMIP V2 or plain columns."""
    added = tracker_of(context).add_records(
        *files, name=name, unit=unit, dt_s=dt, channel=channel, decimal=decimal
    )
    print_rows(records(added[RECORD_COLUMNS]), ".6g")


@command("add hazard hazard_curve-mean-PGA.csv --name site", group=add)
def hazard(
    context: typer.Context,
    files: Files,
    name: Name = None,
    im: Annotated[
        str | None, typer.Option(help="PGA, or such as SA(1.2), if the file does not say.")
    ] = None,
    unit: Annotated[str | None, typer.Option(help="Of the intensities [g].")] = None,
    values: Annotated[str | None, typer.Option(help="rate, probability or return-period.")] = None,
    years: Annotated[
        float | None, typer.Option(help="The time that probabilities are for.")
    ] = None,
    site: Annotated[int | None, typer.Option(help="Which of an OpenQuake file's, from 1.")] = None,
    decimal: Decimal = None,
) -> None:
    """Add hazard curves: OpenQuake CSV, or two columns."""
    added = tracker_of(context).add_hazards(
        *files, name=name, im=im, unit=unit, values=values, years=years, site=site, decimal=decimal
    )
    print_rows(records(added), ".6g")
