"""Draws a model as seistrack read it, and its first modes."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from tracker.report.figures import PAGE_WIDTH_IN, house_style
from tracker.report.marks import COLOURS, FAINT, INK

OBLIQUE = np.array([[1.0, 0.0], [0.45, 0.28], [0.0, 1.0]])
"""Projects a point's coordinates (along, across, up) onto the page."""
MODE_SIZE = 0.12
"""A mode's largest movement, as a share of the model's size."""


def save_model_figure(
    name: str, drawing: Mapping[str, Any], modes: Sequence[Mapping[str, Any]], path: Path
) -> None:
    places = np.array(drawing["places_m"])
    places[:, 1] -= places[:, 1].min()
    size, points = np.ptp(places, axis=0).max(), places @ OBLIQUE
    width, height = np.ptp(points, axis=0) + 2 * MODE_SIZE * size
    panels = 1 + len(drawing["shapes"])
    across = panels if height > 1.3 * width else min(panels, 2)
    down = -(-panels // across)
    panel_height_in = min(PAGE_WIDTH_IN / across * height / width, 4.0)
    with house_style(name):
        figure = Figure(
            (PAGE_WIDTH_IN, down * (panel_height_in + 0.45) + 0.4), layout="constrained"
        )
        first = figure.add_subplot(down, across, 1, title=name)
        _lines(first, points, drawing["lines"], FAINT, 0.8)
        _lines(first, points, drawing["columns"], COLOURS[0], 1.2, "drift is measured here")
        for key, marker, colour, label in (
            ("floor_nodes", "o", COLOURS[1], "floor node"),
            ("supports", "^", INK, "support"),
        ):
            first.plot(*points[drawing[key]].T, marker, color=colour, markersize=3, label=label)
        first.set_ylabel("Height (m)" if not places[:, 1].any() else "Height at the front (m)")
        shapes = zip(drawing["shapes"], modes, strict=False)
        for number, (shape, mode) in enumerate(shapes, start=2):
            title = (
                f"Mode {mode['mode']}: {mode['period_s']:.3g} s\n"
                f"{mode['mass_ratio']:.0%} of the mass along the load"
            )
            axes = figure.add_subplot(down, across, number, sharex=first, sharey=first, title=title)
            moves = np.array(shape)
            moves *= MODE_SIZE * size / (moves.flat[np.abs(moves).argmax()] or 1.0)
            _lines(axes, points, drawing["lines"], "#dddddd", 0.6)
            _lines(axes, (places + moves) @ OBLIQUE, drawing["lines"], COLOURS[2], 0.8)
        first.update_datalim([points.min(axis=0) - MODE_SIZE * size * np.array([1, 0])])
        first.update_datalim([points.max(axis=0) + MODE_SIZE * size * np.array([1, 0])])
        for axes in figure.axes:
            axes.set_aspect("equal")
            axes.grid(False)
            axes.autoscale_view()
        figure.legend(loc="outside lower center", ncols=3)
        figure.savefig(path, format="png")


def _lines(
    axes: Axes, points: Any, lines: list[list[int]], colour: str, width: float, label: str = ""
) -> None:
    segments = [points[nodes] for nodes in lines]
    axes.add_collection(LineCollection(segments, colors=colour, linewidths=width, label=label))
