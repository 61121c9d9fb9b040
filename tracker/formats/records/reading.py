"""Tells an accelerogram's format from its content, and converts it to g."""

from dataclasses import dataclass
from pathlib import Path

from tracker.formats.grid import is_workbook
from tracker.formats.records import agencies, columns
from tracker.formats.records.channel import RecordFile, RecordFormat, checked_motion
from tracker.formats.text import blaming, decode
from tracker.structures.motion import Motion

FORMATS: list[RecordFormat] = [
    agencies.Csmip(),
    agencies.Esm(),
    agencies.Knet(),
    agencies.Smc(),
    agencies.Peer(),
    columns.Columns(),
]
"""The first that detects a file reads it. The last takes any file."""


@dataclass(frozen=True)
class Accelerogram:
    motion: Motion
    format: str
    description: str
    channels: int


def read_accelerogram(
    data: bytes,
    path: Path,
    *,
    unit: str | None = None,
    dt_s: float | None = None,
    channel: int = 1,
    decimal: str | None = None,
) -> Accelerogram:
    """The format is told from the content. `unit` and `dt_s` give what the file does not, and may
    not contradict what it does. `channel` counts from 1."""
    with blaming(path):
        file = RecordFile(path, data, "" if is_workbook(data) else decode(data, path), decimal)
        form = next(each for each in FORMATS if each.detect(file))
        channels = form.read(file)
        count = len(channels)
        if not 1 <= channel <= count:
            raise ValueError(f"has {count} channel(s), so --channel {channel} is not one of them")
        chosen = channels[channel - 1]
        motion = checked_motion(chosen, unit, dt_s)
    return Accelerogram(motion, form.name, chosen.description[:200], count)
