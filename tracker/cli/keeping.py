"""Commands that move, verify and maintain what is stored."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from tracker.cli.app import RunNames, command, tracker_of
from tracker.cli.printing import print_rows

MOST_DAMAGE_SHOWN = 200


@command("export capacity-lhs -o capacity.seistrack")
def export(
    context: typer.Context,
    runs: Annotated[list[str], typer.Argument(metavar="RUN...", help="Ids, or names of studies.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE")],
    form: Annotated[str, typer.Option("--format", metavar="archive|pelicun|nrml")] = "archive",
) -> None:
    """Write runs to one archive, or their models for another program."""
    print(tracker_of(context).export(*runs, output=output, format=form.lower()))


@command("import capacity.seistrack", "import")
def import_(
    context: typer.Context, files: Annotated[list[Path], typer.Argument(metavar="FILE...")]
) -> None:
    """Merge archives into the database, all or nothing."""
    imported = tracker_of(context).import_archives(*files)
    for run in imported:
        print(f"{run.run_id}  {run.study}: {'imported' if run.is_new else 'already here'}")
    if any(run.is_new for run in imported):
        print("`seistrack sync` copies them to MLflow.", file=sys.stderr)


@command("check")
def check(context: typer.Context, runs: RunNames = None) -> None:
    """Find stored rows that no longer match their checksums."""
    damage = tracker_of(context).check(*runs or [])
    if not damage:
        print("Every row matches its checksum.")
        return
    print(*damage[:MOST_DAMAGE_SHOWN], sep="\n")
    print(f"Damaged in {len(damage)} place{'s' * (len(damage) > 1)}.")
    raise typer.Exit(1)


@command("sync")
def sync(context: typer.Context, runs: RunNames = None) -> None:
    """Rebuild MLflow's mirror from the database."""
    added = tracker_of(context).sync(*runs or [])
    print(f"MLflow is up to date; {added} run{'s' * (added != 1)} added.")


@command("upgrade")
def upgrade(context: typer.Context) -> None:
    """Bring the database to this release's format."""
    done = tracker_of(context).upgrade()
    if done.before in (None, done.after):
        print(f"The database has the current format, {done.after}.")
    else:
        print(f"Upgraded from format {done.before} to {done.after}.")
    if done.backup:
        print(f"The file as it was: {done.backup}")


@command("doctor")
def doctor(context: typer.Context) -> None:
    """Diagnose the install."""
    findings = tracker_of(context).doctor()
    print_rows(
        [
            {"part": f.part, "state": "ok" if f.ok else "PROBLEM", "detail": f.detail}
            for f in findings
        ]
    )
    if not all(finding.ok for finding in findings):
        raise typer.Exit(1)
