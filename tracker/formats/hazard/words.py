"""What a title or a note says of frequencies, fractiles and units, in several languages.

Patterns are in small letters without accents. Words that are not here lead to a question.
"""

import re
from functools import lru_cache

from tracker.formats.hazard.curve import Frequency
from tracker.formats.hazard.measures import without_measures
from tracker.formats.table import plain
from tracker.formats.units import BRACKETS, Unit, parse_unit, stated_unit

NUMBER = r"(?<![\d.,])\d{0,20}[.,]?\d{1,20}(?:e[-+]?\d{1,3})?"
YEARS = r"(?:(?:y|yrs?|years?|anos?|anni|ans|jahren?|yil\w*|лет)\b|年|년)"
RETURN_PERIOD = (
    r"return|retorno|ritorno|retour|wiederkehr|tekerrur|tekrarlanma|\b(rp|tr|mri|ari)\b"
    r"|重[现現]期|再現期間|回歸期|재현 ?주기|период повторяемости"
)
FREQUENCIES = {
    "return-period": RETURN_PERIOD,
    "probability": r"prob(?!abilistic)|\b(a?poes?|aep)(?![a-z])|wahrscheinlich|olasili|概率|確率|機率|확률|вероятн",
    "rate": r"(?<!mode|accu|gene|sepa|cele)rate|\b(tas+[ao]|taxa|taux|mafe?|afe)\b|freq|frecu"
    r"|lambda|λ|1 ?/ ?y|haufigkeit|frekans|频率|頻度|頻率|빈도|частот",
}
"""The ways to say how often an intensity is exceeded, and the words for each."""
ANNUAL = (
    r"ann?ual|annu[ae]|yearly|per y|1 ?/ ?y|\b(aep|apoe)\b|jahrlich|yillik|годов|(?<!\d)年|연간"
)
PERCENT = r"%|per ?cent(?!il)|\bpct\b|por ?c|pour ?cent|prozent|yuzde|百分(?!位)|процент"
FACTOR = r"[x×*·/] ?10|\b10 ?(\^|\*\*|-) ?[-({]?\d|\b1?e[-+]?\d|\b(ln|log|log10|lg)\b|‰|\b100+\b"
"""Signs that a column holds a multiple or the logarithm of what it names."""
PART_OF_G = rf"{PERCENT}|tenth|hundredth|thousandth|mill[ie]|centi|deci|micro|\d ?g\b|\bg ?/"
UNIT_SIGNS = (
    r"(/|\bper |\bpor |\bpar |\bpro |\bal ) ?(s|sec\w*|seg\w*|sek\w*|sn|с|сек\w*|秒)\.? ?"
    r"(\^? ?2\b|/|sq|cuad|carr|quad|per )|[^\W\d]/(?![ck]?m2)[^\W\d]{1,3}\^?2\b"
    r"|(?<![a-z])[cm]?m[ .·*p]?(s|sec|с) ?(\^?[({]?-?2\b|s\b)"
    r"|/[^\x00-\x7f]{1,10}\^?2\b|(meter|metr|метр).{0,12}\b(sec|seg|sek|saniye|сек)"
    r"|quadratsek|平方秒|二次方秒|毎秒|ガル|伽|\bгал\b|\bgalileos?\b"
    rf"|({PERCENT}|tenths?|hundredths?|thousandths?) ?(\w+ ){{0,2}}(g|gravit\w*)\b"
)
"""Signs that a text states a unit of acceleration, whether or not that can be parsed."""
UNIT_HEADING = r"\b(units?|unidad\w*|unita|unite|einheit|birim|единиц\w*) ?[:=]|[单単單]位|단위"
INTRODUCED = r"(^|\b(in|en|em|of|units?|pga|sa|accelerations?) |[:=(\[,] ?){}($|[\s)\].,;])"
"""In prose, `g`, `mg` and `gal` may be initials or names, unless they stand like this."""
VS30 = r"\bvs ?,?30\W*(of )?[\d.]*( ?m/s\b)?"
MOST_NOTES, LONGEST_NOTE = 200, 2000
FRACTILE = r"(?:per[cz]entil|fra[ck]til|[qc]uantil|%ile|百?分位|процентил|квантил)[^\W\d]*"
MEAN = r"\b(mean|medi[ao]|moyenne|mittel\w*|promedio|ortalama|средн\w*)\b(?! ?[-+±])|平均|均值"
NO_UNIT = rf"rock|soil|site|class|vs ?30|damp|horiz|geo|rotd|mean|median|total|{FRACTILE}|^ ?5 ?% ?$|^iml?$"
"""What brackets in a title often hold besides a unit."""


def kind_in(title: str) -> str | None:
    text = plain(title[:LONGEST_NOTE])
    if re.search(rf"\b1 ?/ ?\(?({RETURN_PERIOD}|t\b)", text):
        return "rate"
    named = (kind for kind, words in FREQUENCIES.items() if re.search(words, text))
    units = {
        parse_unit(each).quantity for each in [*re.findall(BRACKETS, text), text] if each != "y"
    }
    by_unit = "rate" if "rate" in units else "return-period" if "years" in units else None
    return next(named, by_unit)


def frequency_in(title: str, notes: str = "") -> Frequency:
    """From a column's title, and the time of its probabilities from the notes if it has none."""
    kind = kind_in(title)
    text = re.sub(_fractile_patterns(False), " ", without_measures(title))
    text = re.sub(rf"5 ?%[ -]?damp\w*|{VS30}", " ", text)
    spans = _spans_in(text)
    rest = re.sub(rf"{NUMBER}[ -]*{YEARS}", " ", text)
    if re.search(rf"{FACTOR}|\b(ka|ky|kyrs?|hz|months?|days?|century)\b", rest):
        raise ValueError(
            f'the title "{title[:60]}" scales its values, which is not read. Write them out as '
            "annual rates, probabilities or return periods in years"
        )
    if kind in ("rate", "return-period") and spans - {1.0}:
        # A frequency in 50 years could be a probability or a count, so it is asked about.
        kind = None
    lines = [line for line in _lines(notes) if kind_in(line) == "probability"]
    if re.search(ANNUAL, rest):
        spans |= {1.0}
    if not spans and (stated := re.search(rf"investigation ?time\W+({NUMBER})", plain(notes))):
        spans = {_number(stated[1])}
    # As in `10% in 50 years`, a note may be about one point only.
    spans = spans or _spans_in(" ".join(line for line in lines if not re.search(r"\d ?%", line)))
    said = " ".join([text, *(line for line in lines if kind in (None, "probability"))])
    is_percent = bool(re.search(PERCENT, re.sub(r"[\d.,]+ ?%", " ", said)))
    return Frequency(kind, spans.pop() if len(spans) == 1 else None, is_percent)


def statistic_in(title: str, among_others: bool = False) -> str | None:
    """`mean`, or a fractile such as `0.84`. `84%` and `P84` count only `among_others`."""
    text = without_measures(title)
    if found := re.search(_fractile_patterns(among_others), text):
        number = _number(next(filter(None, found.groups())))
        is_percent = number >= 1 or "%" in found[0]
        return f"{number / 100 if is_percent else number:g}"
    if re.search(r"\bmedian[ae]?\b|中位|中央値", text):
        return "0.5"
    return "mean" if re.search(MEAN, text) else None


@lru_cache
def statistic_labelled(label: str) -> str:
    """For a field that holds nothing but a statistic. An unknown one is kept as it is written."""
    is_number = re.fullmatch(NUMBER, label.strip())
    return statistic_in(f"fractile {label}" if is_number else label, True) or label.strip()[:40]


def intensity_unit(title: str, notes: str = "") -> Unit | None:
    """The unit that the intensities' title states, or else the notes. It has no size if there are
    signs of a unit that cannot be parsed. None means that there is no sign of any."""
    text = re.sub(_fractile_patterns(False), " ", without_measures(title))
    text = re.sub(BRACKETS, lambda found: " " if _is_remark(found[1]) else found[0], text)
    text = re.sub(r"[\d.]+ ?%[ -]?damp\w*|damping\W*[\d.]+ ?%", " ", text).strip()
    text = re.sub(rf"{VS30}|units of ", "", re.sub(r"gravedad|gravity|gravita", "g", text)).strip()
    unit = stated_unit(f"intensity {text}") if text else None
    if unit and unit.quantity == "acceleration":
        is_scaled = re.search(f"{FACTOR}|{PART_OF_G}" if unit.size == 1 else FACTOR, text)
        is_parsed = re.search(FACTOR, unit.name) and len(re.findall(FACTOR, text)) == 1
        return Unit(title.strip()) if is_scaled and not is_parsed else unit
    if unit and unit.quantity in ("velocity", "length"):
        return unit
    if unit or re.search(rf"{FACTOR}|{PERCENT}|/(?! ?g$)", text):
        return Unit(title.strip())
    return _unit_in_prose(text) or _unit_in_prose(notes)


def _is_remark(bracketed: str) -> bool:
    return bool(re.search(NO_UNIT, bracketed)) and not _unit_in_prose(bracketed)


def _unit_in_prose(notes: str) -> Unit | None:
    found: dict[float | None, Unit] = {}
    for line in _lines(notes):
        text = re.sub(r"\b(1 ?)?g ?= ?(9[.,]8|98[01]|32[.,]|386)[\d.,]* ?\S*( s\S*2)?", " ", line)
        near_g = " ".join(re.findall(r"(?:[^\s,;]+ ){0,2}[^\s,;]*\bg\b(?: ?[x×*/] ?\S+)?", text))
        near_g = re.sub(r"(?<![\d.])(?<!in |of )\d*\.\d+ ?g\b|[\d.]+ ?%", " ", near_g)
        units, rest = _units_among(re.findall(r"[^\s()\[\],;:='\"]+", text))
        stated, is_doubtful = [], bool(re.search(UNIT_SIGNS, rest))
        for unit, before in units:
            is_word = unit.name.isalpha()
            is_sure = not is_word or re.search(INTRODUCED.format(f"{unit.name}s?"), text)
            if unit.name == "g":
                is_doubtful |= bool(re.search(f"{FACTOR}|{PART_OF_G}", near_g))
                stated += [unit] if is_sure else []
            # After a number, as in `2.1 m/s2 at 475 years`, a unit may be that number's alone.
            elif is_sure and not re.fullmatch(r"[\d.]*\.\d+", before):
                stated.append(unit)
            else:
                is_doubtful = True
        if is_doubtful or (not stated and re.search(UNIT_HEADING, text)):
            return Unit(line[:60])
        found |= {unit.size: unit for unit in stated}
    if len(found) > 1:
        return Unit(" or ".join(unit.name for unit in found.values()))
    return next(iter(found.values()), None)


def _lines(notes: str) -> list[str]:
    lines = list(dict.fromkeys(notes.split("\n")))
    lines[MOST_NOTES:-MOST_NOTES] = []
    return [plain(line[:LONGEST_NOTE]).replace("\u2212", "-") for line in lines]


def _units_among(words: list[str]) -> tuple[list[tuple[Unit, str]], str]:
    """The units of acceleration, each with the word before it; and the other words."""
    units, rest, at = [], [""], 0
    while at < len(words):
        for count in (3, 2, 1):
            if (unit := parse_unit(" ".join(words[at : at + count]))).quantity == "acceleration":
                units.append((unit, rest[-1]))
                break
        else:
            rest.append(words[at])
        at += count
    return units, " ".join(rest)


def _fractile_patterns(short_too: bool) -> str:
    ordinal = r"(?:th|st|nd|rd|°|o|e|\.)"
    long = rf"({NUMBER}) ?{ordinal}?[ -]?%?[ -]?{FRACTILE}|{FRACTILE}[ =:'-]*({NUMBER})(?: ?%)?"
    short = rf"|\b[pq](\d\d?(?:\.\d+)?)\b|({NUMBER})(?: ?%(?! ?(?:in|damp))|th\b)"
    return long + short * short_too


def _spans_in(text: str) -> set[float]:
    return {_number(each) for each in re.findall(rf"({NUMBER})[ -]*{YEARS}", text)}


def _number(text: str) -> float:
    return float(text.replace(",", "."))
