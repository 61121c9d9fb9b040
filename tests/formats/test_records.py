import csv
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.formats.damage import damaged, slow_but
from tests.support import ROOT, dump, wave
from tracker import InputError
from tracker.formats.records.reading import read_accelerogram

G = wave(1)
GAL = 980.665 * G
SHARED = ROOT.parent / "shared" / "records"


def block(values, form, across):
    return "".join(
        "".join(form % value for value in values[at : at + across]) + "\n"
        for at in range(0, len(values), across)
    )


def peer(sizes, kind="ACCELERATION TIME SERIES IN UNITS OF G"):
    return f"PEER NGA STRONG MOTION DATABASE RECORD\nNowhere, 1/1/2000\n{kind}\n{sizes}\n" + block(
        G, "%15.7E", 5
    )


def esm(filler, kind="ACCELERATION", unit="cm/s^2"):
    header = f"EVENT_NAME: X\nSAMPLING_INTERVAL_S: 0.020000\nNDATA: 200\nUNITS: {unit}\nDATA_TYPE: {kind}\n"
    return header + "USER: \n" * (filler - 5) + block(GAL, "%.6f", 1)


def knet():
    head = "Origin Time       2000/01/01\nSampling Freq(Hz) 50Hz\nDuration Time(s)  4\n"
    head += "Scale Factor      3920(gal)/6182761\nMemo.\n"
    return head + block(np.round(GAL * 6182761 / 3920) - 12345, "%9d", 8)


def smc(kind="2 CORRECTED ACCELEROGRAM"):
    integers, reals = np.full(48, -32768), np.full(50, 1.7e38)
    integers[15:17], reals[1] = (1, 200), 50
    head = (
        f"{kind}\n"
        + "*\n" * 10
        + block(integers, "%10d", 8)
        + block(reals, "%15.7E", 5)
        + "| 3 notes\n"
    )
    return head + "".join(
        "".join(
            f"{value:.4E}".replace("E+0", "E+").replace("E-0", "E-").rjust(10)
            for value in GAL[at : at + 8]
        )
        + "\n"
        for at in range(0, 200, 8)
    )


def csmip():
    parts = [("ACCEL", "CM/SEC/SEC"), ("VELOC", "CM/SEC"), ("DISPL", "CM")]
    return "".join(
        f"CORRECTED ACCELEROGRAM  CHAN  {channel}:  90 DEG\n"
        + "".join(
            f"  200 POINTS OF {kind} DATA EQUALLY SPACED AT  .020 SEC.  (UNITS: {unit})\n"
            + block(GAL / channel / (1 + n), "%10.3f", 8)
            for n, (kind, unit) in enumerate(parts)
        )
        + "/&  ----------  END OF DATA  ----------\n"
        for channel in (1, 2)
    )


def columns(header="time (s),acceleration (cm/s2)\n", row="{:.2f},{:.5f}\n"):
    return header + "".join(row.format(0.02 * n, value) for n, value in enumerate(GAL))


FILES = {
    "nga-west2": peer("NPTS=    200, DT=   .0200 SEC,"),
    "nga-west1": peer("200    0.0200    NPTS, DT"),
    "old peer": peer(
        "NPTS= 200, DT= .02000 SEC",
        "ACCELERATION TIME HISTORY IN UNITS OF G. FILTER POINTS: HP=0.1 Hz",
    ),
    "peer, run together": peer("NPTS= 200, DT= .02").replace(" -", "-"),
    **{f"esm {count}": esm(count) for count in (43, 55, 64)},
    "k-net": knet(),
    "smc": smc(),
    "csmip": csmip(),
    "csv": columns(),
    "unit row": columns("My record\n\nTime\tAcc\ns\tcm/s²\n", "{:.2f}\t{:.5f}\n"),
    "decimal commas": columns("t [s];a [gal]\n", "{:.2f};{:.5f}\n").replace(".", ","),
    "commented": "# units: cm/s/s\n# dt = 0.02 s\n" + block(GAL, "%.5f", 1),
}


def read(text, encoding="utf-8", **options):
    return read_accelerogram(text.encode(encoding), Path("file"), **options).motion


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize(
    "resave",
    [
        read,
        lambda text: read(text.replace("\n", "\r\n"), "utf-16"),
        lambda text: read(text.lower() + "\n\n", "utf-8-sig"),
    ],
)
def test_every_format_gives_the_same_record(name, resave):
    motion = resave(FILES[name])
    assert motion.dt_s == 0.02
    assert motion.acceleration_g == pytest.approx(G - G.mean() * (name == "k-net"), abs=1e-5)


@pytest.mark.parametrize(
    "name",
    [name for name in FILES if name.split()[0] not in ("csv", "unit", "decimal", "commented")],
)
def test_a_truncated_file_is_refused_by_name(name):
    text = FILES[name]
    with pytest.raises(InputError, match=r"^file: is truncated"):
        read(text[: text.index("\n", int(len(text) * (0.1 if name == "csmip" else 0.8)))])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (peer("NPTS= 200, DT= .02", "VELOCITY TIME SERIES IN UNITS OF CM/S"), {}, "holds velocity"),
        (esm(64, "DISPLACEMENT", "cm"), {}, "holds displacement"),
        (smc("3 VELOCITY"), {}, "holds velocity"),
        (columns("time,velocity (cm/s)\n"), {"unit": "cm/s2"}, "holds velocity"),
        (FILES["nga-west2"][:-15] + " 1.2345", {}, "ends in the middle of the number"),
        (FILES["nga-west2"], {"unit": "m/s2"}, "is in G, but --unit is m/s2"),
        (FILES["nga-west2"], {"dt_s": 0.01}, "but --dt is 0.01"),
        (columns(""), {}, "Give it with --unit"),
        (columns(""), {"unit": "g"}, "no ground motion has"),
        (block(G, "%f", 1), {"unit": "g"}, "Give it with --dt"),
        (block(G, "%f ", 5), {"unit": "g", "dt_s": 0.02}, "none is time"),
        (columns().replace("\n1.00,", "\n1.01,"), {}, "line 52: the times are not evenly spaced"),
        (columns().replace("\n1.00,", "\n1.00,x"), {}, "line 52"),
        (FILES["csmip"], {"channel": 3}, "has 2 channel"),
    ],
    ids=range(14),
)
def test_what_cannot_be_known_is_never_guessed(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_a_second_channel():
    assert read(FILES["csmip"], channel=2).acceleration_g == pytest.approx(G / 2, abs=1e-5)


@pytest.mark.parametrize("name", slow_but(FILES, "nga-west2", "csv"))
@given(data=st.data())
def test_damage_gives_a_record_or_a_clear_error(name, data):
    try:
        motion = read_accelerogram(data.draw(damaged(FILES[name].encode())), Path("file")).motion
    except InputError as error:
        assert str(error).startswith("file")
    else:
        assert np.isfinite(list(motion.measures().values())[:-1]).all()


@pytest.mark.parametrize("backend", slow_but(["sqlite", "postgres"], "sqlite"))
def test_adding_is_all_or_nothing_repeatable_and_never_reuses_a_name(new_tracker, backend):
    tracker = new_tracker(backend)
    for name in ("a.AT2", "b.AT2"):
        Path(name).write_text(FILES["nga-west2"])
    Path("bad.AT2").write_text(FILES["nga-west2"][:900])
    Path("a.csv").write_text(FILES["csv"])
    with pytest.raises(InputError, match=r"bad\.AT2"):
        tracker.add_records("a.AT2", "bad.AT2")
    assert list(tracker.add_records("a.AT2").name) == ["a"]
    before = dump(tracker)
    tracker.add_records("a.AT2")
    with pytest.raises(InputError, match="already called a"):
        tracker.add_records("b.AT2", "a.csv")
    assert dump(tracker) == before and tracker.check() == []


@pytest.mark.skipif(
    not SHARED.is_dir(), reason="the real accelerograms are not part of the project"
)
def test_real_files():
    with (SHARED / "expected.csv").open() as file:
        for row in csv.DictReader(file):
            path, unit = SHARED / row["file"], "g" if "unit not in file" in row["note"] else None
            motion = read_accelerogram(path.read_bytes(), path, unit=unit).motion
            expected = [float(row[key]) for key in ("points", "dt_s", "pga_g")]
            assert [len(motion.acceleration_g), motion.dt_s, motion.pga_g] == pytest.approx(
                expected, rel=1e-5
            )
