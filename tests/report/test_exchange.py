import csv
import logging
from pathlib import Path


def test_an_export_says_which_id_stands_for_which_name(tracker, caplog):
    for n in (1, 2, 3):
        text = f"Drift (%),Shear (kN)\n0,0\n0.5,{n}00\n{n},{n}50\n5,50\n"
        Path(f"{n}.csv").write_text(text)
    run = tracker.add_curves("1.csv", "2.csv", "3.csv", building="校舎", mirror=False)
    with (
        caplog.at_level(logging.INFO),
        tracker.export(run, output="a.csv", format="pelicun").open() as file,
    ):
        [row] = csv.DictReader(file)
    assert f"{row['ID']} (for 校舎), in order:" in caplog.text
