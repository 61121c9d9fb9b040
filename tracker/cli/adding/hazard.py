"""The command `add hazard`."""

from typing import Annotated

import typer

from tracker.cli.adding.options import Decimal, Files, Name, add
from tracker.cli.app import command, tracker_of
from tracker.cli.printing import print_rows, records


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
