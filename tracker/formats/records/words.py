"""What a channel's name says of its quantity and its direction, in the languages that are known.

The patterns are for `plain` text. A name that none of them fits is asked about, never assumed.
"""

import re
from typing import Literal

from tracker.formats.table import plain
from tracker.formats.units import BRACKETS, parse_unit

Direction = Literal["horizontal", "vertical", "unnamed", "unclear"]
TIME = (
    r"\b(t|times?|tiempo|tempo|temps|zeit|zaman|sure|waktu|czas|время|seconds?)\b"
    r"|时间|時間|時刻|시간"
)
ACCELERATION = (
    r"\b(acc|acel|beschleunig|ivme|percepatan|ускорени)\w*|\bag?\b|加速度|가속도|شتاب|επιταχυνσ"
)
VELOCITY = (
    r"\b(vel|veloc\w*|vitesse|\w*geschwindigkeit|hiz|kecepatan|скорость|snelheid)\b"
    r"|(?<!加)速度|(?<!가)속도|سرعت|ταχυτητα"
)
DISPLACEMENT = (
    r"\b(disp|displ|displacements?|despl\w*|desloc\w*|deplac\w*|deplasman|spostament\w"
    r"|\w*verschiebung|weg|yer ?degistirme|perpindahan|перемещени\w|смещени\w)\b"
    r"|位移|変位|變位|변위|جابجایی|μετατοπισ"
)
COMPASS = {
    "vertical": r"u-?d\d?|up|u|down|dw?n|z|v|ver|vrt|vert\w*|[bhe][nlgh][zu]|(a|acc\w*)[zv]|dusey"
    r"|вертикал\w*|.*(竖|豎|垂直|上下|鉛直|수직|상하|قائم).*",
    "north": r"n-?s\d?|n|north|norte|nord|k-g|[bhe][nlgh]n|.*(南北|남북).*",
    "east": r"e-?[wo]\d?|w-?e|e|east|este?|ost|d-b|[bhe][nlgh]e|.*(东西|東西|동서).*",
    "horizontal": r"h[12]?|hor|h?ori[sz]+ont\w*|yatay|горизонтал\w*|deg|[ns]\d+[ew]|x|y|l|t"
    r"|long\w*|trans\w*|tran|f[np]|south|west|(a|acc\w*)[xy]|[bhe][nlgh][12]|.*(水平|수평).*",
}
"""The words for each direction. The first that fits any word of a name decides."""
NEUTRAL = rf"{ACCELERATION}|\b(ch|chan|channel|col|column|comp|record|gm|series|ground)(?![a-z])"


def other_quantity(label: str) -> str | None:
    """Velocity or displacement, if the label names one."""
    kinds = {"velocity": VELOCITY, "displacement": DISPLACEMENT}
    return next((kind for kind, words in kinds.items() if re.search(words, plain(label))), None)


def compass(name: str) -> str | None:
    """A key of COMPASS."""
    text = plain(name)
    words = re.findall(r"\w+(?:-\w+)*", text)
    words += [part for word in words if len(word) > 3 for part in word.split("-")]
    for point, pattern in COMPASS.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return point
    return None


def direction(name: str) -> Direction:
    """`unnamed` is for such as `Acc 2 (g)`, and `unclear` for words that are not understood."""
    if point := compass(name):
        return "vertical" if point == "vertical" else "horizontal"
    bare = re.sub(BRACKETS, lambda found: "" if parse_unit(found[1]).size else found[0], name)
    words = re.sub(NEUTRAL, " ", re.sub(r"\b(\w+?)\d+\b", r"\1", plain(bare))).split()
    left = [word for word in words if not parse_unit(word).size]
    return "unclear" if re.search(r"[^\W\d]", "".join(left)) else "unnamed"
