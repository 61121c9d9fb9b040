"""The pair of units that a model is written in. Time is always in seconds."""

import re
from dataclasses import dataclass

from tracker.formats.units import KILONEWTONS, METRES

FORCE_NAMES = ("kN", "N", "daN", "MN", "kip", "lbf", "tf", "kgf")
LENGTH_NAMES = ("m", "cm", "mm", "in", "ft")
USUAL_UNITS = (
    *("kN-m", "N-m", "N-mm", "kN-mm", "kN-cm", "MN-m"),
    *("kip-in", "kip-ft", "lbf-in", "lbf-ft", "tf-m", "tf-cm", "kgf-cm", "kgf-m"),
)


@dataclass(frozen=True)
class Units:
    """`kn` and `m` are the sizes of the model's units of force and length."""

    name: str
    kn: float
    m: float

    @classmethod
    def named(cls, text: str) -> "Units":
        """Raises ValueError unless the text is a force and a length, such as `kip-in`."""
        words = re.findall("[a-z]+", text.lower())
        if words[2:] in (["s"], ["sec"]):
            words.pop()
        if len(words) != 2 or words[0] not in KILONEWTONS or words[1] not in METRES:
            raise ValueError(text)
        kn, m = KILONEWTONS[words[0]], METRES[words[1]]
        force = next(name for name in FORCE_NAMES if KILONEWTONS[name.lower()] == kn)
        length = next(name for name in LENGTH_NAMES if METRES[name] == m)
        return cls(f"{force}-{length}", kn, m)

    @property
    def tonnes(self) -> float:
        """The size of its unit of mass, which is force times s² over length."""
        return self.kn / self.m

    def size_in(self, unit: str) -> float:
        """The model's unit of a quantity, in the `unit` that seistrack stores it in."""
        return {
            "m": self.m,
            "m/s": self.m,
            "m/s2": self.m,
            "1/m": 1 / self.m,
            "kN": self.kn,
            "kNm": self.kn * self.m,
            "kPa": self.kn / self.m**2,
        }.get(unit, 1.0)
