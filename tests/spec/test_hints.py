import re
from pathlib import Path

import pytest

from tests.support import SMALL
from tracker import InputError
from tracker.kinds.table import load_study


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ('[buildings.a]\nfile = "C:\\Users\\me\\a.py"', "Write the path with /"),
        ('[buildings.a]\nfile = "models\\frame.py"', r"buildings.a.file is 'models\x0crame.py'. A backslash"),
        ('[buildings.a]\nfiles = ["a.tcl", "data\\nodes.tcl"]', "buildings.a.files is"),
        ("[buildings.école]\nstoreys = 2", 'needs quotes: "école"'),
        ("[buildings]\n教学楼.storeys = 2", 'needs quotes: "教学楼"'),
        ("name = “a”", "straight quotes"),
        ("residual = True", "Write true in small letters"),
        ("name = école\nseed = 1", "Text needs quotes"),
        ("cov = 0,15 # guessed", "decimal point"),
        ('Kind = "capacity"', "Kind has capitals"),
        ('kind = "capacity"\n[buildings.A]\nTYPE = "rc-frame"', "buildings.A.TYPE has capitals"),
    ],
)  # fmt: skip
def test_a_slip_gets_a_hint(text, hint):
    Path("study.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=re.escape(hint)):
        load_study("study.toml")


def test_other_keys_in_capitals_get_a_suggestion():
    Path("study.toml").write_text(SMALL.read_text().replace("\nsamples", "\nSamples"))
    with pytest.raises(InputError, match="Did you mean samples"):
        load_study("study.toml")


def test_other_text_may_have_escapes():
    Path("study.toml").write_text('title = "a\\tb"\n' + SMALL.read_text())
    assert load_study("study.toml").study.title == "a\tb"
