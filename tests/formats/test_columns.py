from pathlib import Path

import pytest

from tracker.formats.grid import read_lines
from tracker.formats.table import Role, Table
from tracker.formats.units import parse_unit, stated_unit

FORCE = Role("force", ("force",), "shear|force", "weight")


def table(header):
    return Table.of(
        read_lines(f"{header}\n1,a,0.5,10.5\n2,b,0.7,20.5\n3,c,0.8,25.5", Path("a.csv"))
    )


@pytest.mark.parametrize(
    ("title", "quantity", "size"),
    [
        ("PGA (m s-2)", "acceleration", 1 / 9.80665),
        ("PGA（m/s²）", "acceleration", 1 / 9.80665),
        ("Acc [% g]", "acceleration", 0.01),
        ("ag (g/10)", "acceleration", 0.1),
        ("SA(1.0) [CM/SEC/SEC]", "acceleration", 0.01 / 9.80665),
        ("Ускорение (см/с²)", "acceleration", 0.01 / 9.80665),
        ("Tiempo (segundos)", "time", 1),
        ("Taglio (daN)", "force", 0.01),
        ("Displacement/mm", "length", 0.001),
        ("Shear (X) in kips", "force", 4.4482216),
        ("Cortante (ton)", "force", None),
        ("PGA (furlongs)", None, None),
    ],
)
def test_a_stated_unit_is_parsed_or_marked_unknown(title, quantity, size):
    unit = stated_unit(title)
    assert (unit.quantity, unit.size) == (quantity, size and pytest.approx(size))


@pytest.mark.parametrize("title", ["SA(1.0)", "Shear (X)", "N", "Taglio"])
def test_a_label_is_no_unit(title):
    assert stated_unit(title) is None


def test_name_and_unit_together_outweigh_either():
    assert table("step,case,V (kN),Shear (kN)").the(FORCE, "").title == "Shear (kN)"


@pytest.mark.parametrize("header", ["force (kN),case,a,b", "n,case,shear (mm),weight (kN)"])
def test_values_unit_or_name_rule_a_column_out(header):
    with pytest.raises(ValueError, match=r"no column that is clearly the force.* 2: .*Give it"):
        table(header).the(FORCE, "Give it")


@pytest.mark.parametrize("key", [3, "3", "D", "cortante", "Cortánte (kN)"])
def test_a_column_is_picked_by_number_letter_or_name(key):
    assert table("n,case,u (m),Cortante (kN)").pick(key, "--columns").values[0] == 10.5


def test_a_given_unit_settles_an_unknown_one_but_never_overrules_a_known_one():
    _, unknown, known = table("n,case,V (ton),V (kN)").columns
    assert unknown.unit_as("force", parse_unit("tf"), "").size == 9.80665
    with pytest.raises(ValueError, match="in ton, which is not known for certain"):
        unknown.unit_as("force", None, "tf")
    with pytest.raises(ValueError, match="in ton, but --unit is kn"):
        unknown.unit_as("force", parse_unit("kN"), "")
    with pytest.raises(ValueError, match="but --unit is tf"):
        known.unit_as("force", parse_unit("tf"), "")


def test_an_index_without_a_name_and_labels_with_digits_leave_the_names():
    text = ",case,u (m),V (kN)\n0,1-PUSH,0.5,10.5\n1,1-PUSH,0.7,20.5\n2,2-PUSH,0.8,25.5"
    found = Table.of(read_lines(text, Path("a.csv")))
    assert [each.title for each in found.columns] == ["", "u (m)", "V (kN)"]
    assert found.labels == {"case": ["1-PUSH", "1-PUSH", "2-PUSH"]}
