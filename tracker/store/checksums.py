"""A row's checksum, which guards against accidents and not against forgery.

It is the CRC-32 of `ascii(cells)`, where `cells` is the sorted list of (column, value) pairs. NULLs
are left out, so a migration that adds a column keeps every stored checksum valid.
"""

import zlib
from collections.abc import Callable, Sequence
from functools import cache
from operator import itemgetter
from typing import Any


@cache
def checksummer(*columns: str) -> Callable[[Sequence[Any]], int]:
    """For rows with these columns. It fills a template, which is faster than sorting each row."""
    names = sorted(name for name in columns if name != "checksum")
    places = [columns.index(name) for name in names]
    # Given one place, itemgetter returns a value and not a tuple.
    pick = itemgetter(*places) if len(places) > 1 else lambda row: (row[places[0]],)
    cells = [f"({name!a}, %a)" for name in names]
    whole = f"[{', '.join(cells)}]"

    def checksum(row: Sequence[Any]) -> int:
        values = pick(row)
        if None not in values:
            return zlib.crc32((whole % values).encode())
        pairs = zip(cells, values, strict=True)
        filled = [cell % (value,) for cell, value in pairs if value is not None]
        return zlib.crc32(f"[{', '.join(filled)}]".encode())

    return checksum
