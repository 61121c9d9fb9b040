"""Commands that bring users' files in."""

from pathlib import Path
from typing import Annotated, TypeVar

import typer

from tracker.cli.app import app, command, tracker_of
from tracker.cli.printing import print_rows, print_summary, records
from tracker.cli.running import NoMlflow
from tracker.errors import InputError

add = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Bring files in.")
app.add_typer(add, name="add")

Number = TypeVar("Number", int, float)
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


@command("add curve push-*.csv --building school", group=add)
def curve(
    context: typer.Context,
    files: Files,
    building: Annotated[str, typer.Option(help="The building that the curves are of.")],
    name: Annotated[
        str | None, typer.Option(help="The run's study [the file's stem, or the building].")
    ] = None,
    unit: Annotated[
        list[str] | None, typer.Option(help="Those that the files leave out, as in mm,kN.")
    ] = None,
    columns: Annotated[
        str | None, typer.Option(metavar="I,J", help="Which two to take, from 1.")
    ] = None,
    height: Annotated[
        float | None, typer.Option(help="The building's, in m, to give roof drifts.")
    ] = None,
    storey_heights: Annotated[
        str | None,
        typer.Option(
            metavar="H1,H2,...", help="In m, to give storey drifts from every floor's movement."
        ),
    ] = None,
    case: Annotated[str | None, typer.Option(help="Which ETABS load case.")] = None,
    decimal: Decimal = None,
    no_mlflow: NoMlflow = False,
) -> None:
    """Make a run from pushover curves: tables, OpenSees recorder pairs or ETABS exports."""
    tracker = tracker_of(context)
    run = tracker.add_curves(
        *files,
        building=building,
        name=name,
        units=[each.strip() for text in unit or [] for each in text.split(",")],
        columns=_numbers(columns, int, "--columns"),
        height_m=height,
        storey_heights_m=_numbers(storey_heights, float, "--storey-heights"),
        case=case,
        decimal=decimal,
        mirror=not no_mlflow,
    )
    print_summary(tracker.show(run))


def _numbers(text: str | None, kind: type[Number], flag: str) -> list[Number]:
    try:
        return [kind(each) for each in text.split(",")] if text else []
    except ValueError:
        raise InputError(f"{flag} is {text}; give numbers with commas between.") from None
