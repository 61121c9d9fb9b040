import pytest

from tracker.buildings.own.tcl.source import tcl_assignments


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("set a 1; set b 2 ;# set c 3\n", ["set a 1", "set b 2"]),
        ("set a 1\r\nset b \\\r\n  2\r\n", ["set a 1", "set b \\\r\n  2"]),
        ("# a comment \\\nset a 1\nset b 2", ["set b 2"]),
        ("set a [expr $a*2]\nset b [expr {${b}}]\nset c [set c]\nset d $::d", []),
        ("set a [expr $ab*2]", ["set a [expr $ab*2]"]),
        ("set h(1) $h(2)\nset h($i) 3\nset h(2) $h(2)\nset h(3) $h($i)", ["set h(1) $h(2)"]),
        ("proc p {} {\nset a 1\n}\nforeach i {1} {set b 2}\nwhile 0 {set c 3}", []),
        (
            "if {$x} then {set a 1} elseif {[set q 1]} {\nif 1 {set b 2}\n} else {set c 3 }",
            ["set a 1", "set b 2", "set c 3"],
        ),
        ('puts "x; set a 1"\nset b "x [f "y;"] z"', ['set b "x [f "y;"] z"']),
        ("set a {1\n2}\nset b", ["set a {1\n2}"]),
        ("\ufeffset a 1\n\x1aset b 2", ["set a 1"]),
        ("set a 1\nset b {2\nset c 3", ["set a 1"]),
        ('set a 1\nset b [f "2', ["set a 1"]),
    ],
)
def test_which_statements_count(text, found):
    assignments = tcl_assignments(text)
    assert [each.text for each in assignments] == found
    assert all(text[: each.end].endswith(each.text) for each in assignments)


def test_names_and_lines():
    text = "set ::fy 60\r\n\r\nvariable a 1 b 2\nif 1 {\n  pset {E} 3\n}\nset h(1,x) 4"
    assert [(each.name, each.line) for each in tcl_assignments(text)] == [
        ("fy", 1),
        ("a", 3),
        ("b", 3),
        ("E", 5),
        ("h(1,x)", 7),
    ]
