"""Writes an exhibit as CSV, LaTeX, PNG and PDF, and gives a page what it needs to show it."""

import re
from dataclasses import dataclass
from pathlib import Path

from tracker.formats.tabular import display, latex_table, latex_text, numeric_columns, write_csv
from tracker.report.exhibits import FilledExhibit
from tracker.report.figures import save_figure
from tracker.store.database import Record


@dataclass(frozen=True)
class Grid:
    """A table as text. `right` marks the columns of numbers."""

    headers: list[str]
    cells: list[list[str]]
    right: list[bool]

    @classmethod
    def of(
        cls,
        rows: list[Record],
        headers: dict[str, str] | None = None,
        formats: dict[str, str] | None = None,
    ) -> "Grid":
        columns = list(rows[0]) if rows else []
        return cls(
            [(headers or {}).get(name, name.replace("_", " ").capitalize()) for name in columns],
            [[display(row[name], (formats or {}).get(name)) for name in columns] for row in rows],
            numeric_columns(len(columns), [list(row.values()) for row in rows]),
        )


@dataclass(frozen=True)
class WrittenExhibit:
    """An exhibit as its page shows it, with the suffixes of the files written for it."""

    name: str
    heading: str
    filled: FilledExhibit
    suffixes: list[str]
    grid: Grid | None


def write_exhibit(filled: FilledExhibit, folder: Path) -> WrittenExhibit:
    exhibit, name = filled.exhibit, filled.name
    number = re.fullmatch(r"(table|figure)-(\d+)", name)
    heading = f"{number[1].title()} {number[2]}. {exhibit.title}" if number else exhibit.title
    if filled.is_empty:
        return WrittenExhibit(name, heading, filled, [], None)
    _write_rows(filled, folder / f"{name}.csv")
    caption = f"{exhibit.title}. {exhibit.caption}".strip()
    if exhibit.sql:
        grid = Grid.of(filled.results[0], exhibit.headers, exhibit.formats)
        latex = latex_table(caption, grid.headers, grid.cells, grid.right)
        written = WrittenExhibit(name, heading, filled, ["csv", "tex"], grid)
    else:
        save_figure(filled, folder / f"{name}.png", folder / f"{name}.pdf")
        latex = (
            f"\\begin{{figure}}\n\\centering\n\\includegraphics[width=\\linewidth]{{{name}.pdf}}\n"
            f"\\caption{{{latex_text(caption)}}}\n\\end{{figure}}\n"
        )
        written = WrittenExhibit(name, heading, filled, ["csv", "tex", "png", "pdf"], None)
    (folder / f"{name}.tex").write_text(latex, encoding="utf-8")
    return written


def _write_rows(filled: FilledExhibit, path: Path) -> None:
    """Writes an exhibit's CSV. A figure's layers share the file, told apart by a `layer` column."""
    rows = filled.results[0]
    if len(filled.results) > 1:
        rows = [{"layer": n, **row} for n, layer in enumerate(filled.results, 1) for row in layer]
    columns = list(dict.fromkeys(name for row in rows for name in row))
    columns = [name for name in columns if name not in ("x_label", "y_label")]
    with path.open("w", encoding="utf-8", newline="") as file:
        write_csv(file, columns, ([row.get(name) for name in columns] for row in rows))
