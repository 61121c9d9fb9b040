import codecs
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import SMALL, slow_but
from tracker import InputError
from tracker.kinds.table import load_study, stored_study
from tracker.spec.base import dotted
from tracker.spec.loading import built_in_studies, parse_override

LOW = "buildings.low"


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("variables.fy.cov", 7, "variables.fy.cov is 7; a coefficient of variation is a fraction. Did you mean 0.07?"),
        ("sampling.sampels", 5, "sampling.sampels is not a known key. Did you mean samples?"),
        ("sampling.samples", 2, "takes at least 3"),
        ("sampling.samples", "5", 'sampling.samples is "5"; it must be a whole number'),
        ("sampling.samples", 10**9, "less than or equal to 100000"),
        ("kind", "capacty", "Did you mean capacity?"),
        ("seed", True, "seed is true"),
        ("load_patterns", ["uniform", "uniform"], 'has "uniform" twice'),
        ("load_patterns", ["linear"], "load_patterns[0]"),
        ("variables.fc.mean", -30, "a lognormal variable is positive"),
        ("variables.fc.mean", float("nan"), "variables.fc.mean"),
        ("variables.fc.sets", [], "variables.fc changes nothing"),
        ("variables.fc.sets", "concrete.fc", "concrete.fc is not a known key. Did you mean fc_mpa?"),
        ("variables.fc.sets", "steel.fy_mpa", "variables.fy.sets names steel.fy_mpa, as fc does"),
        ("variables.fc.scales", "loads.snow", "loads.snow, which is not a number given"),
        ("correlations[0].between", ["fc", "Fy"], "Did you mean fy?"),
        ("correlations[0].rho", -0.999, "fc and fy cannot have a correlation of -0.999"),
        (f"{LOW}.steel.fy_mpa", 500, "but the variable fy sets it"),
        (f"{LOW}.storeys", 0, "storeys is 0"),
        (f"{LOW}.storey_heights_m", 3200, "storey_heights_m[0] is 3200"),
        (f"{LOW}.storey_heights_m", [3, 3, 3], "has 3 entries for 2 storeys"),
        (f"{LOW}.storey_heights_m", 0.5, "no room for column 1, storey 2"),
        (f"{LOW}.beams", "bean", "Did you mean beam?"),
        (f"{LOW}.sections.beam.cover_m", 0.2, "leaves the section no core"),
        (f"{LOW}.concrete.core_residual_mpa", 99, "it must be at most 36"),
        (f"{LOW}.parent", "low", "goes round in a circle"),
        ("buildings.all.parent", "low", "pooled fits"),
        ("limit_states.x.criterion", "drift", "limit_states.x.drift_pct is missing"),
        ("pushover.max_drift_pct", 3, "LS4.drift_pct is 4, but the push stops before it"),
        ("marks.nothing", "assumed", "matches no input"),
        ("only", ["high"], "only is"),
    ],
)  # fmt: skip
def test_an_error_names_the_file_the_key_and_the_cause(key, value, message):
    with pytest.raises(InputError) as caught:
        load_study(SMALL, overrides={key: value})
    assert str(caught.value).startswith(f"{SMALL}: ")
    assert message in str(caught.value)


KEYS = sorted(
    {dotted(path[:depth]) for path, _ in load_study(SMALL).study.inputs() for depth in (1, 2, 3, 9)}
    | {
        "paper",
        "only",
        "quick",
        "marks",
        f"{LOW}.parent",
        f"{LOW}.variables",
        "variables.fc.scales",
    }
)
SCALARS = st.booleans() | st.integers() | st.floats() | st.text(max_size=5) | st.dates()
VALUES = (
    SCALARS
    | st.lists(SCALARS, max_size=2)
    | st.dictionaries(st.text(max_size=3), SCALARS, max_size=2)
)


@pytest.mark.parametrize("key", slow_but(KEYS[::3], *KEYS[::12]))
@given(value=VALUES)
def test_any_value_gives_a_study_or_a_clear_error(key, value):
    try:
        study = load_study(SMALL, overrides={key: value}).study
    except InputError as error:
        assert str(error)
    else:
        assert stored_study(study.as_json()) == study


@pytest.mark.parametrize("name", built_in_studies())
@pytest.mark.parametrize("quick", [False, True])
def test_built_in_studies_load_and_survive_storage(name, quick):
    study = load_study(name, quick=quick).study
    assert study.name == name
    assert stored_study(study.as_json()).as_json() == study.as_json()


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r\n").encode("cp1252"),
        lambda text: text.replace("\n", "\r").encode(),
    ],
)
def test_a_file_saved_another_way_is_the_same_study(encode):
    text = 'title = "Bâtiment"\n' + SMALL.read_text()
    Path("saved.toml").write_bytes(encode(text))
    assert (
        load_study("saved.toml").study == load_study(SMALL, overrides={"title": "Bâtiment"}).study
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"name = ", "not valid TOML"),
        (b"", "kind is missing"),
        (b"PK\x03\x04\x14\x00\x00\x00\x08\x00!?", "not a text file"),
        (b"a = " + b"[" * 5000 + b"]" * 5000, "nest at most"),
        (b"#" * 3_000_000, "larger than the limit"),
    ],
    ids=range(5),
)
def test_a_file_that_is_no_study_is_refused(content, message):
    Path("bad.toml").write_bytes(content)
    with pytest.raises(InputError, match=f"bad.toml: .*{message}"):
        load_study("bad.toml")


def test_a_variant_inherits_and_may_change_a_variable():
    changes = {"parent": "low", "storeys": 3, "variables": {"fc": {"mean": 40.0, "sd": 2.0}}}
    low, high = load_study(SMALL, overrides={"buildings.high": changes}).study.buildings.values()
    assert (high.parent, high.storeys, high.sections) == ("low", 3, low.sections)
    assert (high.concrete.fc_mpa, high.variables["fc"].marginal.sd) == (40, 2)
    assert (low.concrete.fc_mpa, low.variables["fc"].marginal.sd) == (30, 4.5)


def test_a_variable_can_scale_several_values():
    depths = ["sections.beam.depth_m", "sections.column.depth_m"]
    variable = {"distribution": "normal", "mean": 0.85, "cov": 0.1, "scales": depths}
    building = load_study(SMALL, overrides={"variables.h": variable}).study.buildings["low"]
    sections = building.realise({"h": 1.7}).model["sections"]
    assert (sections["beam"]["depth_m"], sections["column"]["depth_m"]) == (1.0, 0.7)


@pytest.mark.parametrize(
    ("text", "value"),
    [("a=1", 1), ("a=1.5", 1.5), ("a=lhs", "lhs"), ('a=["x"]', ["x"]), ("a=b=c", "b=c")],
)
def test_an_override_is_toml_or_text(text, value):
    assert parse_override(text) == ("a", value)


def test_keywords_may_have_any_letter_case():
    shouted = {
        "kind": "CAPACITY",
        f"{LOW}.type": "RC-Frame",
        "variables.fc.distribution": "LogNormal",
        "load_patterns": ["Uniform", "TRIANGULAR"],
    }
    assert load_study(SMALL, overrides=shouted).study == load_study(SMALL).study
