"""The command `add curve`."""

from typing import Annotated

import typer

from tracker.cli.adding.options import Decimal, Files, add, numbers
from tracker.cli.app import command, tracker_of
from tracker.cli.printing import print_summary
from tracker.cli.running import NoMlflow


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
        columns=numbers(columns, int, "--columns"),
        height_m=height,
        storey_heights_m=numbers(storey_heights, float, "--storey-heights"),
        case=case,
        decimal=decimal,
        mirror=not no_mlflow,
    )
    print_summary(tracker.show(run))
