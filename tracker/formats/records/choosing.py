"""Picks one of a file's channels: the one asked for, or else a horizontal one."""

import re

from tracker.formats.records.channel import Channel
from tracker.formats.records.words import COMPASS, compass, direction
from tracker.formats.records.wrapping import ROW_BY_ROW
from tracker.formats.table import MOST_LISTED, plain


def listing(channels: list[Channel]) -> str:
    """Those that can be taken, by the numbers that --channel takes."""
    shown = [
        f"{number}: {each.name[:40] or 'no name'}"
        for number, each in enumerate(channels, start=1)
        if not each.fault and each.name != ROW_BY_ROW
    ]
    return ", ".join(shown[:MOST_LISTED]) + ", ..." * (len(shown) > MOST_LISTED)


def chosen(channels: list[Channel], key: int | str | None) -> Channel:
    """`key` is a number from 1, a name or a part of one, or a direction."""
    if all(each.fault for each in channels):
        raise ValueError("; ".join(dict.fromkeys(each.fault for each in channels[:MOST_LISTED])))
    if key is None:
        return _unasked(channels)
    if isinstance(key, int) or re.fullmatch(r"\s*-?\d{1,9}\s*", key):
        count = sum(each.name != ROW_BY_ROW for each in channels)
        if not 1 <= int(key) <= count:
            raise ValueError(
                f"has {count} channel(s), so --channel {key} is not one of them. {_cure(channels)}"
            )
        channel = channels[int(key) - 1]
    else:
        channel = _named(channels, key)
    if channel.fault:
        raise ValueError(f"{channel.fault}. {_cure(channels)}")
    return channel


def _cure(channels: list[Channel]) -> str:
    shown = listing(channels)
    cures = [f"Choose with --channel, by number or name: {shown}"] if shown else []
    if any(each.name == ROW_BY_ROW for each in channels):
        cures.append(
            f"If it is one series with several values to a line, give --channel {ROW_BY_ROW}"
        )
    return ". ".join(cures)


def _unasked(channels: list[Channel]) -> Channel:
    """A vertical channel is taken only from a file that holds nothing else."""
    usable = [each for each in channels if not each.fault]
    sure = [each for each in usable if not each.is_doubtful]
    if len(sure) == len(usable) == 1:
        return sure[0]
    others = [each for each in sure if direction(each.name) != "vertical"]
    if horizontal := [each for each in others if direction(each.name) == "horizontal"]:
        return horizontal[0]
    # Two without names are a horizontal pair. Of three, one is likely to be vertical.
    is_pair = len(others) <= 2 and all(direction(each.name) == "unnamed" for each in others)
    if others and (is_pair or len(sure) == 1):
        return others[0]
    raise ValueError(
        f"does not show which of its columns is a horizontal acceleration. {_cure(channels)}"
    )


def _named(channels: list[Channel], key: str) -> Channel:
    wanted = plain(key)
    names = {each: plain(each.name) for each in channels}
    point = next((p for p, words in COMPASS.items() if re.fullmatch(words, wanted)), None)
    as_word = rf"(?<![\w/]){re.escape(wanted)}(?![\w/])"
    for found in (
        [each for each, name in names.items() if name == wanted],
        [each for each, name in names.items() if re.search(as_word, name)],
        [
            each
            for each in channels
            if point != "horizontal" and compass(each.name) == (point or "")
        ],
        [each for each, name in names.items() if len(wanted) > 2 and wanted in name],
    ):
        if found:
            break
    found = [each for each in found if not each.fault] or found
    if len(found) != 1 or not wanted:
        count = "more than one" if found else "none"
        raise ValueError(f"--channel {key} names {count} of its channels. {_cure(channels)}")
    return found[0]
