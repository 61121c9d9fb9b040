"""Names the files that must be processed or converted before they are accelerograms."""

import re

CORRECT_FIRST = (
    "Use the corrected record (V2) from the same source, or correct and filter this one first, "
    "as gmprocess or PRISM does"
)
CONVERT_FIRST = (
    "Remove the instrument's response and filter it first, as ObsPy or gmprocess does, and save "
    "the acceleration as a column of text"
)
WAVEFORMS = {
    "miniSEED or SEED": rb"[\d ]{6}[DRQMV][ \0].{0,60}[\0-\x08]|[\d ]{6}V 0[01]\d[ \d]{3}\d|MS\x03",
    "SAC": rb".{304}(\0\0\0[\6\7]|[\6\7]\0\0\0).{132,324}-12345",
    "SAC text": rb"(?=.{0,1200}?-12345\.0.{0,1200}?\s-12345\s+-12345\s+-12345\s)[-+.\deE\s]{1000}",
    "GSE2": rb"(.{0,500}\n)?WID2 \d{4}/",
    "Kinemetrics EVT": rb"K.{15}KMI.\0",
    "HDF5 or ASDF": rb"\x89HDF\r\n",
    "SLIST or TSPAIR": rb"TIMESERIES \S+, \d+ samples, [\d.]+ sps",
}
"""By the pattern that their bytes start with. miniSEED 3 and HDF5 are from memory."""
FIRST_LINES = {
    r"Raw acceleration counts": f"holds an instrument's counts (V0). {CORRECT_FIRST}",
    r"Uncorrected accelero\w+ (data|\d)|Uncorrected acceleration +\(Format|\* VOL1DS"
    r"|FILE +\d+ OF UNCORRECTED": f"is an uncorrected record (V1). {CORRECT_FIRST}",
    r"CORRECTED ACCELEROGRAM +II\w+ .*CORRESPONDING": "is in USC's Volume II format, which is not "
    "read. Take the same record from PEER or COSMOS",
    r"Response (and Fourier amplitude )?spectra +\(": "holds spectra (V3). Use the corrected "
    "record (V2) from the same source",
}


def require_readable_bytes(data: bytes) -> None:
    for name, start in WAVEFORMS.items():
        if re.match(start, data[:3000], re.DOTALL):
            raise ValueError(f"is a seismological waveform ({name}). {CONVERT_FIRST}")
    if data.startswith(b"PK\x03\x04") and b"[Content_Types].xml" not in data:
        raise ValueError("is a zip archive, or a damaged .xlsx file. Unpack it, and add its files")


def require_readable_text(text: str) -> None:
    for start, cause in FIRST_LINES.items():
        if re.match(start, text[:1000].lstrip(), re.IGNORECASE):
            raise ValueError(cause)
