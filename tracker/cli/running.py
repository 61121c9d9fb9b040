"""Commands that write, check and run studies."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from tracker.api import DEFAULT_REPORT, DEFAULT_TOLERANCE
from tracker.cli.app import RunName, command, tracker_of
from tracker.cli.printing import print_changes, print_inspection, print_rows, print_summary, records

StudyName = Annotated[str, typer.Argument(metavar="STUDY", help="A built-in name, or a file.")]
Quick = Annotated[bool, typer.Option("--quick", help="Fewer buildings, samples or records.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a value of the study. Repeatable."),
]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Worker processes [all cores].")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Solve on a Dask cluster.")]
NoMlflow = Annotated[bool, typer.Option("--no-mlflow", help="Leave MLflow for a later `sync`.")]


@command("demo")
def demo(
    context: typer.Context,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR")] = Path(DEFAULT_REPORT),
) -> None:
    """Run a small real study and write its report."""
    tracker = tracker_of(context)
    with _hint_on_interrupt():
        run, page = tracker.demo(output)
    print_summary(tracker.show(run))
    print(f"\nOpen the report: {page.resolve().as_uri()}\n\nTry next:")
    for line, purpose in {
        "import --reference": "load the five papers' results",
        "ui": "compare the runs in MLflow",
        'sql "SELECT * FROM v_building"': "query the results",
        "rerun demo": "recompute them and compare",
        "new my-study": "start a study of your own",
    }.items():
        print(f"  seistrack {line:32}{purpose}")


@command("studies")
def studies(context: typer.Context) -> None:
    """List the built-in studies."""
    print_rows([{"study": k, "title": v} for k, v in tracker_of(context).studies().items()])


@command("new my-study --model frame.tcl --units kip-in")
def new(
    context: typer.Context,
    name: Annotated[str, typer.Argument(help="The study's name; the file is NAME.toml.")],
    template: Annotated[
        str | None, typer.Option("--from", metavar="STUDY", help="Copy this study.")
    ] = None,
    model: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Study this Python or Tcl OpenSees model.")
    ] = None,
    units: Annotated[
        str | None, typer.Option(metavar="FORCE-LENGTH", help="The model's units, as kip-in.")
    ] = None,
) -> None:
    """Write a study file to edit."""
    path = tracker_of(context).new(name, template, model=model, units=units)
    print(f"Wrote {path}. Edit it, then: seistrack run {path}")
    if model:
        print(f"To see how the model is read: seistrack inspect {path}")


@command("inspect my-study.toml")
def inspect(
    context: typer.Context,
    study: StudyName,
    building: Annotated[str | None, typer.Option(metavar="NAME", help="Only this one.")] = None,
    quick: Quick = False,
    overrides: Overrides = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="Where the drawings go.")
    ] = Path(DEFAULT_REPORT, "models"),
) -> None:
    """Show how a study's buildings are understood, and draw their modes."""
    found = tracker_of(context).inspect(
        study, building=building, quick=quick, overrides=_parse_overrides(overrides), output=output
    )
    for number, (name, inspection) in enumerate(found.items()):
        print("\n" * bool(number) + name)
        print_inspection(inspection)


@command("validate my-study.toml")
def validate(
    context: typer.Context, study: StudyName, quick: Quick = False, overrides: Overrides = None
) -> None:
    """Check a study and count its analyses."""
    plan = tracker_of(context).validate(study, quick=quick, overrides=_parse_overrides(overrides))
    counts = ", ".join(f"{count} {procedure}" for procedure, count in plan.analyses.items())
    print(f"{plan.study} is a valid {plan.kind} study.")
    print(f"Buildings: {', '.join(plan.buildings) or 'none'}")
    print(f"Analyses: {'about ' * plan.is_estimate}{counts or 'none'}")


@command("run capacity-lhs --quick --set seed=2")
def run(
    context: typer.Context,
    study: StudyName,
    quick: Quick = False,
    overrides: Overrides = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    no_mlflow: NoMlflow = False,
) -> None:
    """Run a study, or carry on an unfinished run of it."""
    tracker = tracker_of(context)
    with _hint_on_interrupt():
        finished = tracker.run(
            study,
            quick=quick,
            overrides=_parse_overrides(overrides),
            jobs=jobs,
            scheduler=scheduler,
            mirror=not no_mlflow,
        )
    print_summary(tracker.show(finished))
    print(f"\nFor its tables and figures: seistrack report {finished.run_id}")


@command("rerun capacity-lhs --sample 10")
def rerun(
    context: typer.Context,
    run: RunName,
    sample: Annotated[
        int | None, typer.Option(metavar="N", help="Solve only N of its analyses again.")
    ] = None,
    tolerance: Annotated[
        float, typer.Option(help="The relative difference that is within tolerance.")
    ] = DEFAULT_TOLERANCE,
    trust: Annotated[
        bool, typer.Option("--trust", help="Run model code that came from an archive.")
    ] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    no_mlflow: NoMlflow = False,
) -> None:
    """Recompute a run from its stored rows, and compare."""
    verdict = tracker_of(context).rerun(
        run,
        sample=sample,
        tolerance=tolerance,
        trust=trust,
        jobs=jobs,
        scheduler=scheduler,
        mirror=not no_mlflow,
    )
    print(
        f"{verdict.verdict}\n\nRun {verdict.run_id} recomputed {verdict.recomputed} of the "
        f"{verdict.analyses} analyses of run {verdict.parent_run_id}, and all that is derived from "
        f"them.\n{verdict.values_changed} of {verdict.values_compared} values changed."
    )
    if verdict.differences:
        print(f"\nLargest differences (the tolerance is {verdict.tolerance:g})")
        print_rows(verdict.differences)
    print_changes("Environment", verdict.environment)
    if verdict.verdict == "differs":
        raise typer.Exit(1)


@command("risk torsion-fragility --hazard site")
def risk(
    context: typer.Context,
    run: RunName,
    hazard: Annotated[str, typer.Option(metavar="NAME", help="A curve from `add hazard`.")],
) -> None:
    """Integrate a run's fragilities over a hazard curve."""
    shown = [
        "building",
        "record_group",
        "limit_state",
        "basis",
        "annual_rate",
        "probability_50_years",
    ]
    print_rows(records(tracker_of(context).risk(run, hazard).reindex(columns=shown)))


@command("pool capacity-lhs my-study --building rc3 --building school")
def pool(
    context: typer.Context,
    runs: Annotated[list[str], typer.Argument(metavar="RUN...", help="Ids, or names of studies.")],
    building: Annotated[list[str] | None, typer.Option(help="Keep only these. Repeatable.")] = None,
    name: Annotated[str, typer.Option(help="The new run's study.")] = "pool",
    no_mlflow: NoMlflow = False,
) -> None:
    """Fit across the results of several runs and buildings."""
    tracker = tracker_of(context)
    pooled = tracker.pool(*runs, buildings=building or (), name=name, mirror=not no_mlflow)
    print_summary(tracker.show(pooled))


def _parse_overrides(overrides: list[str] | None) -> dict[str, Any]:
    from tracker.spec.loading import parse_override

    return dict(map(parse_override, overrides or []))


@contextmanager
def _hint_on_interrupt() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        print(
            "\nInterrupted. Finished analyses are kept; the same command carries on.",
            file=sys.stderr,
        )
        raise
