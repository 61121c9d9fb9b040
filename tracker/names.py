"""Users' names in places that cannot take every character."""

import re
import unicodedata

from tracker.hashing import digest

LONGEST_SLUG = 60
WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)", re.IGNORECASE)


def slug(name: str) -> str:
    """A file name or MLflow key. A name that has to change gains a hash, so that no two meet."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    plain = re.sub(r"[^\w.-]+|\.{2,}", "-", plain).strip("-.")[:LONGEST_SLUG].rstrip("-.")
    if plain == name and not WINDOWS_DEVICES.fullmatch(name.partition(".")[0]):
        return name
    return f"{plain.replace('.', '-')}-{digest(name)[:6]}".lstrip("-")
