"""Exhibits, the tables and figures of a report: their queries, and how to show the rows."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Literal

from pydantic import BaseModel, ConfigDict

from tracker.paths import data_folder
from tracker.store.database import Database, Record


class Layer(BaseModel):
    """One query of a figure. `x`, `y`, `series`, `group`, `low` and `high` name its columns.

    Each `series` has its own colour and legend entry, and each `group` its own line. A layer
    with no series takes its legend entry from `label`.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    mark: Literal["line", "points", "bars", "histogram", "band", "rule"]
    sql: str
    x: str | None = None
    y: str | None = None
    series: str | None = None
    group: str | None = None
    low: str | None = None
    high: str | None = None
    label: str | None = None
    style: Literal["plain", "faint", "dashed", "marked", "ink"] = "plain"


class Exhibit(BaseModel):
    """A table if it has `sql`, a figure if it has `layers`. Every query takes `:run_id`.
    A table leaves out those of its `optional` columns that are empty.

    A figure has one panel for each value of its queries' `panel` column, and takes an axis label
    from the columns `x_label` and `y_label` where its queries have them.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    title: str
    caption: str = ""
    sql: str | None = None
    headers: dict[str, str] = {}
    formats: dict[str, str] = {}
    optional: tuple[str, ...] = ()
    layers: tuple[Layer, ...] = ()
    x_label: str = ""
    y_label: str = ""
    x_scale: Literal["linear", "log"] = "linear"
    y_scale: Literal["linear", "log"] = "linear"
    from_zero: Literal["", "x", "y", "xy"] = ""
    share: Literal["", "x", "y", "xy"] = ""
    across: int = 2
    panel_height: float | None = None

    @property
    def queries(self) -> list[str]:
        return [self.sql] if self.sql else [layer.sql for layer in self.layers]


@dataclass(frozen=True)
class FilledExhibit:
    """An exhibit with the rows of each of its queries."""

    name: str
    exhibit: Exhibit
    results: list[list[Record]]

    @property
    def is_empty(self) -> bool:
        return not self.results[0]


def exhibits_of(database: Database, run: Record) -> list[FilledExhibit]:
    """Fills all the exhibits of a run's paper, or else those of its kind that have rows."""
    filled = [fill(database, *each, run_id=run["run_id"]) for each in definitions_of(run).items()]
    return [each for each in filled if definitions(run["exhibits"]) or not each.is_empty]


def definitions_of(run: Record) -> dict[str, Exhibit]:
    """The paper's exhibits under its own numbers, or else those of the run's kind."""
    return definitions(run["exhibits"]) or definitions(run["kind"])


def fill(database: Database, name: str, exhibit: Exhibit, run_id: str) -> FilledExhibit:
    results = [database.select(sql, run_id=run_id) for sql in exhibit.queries]
    if exhibit.optional and results[0]:
        empty = [key for key in exhibit.optional if all(row[key] is None for row in results[0])]
        results = [[{k: v for k, v in row.items() if k not in empty} for row in results[0]]]
    return FilledExhibit(name, exhibit, results)


def overlays(database: Database, runs: Mapping[str, str]) -> list[FilledExhibit]:
    """Fills the figures of overlay.toml that two or more `runs` (ids by label) have rows for."""
    found = []
    for name, exhibit in definitions("overlay").items():
        by_run = {k: fill(database, name, exhibit, run_id).results[0] for k, run_id in runs.items()}
        rows = [
            row | {"series": f"{label}: {row['series']}"}
            for label, of_run in by_run.items()
            for row in of_run
        ]
        if sum(map(bool, by_run.values())) > 1:
            found.append(FilledExhibit(f"overlay-{name}", exhibit, [rows]))
    return found


@cache
def definitions(name: str | None) -> dict[str, Exhibit]:
    """The exhibits of dashboards/exhibits/NAME.toml. `use = "file.exhibit"` starts from another."""
    files = {path.stem: path for path in (data_folder("dashboards") / "exhibits").glob("*.toml")}
    if name not in files:
        return {}
    exhibits = {}
    for key, table in tomllib.loads(files[name].read_text(encoding="utf-8")).items():
        if "use" in table:
            file, other = table.pop("use").split(".")
            table = definitions(file)[other].model_dump() | table
        exhibits[key] = Exhibit.model_validate(table)
    return exhibits
