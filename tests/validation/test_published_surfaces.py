"""The paper's own data, against values that were recomputed independently of this project."""

import pytest

from tracker import Tracker


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    with Tracker(tmp_path_factory.mktemp("published"), progress=False) as tracker:
        changes = {"sweep.K": [2.0], "samples.monte_carlo": 300_000}
        tracker.run("response-surface-published", overrides=changes, mirror=False)
        yield (
            lambda view, *index: (
                tracker.sql(f"SELECT * FROM {view}").set_index(list(index)).sort_index()
            )
        )


def test_refitting_gives_the_printed_coefficients_but_not_the_printed_r2(rows):
    assert list(rows("v_comparison", "exhibit").ratio["coefficients"]) == pytest.approx(
        [1] * 20, abs=0.004
    )
    surfaces = rows("v_response_surface", "surface")
    assert list(surfaces.r2) == pytest.approx([0.620, 0.620, 0.610, 0.610], abs=5e-4)
    assert list(surfaces.q2.dropna()) == pytest.approx([-0.28, -0.31], abs=5e-3)
    assert surfaces.note.str.contains("predicts badly").all()
    assert (
        rows("v_surface_point", "surface", "sample").residual["roof_refitted"].abs().idxmax() == 9
    )


def test_roof_limit(rows):
    found = rows("v_reliability", "limit_state", "method", "distribution")
    assert list(found.beta["roof-printed", "form"]) == pytest.approx(
        [-0.026617, -0.000749], abs=1e-6
    )
    assert list(found.beta["roof-refitted", "form"]) == pytest.approx([-0.02343, 0.00242], abs=1e-5)
    assert list(found.pf["roof-printed", "form"]) == pytest.approx([0.5106, 0.5003], abs=1e-4)
    assert list(found.pf["roof-printed", "monte-carlo"]) == pytest.approx([0.685, 0.672], abs=0.003)


def test_storey_limit(rows):
    normal = "K=2, distribution=normal"
    found = rows("v_reliability", "scenario", "method", "limit_state").loc[normal, "form"]
    assert list(found.beta[["storey-printed", "stated-storey-printed"]]) == pytest.approx(
        [-0.1066, 1.4277], abs=1e-4
    )
    assert "outside the box" in found.note["stated-storey-printed"]
    assert "outside the box" not in found.note["storey-printed"]
    point = rows("v_design_point", "scenario", "limit_state", "variable").loc[
        normal, "storey-printed"
    ]
    assert list(point.importance) == pytest.approx([0.28967, 0.05407, 0.65626], abs=2e-5)
    assert list(point.partial_factor) == pytest.approx([0.9914, 0.99876, 0.98722], abs=1e-5)
