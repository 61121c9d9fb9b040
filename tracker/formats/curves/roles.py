"""What the columns of a curve are called. The patterns are in small letters without accents.

A title that is not understood is never taken for more than its unit says.
"""

import re

from tracker.formats.table import Column, Role, plain
from tracker.formats.units import BRACKETS

ROOF = (
    r"roof|\btop|global|total|control|monitor|techo|azotea|\btope|cubierta|cobertura|\btopo|tetto"
    r"|sommita|copertura|\btoit|sommet|dach|\bcati|\btepe|\batap|顶|頂|屋|全体|整体|지붕|покрыт|верх"
)
STOREY = (
    r"stor(e?y|ies)|\b(m?idr|m?isdr?|sdr)\b|piso|piano|etage|geschoss|stockwerk|\bkat\b|pavimento"
    r"|lantai|层间|層間|층간|этаж"
)
BASE = r"\bbas(e|al)|\bvb|taban|基底|底部|ベース|밑면|основан"
SD = r"\bs ?d(\d*|capacity)\b|spectral disp|spectral def|(desp|desl|spost)\w+ e?spe[ct]tral|谱位移|\bd\*"
SA = r"\bs ?a(\d*|capacity)\b|\bacc?el|beschleunigung|加速度"
PER_WEIGHT = r"/\s*(w|weight|mg)\b|shear coef|\bc[bs]\b|係数|剪重比"
NO_RESPONSE = (
    r"\b(step|time|factor|coef\w*|moment\w*|weight|paso|passo|peso|tiempo|tempo|axial|vertical\w*|[fruv]z)\b"
    r"|^(\w+ )?(mass|gravity|height|elevation|altura|period|damping|rotation)\b(?! cent)"
    r"|^([a-e] ?(-|to) ?[a-e]|total)( unitless)?$"
)
"""Ends with the counts of hinges that SAP2000 and ETABS print beside a curve."""
NO_PUSH = f"{NO_RESPONSE}|{PER_WEIGHT}|{SA}"
SHEAR_WORDS = (
    r"shear|force|reaction|\bload\b|\bv(b\d*|base|x|y)?\b|cortante|\bcorte|fuerza|taglio|forza|forca"
    r"|tranchant|cisaillement|\beffort|kraft|schub|kesme|geser|剪力|せん断|전단|сила"
)
MOVE_WORDS = (
    r"disp|deflec|deform|\b(u[xy]?\d*|d|delta)\b|δ|dfloor|despla|desloc|spostam|deplacem|verschieb"
    r"|deplasman|yer ?degis|perpindahan|位移|変位|변위|перемещ"
)
DRIFT_WORDS = r"drift|\b(m?idr|m?isdr?|rdr)\b|theta|θ|deriv[ae]|distorsi|otelen?me|位移角|変形角|변위비|перекос"
PLAIN_DRIFT = (
    r"drifts?|theta|θ|ratio|angle|index|max(imum)?|peak|inter|lateral|percent|pct|rad|in|of|the"
    r"|dir(ection)?|[xym\d]"
)
"""A title of only these words is of the storey's drift, as in seistrack's own exports."""


def _any_values(column: Column) -> bool:
    """A push in equal steps may well count 0, 1, 2, so a counter is told by its title."""
    return True


SHEAR = Role("base shear", ("force",), SHEAR_WORDS, NO_PUSH, _any_values)
DRIFT = Role("drift", ("drift",), DRIFT_WORDS, NO_PUSH, _any_values)
MOVE = Role(
    "roof displacement", ("length",), f"{MOVE_WORDS}|{ROOF}", f"{NO_PUSH}|{SD}", _any_values
)
SPECTRAL_MOVE = Role("spectral displacement", ("length",), SD, fits=lambda c: c.is_named(SD))
SPECTRAL_SHEAR = Role("spectral acceleration", ("acceleration",), SA)
SHEAR_RATIO = Role("base shear over weight", ("drift", "acceleration"), PER_WEIGHT)
BY_QUANTITY = {"force": SHEAR, "drift": DRIFT, "length": MOVE, "acceleration": SPECTRAL_SHEAR}


def role_of(column: Column) -> Role | None:
    """Its unit tells best; its title tells where there is no unit."""
    quantity = column.unit.quantity if column.unit else None
    if column.is_named(PER_WEIGHT):
        return SHEAR_RATIO
    if column.is_named(SA) or quantity == "acceleration":
        return SPECTRAL_SHEAR
    if quantity == "drift" and column.is_named(SHEAR_WORDS):
        return None
    if column.is_counter and not quantity and column.is_named(r"^(d|u|v)$|control|total"):
        return None
    if quantity == "length" and column.is_named(STOREY) and not column.is_named(ROOF):
        return None
    roles = (SPECTRAL_MOVE, SHEAR, DRIFT, MOVE)
    return next((role for role in roles if role.evidence(column) > 0), None)


def drift_kind(column: Column) -> str | None:
    """`storey` or `roof`, where the title says which."""
    at_roof = column.is_named(rf"{ROOF}|\brdr\b|/\s*h(tot|eight)?\b")
    in_storey = column.is_named(rf"{STOREY}|floor|level")
    return None if at_roof == in_storey else "roof" if at_roof else "storey"


def is_plain_drift(column: Column) -> bool:
    words = re.findall(r"\w+", re.sub(BRACKETS, " ", plain(column.title)))
    remarks = re.findall(BRACKETS, column.title)
    is_plain = len(remarks) < 2 and all(re.fullmatch(f"({PLAIN_DRIFT})++", word) for word in words)
    return is_plain and column.is_named("drift|theta|θ")


def direction_of(column: Column) -> str | None:
    found = set(re.findall(r"\b[uvfd]?([xy])\b", plain(column.title)))
    return found.pop().upper() if len(found) == 1 else None
