import csv
import re
from pathlib import Path

import pytest

from tests.support import SMALL, tamper
from tracker import InputError
from tracker.paths import data_folder
from tracker.report.exhibits import definitions
from tracker.store.tables import TABLES

ODD = ['Bâtiment "A" <1>; 5%', "=1+1", "../x", "$a_{b$ <script>"]
SETS = [path.stem for path in (data_folder("dashboards") / "exhibits").glob("*.toml")]


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("name", SETS)
def test_exhibits_read_views_only_and_run_on_both_databases(either, name):
    database = either._database()
    for exhibit in definitions(name).values():
        for query in exhibit.queries:
            assert not set(re.findall(r"(?:FROM|JOIN)\s+(\w+)", query)) & set(TABLES)
            database.select(query, run_id="none")


@pytest.mark.slow
def test_an_exhibit_follows_the_stored_value(loaded):
    def snapshot():
        folder = loaded.report().parent / "small"
        return read_csv(folder / "capacity-models.csv"), (folder / "dispersion.png").read_bytes()

    table, figure = snapshot()
    tamper(loaded, "UPDATE capacity_model SET beta_c = 0.625 WHERE limit_state = 'LS2'")
    changed_table, changed_figure = snapshot()
    assert {row["beta_c"] for row in changed_table if row["limit_state"] == "LS2"} == {"0.625"}
    assert changed_table != table and changed_figure != figure


def test_names_stay_text_everywhere(tracker, tmp_path):
    changes = {"name": ODD[2], "title": ODD[3], "load_patterns": "uniform"}
    text = SMALL.read_text() + "".join(f"[buildings.'{name}']\nparent = 'low'\n" for name in ODD)
    Path("odd.toml").write_text(text, encoding="utf-8")
    tracker.run("odd.toml", overrides=changes, mirror=False)
    front = tracker.report(output=tmp_path / "out" / "report")
    [page] = front.parent.glob("*/index.html")
    assert list((tmp_path / "out").iterdir()) == [front.parent]
    for each in (front, page):
        assert "<script>" not in each.read_text(encoding="utf-8")
    assert "Bâtiment &#34;A&#34; &lt;1&gt;; 5%" in page.read_text(encoding="utf-8")
    names = {row["building"] for row in read_csv(page.parent / "capacity-models.csv")}
    assert names == {"low", "all", ODD[0], "'=1+1", *ODD[2:]}
    latex = (page.parent / "capacity-models.tex").read_text(encoding="utf-8")
    assert r"\$a\_\{b\$" in latex and r"; 5\%" in latex


def test_a_page_that_is_not_ours_is_not_overwritten(small):
    Path("index.html").write_text("mine")
    with pytest.raises(InputError, match="not seistrack's"):
        small[0].report(output=".")
    assert Path("index.html").read_text() == "mine"
