"""The report: a static site that works offline, made from views alone."""

import json
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from tracker.errors import InputError
from tracker.files import writing
from tracker.formats.tabular import display
from tracker.names import slug
from tracker.paths import data_folder
from tracker.report.drawings import draw_buildings
from tracker.report.exhibit_files import Grid, write_exhibit
from tracker.report.exhibits import exhibits_of, overlays
from tracker.report.summary import list_runs, summarise
from tracker.store.database import Database, Record, split
from tracker.store.doubts import warnings_of

SIGNATURE = '<meta name="generator" content="seistrack">'
OWN_SUFFIXES = (".csv", ".tex", ".png", ".pdf")


def write_report(database: Database, runs: Sequence[Record], folder: Path) -> Path:
    """Builds the pages aside and then moves them in, so a failure leaves the old report whole."""
    folders = _folder_names(runs)
    for page in [folder / "index.html", *(folder / name / "index.html" for name in folders)]:
        if page.is_file() and SIGNATURE not in page.read_text(encoding="utf-8", errors="replace"):
            raise InputError(
                f"{page} is not seistrack's, and would be lost. Choose another folder."
            )
    overview = {row["run_id"]: row for row in list_runs(database)}
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".partial-") as scratch:
            for run, name in zip(runs, folders, strict=True):
                _write_run(database, run, Path(scratch, name))
            listed = [
                run | overview[run["run_id"]] | {"folder": name}
                for run, name in zip(runs, folders, strict=True)
            ]
            together = overlays(database, {row["folder"]: row["run_id"] for row in listed})
            exhibits = [write_exhibit(filled, Path(scratch)) for filled in together]
            _render("index.html", Path(scratch), runs=listed, exhibits=exhibits)
            for name in [".", *folders]:
                _remove_old_exhibits(folder / name)
            shutil.copytree(scratch, folder, copy_function=shutil.move, dirs_exist_ok=True)
    return folder / "index.html"


def _folder_names(runs: Sequence[Record]) -> list[str]:
    """Names each run's folder: by its study, and for a study's later runs by their id too."""
    names: list[str] = []
    for run in runs:
        name = slug(run["study"])
        taken = name.lower() in ["index.html", *map(str.lower, names)]
        names.append(f"{name}-{slug(run['run_id'])}" if taken else name)
    return names


def _remove_old_exhibits(folder: Path) -> None:
    """Removes the files that the last page offered, which would pass for this run's."""
    if (page := folder / "index.html").is_file():
        old = page.read_text(encoding="utf-8", errors="replace")
        for file in folder.iterdir():
            if file.suffix in OWN_SUFFIXES and f'href="{file.name}"' in old:
                file.unlink()


def _write_run(database: Database, run: Record, folder: Path) -> None:
    def rows(query: str) -> list[Record]:
        return database.select(f"{query} WHERE run_id = :id ORDER BY position", id=run["run_id"])

    folder.mkdir()
    (folder / "study.toml").write_text(run["study_file"], encoding="utf-8")
    published = rows(
        "SELECT exhibit, row_key, column_key, published, computed, ratio FROM v_comparison"
    )
    comparisons = {
        exhibit: Grid.of(
            [{key: value for key, value in row.items() if key != "exhibit"} for row in part],
            {"row_key": "Row", "column_key": "Column", "computed": "Ours"},
            {"ratio": ".2f"},
        )
        for exhibit, part in split(published, "exhibit").items()
    }
    summary = {
        name: (each.exhibit, Grid.of(each.results[0], each.exhibit.headers, each.exhibit.formats))
        for name, each in summarise(database, run["run_id"]).items()
    }
    _render(
        "run.html",
        folder,
        run=run,
        notes=json.loads(run["study_definition"]).get("paper", {}).get("notes", []),
        warnings=warnings_of(database, run["run_id"]),
        summary=summary,
        drawings=draw_buildings(rows("SELECT * FROM v_run_building")),
        inputs=Grid.of(rows("SELECT input, value, mark, note FROM v_input")),
        claims=rows("SELECT * FROM v_claim"),
        exhibits=[write_exhibit(filled, folder) for filled in exhibits_of(database, run)],
        comparisons=comparisons,
    )


def _render(template: str, folder: Path, **values: Any) -> None:
    pages = Environment(
        loader=FileSystemLoader(data_folder("dashboards") / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters["number"] = display
    html = pages.get_template(template).render(values)
    (folder / "index.html").write_text(html, encoding="utf-8")
