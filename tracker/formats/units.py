"""Units as people write them, and their sizes in m, kN, percent of drift and g."""

import re
import unicodedata

from tracker.structures.spectra import STANDARD_GRAVITY_M_S2

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "inch": 0.0254, "ft": 0.3048}
KILONEWTONS = {
    "kn": 1.0,
    "n": 0.001,
    "mn": 1000.0,
    **dict.fromkeys(("kip", "kips"), 4.4482216152605),
    **dict.fromkeys(("lb", "lbf", "lbs"), 0.0044482216152605),
    **dict.fromkeys(("tf", "tonf"), STANDARD_GRAVITY_M_S2),
    "kgf": STANDARD_GRAVITY_M_S2 / 1000,
}
DRIFTS = {
    **dict.fromkeys(("%", "pct", "percent"), 1.0),
    **dict.fromkeys(("ratio", "rad", "m/m", "mm/mm"), 100.0),
}
GRAVITIES = {
    "g": 1.0,
    "%g": 0.01,
    "gal": 0.01 / STANDARD_GRAVITY_M_S2,
    **{f"{length}/s2": metres / STANDARD_GRAVITY_M_S2 for length, metres in METRES.items()},
}


def spelling(unit: str) -> str:
    """One spelling for each unit: `CM/SEC/SEC` and `cm/s²` are both `cm/s2`."""
    text = re.sub(r"[\s^*]", "", unicodedata.normalize("NFKC", unit).lower()).replace("sec", "s")
    return text.replace("/s/s", "/s2").rstrip(".")


def acceleration_unit_in(text: str) -> str | None:
    """The one unit of acceleration that the text names, if it names just one."""
    words = {spelling(word) for word in re.split(r"[\s()\[\],;:=]+", text)} & set(GRAVITIES)
    return words.pop() if len(words) == 1 else None
