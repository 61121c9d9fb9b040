import numpy as np
import pytest

from tests.support import DATA, SMALL, add_waves, quick_on, scalar
from tracker import InputError

POOLED = (
    "SELECT * FROM v_capacity_model WHERE run_id = :id AND limit_state = 'LS8' AND method = 'mle'"
)


@pytest.mark.slow
def test_a_pool_is_the_fit_to_its_runs_values_and_carries_them_in_its_archive(
    loaded, small, new_tracker
):
    taller = {
        "name": "tall",
        "seed": 9,
        "buildings.high": {"parent": "low", "storeys": 3},
        "load_patterns": "uniform",
    }
    second, repeat = (
        loaded.run(SMALL, overrides=taller, mirror=False),
        loaded.run(SMALL, mirror=False),
    )
    pool = loaded.pool(small[1], second, repeat, buildings=["low"], mirror=False)
    query = """SELECT capacity FROM v_limit_state
        WHERE limit_state = 'LS8' AND building = 'low' AND sample > 0 AND run_id <> :id"""
    logs = np.log(loaded.sql(query, {"id": repeat.run_id}).capacity)
    fit = loaded.sql(POOLED, {"id": pool.run_id}).iloc[0]
    assert (fit.n, fit["median"], fit.beta_c) == pytest.approx(
        (15, np.exp(logs.mean()), logs.std(ddof=0))
    )
    assert set(loaded.why("capacity_model", fit.capacity_model_id)["study"].name) == {
        "pool",
        "small",
        "tall",
    }

    other = new_tracker()
    other.import_archives(loaded.export(pool, output="pool.seistrack"))
    assert len(other.runs()) == 4 and other.rerun(pool, mirror=False).verdict == "identical"
    front = other.report().parent
    assert (front / "pool" / "dispersion.png").exists() and (
        front / "overlay-median-curves.png"
    ).exists()


@quick_on("sqlite")
def test_limit_states_that_differ_in_meaning_are_not_pooled(loaded):
    other = {"name": "other", "limit_states": {"LS2": {"criterion": "drift", "drift_pct": 1.5}}}
    loaded.run(SMALL, overrides=other, mirror=False)
    with pytest.raises(InputError, match="share no limit state"):
        loaded.pool("small", "other")
    with pytest.raises(InputError, match="no building tower"):
        loaded.pool("small", buildings=["tower"])


@pytest.mark.slow
def test_fragilities_of_separate_records_pool_to_that_of_all_of_them(tracker):
    names = add_waves(tracker, 4)
    changes = {
        "method": "stripes",
        "limit_states": {"one": 1.0},
        "intensities_g": [level / 10 for level in range(4, 15)],
    }
    whole, *halves = (
        tracker.run(DATA / "dynamic.toml", overrides=changes | {"records": records}, mirror=False)
        for records in (names, names[:2], names[2:])
    )
    query = "SELECT median FROM v_fragility_model WHERE run_id = :id AND method = 'mle'"
    pooled = scalar(tracker, query, id=tracker.pool(*halves, mirror=False).run_id)
    assert pooled is not None and pooled == pytest.approx(scalar(tracker, query, id=whole.run_id))
