"""The archive file: a zip of `manifest.json` and one file of JSON lines for each table.

The manifest gives the database format that the rows have, and each table's columns, row count
and SHA-256. Nothing in an archive is ever unpacked under its own name, or run.
"""

import hashlib
import json
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, Field, ValidationError

from tracker.errors import InputError
from tracker.store.migrate import known_formats

MANIFEST = "manifest.json"
CONTAINER_VERSIONS = (1, 2)
"""In 2, the rows that analyses produced have no checksum column; it is worked out on import."""
LARGEST_UNPACKED_BYTES = 20_000_000_000
LARGEST_EXPANSION = 200
"""Real archives unpack to about five times their size."""
LONGEST_LINE_BYTES = 64_000_000
BATCH_BYTES = 500_000


class Contents(BaseModel):
    columns: list[str]
    rows: int
    sha256: str


class Manifest(BaseModel):
    seistrack_archive: int
    format: str
    runs: list[Annotated[str, Field(pattern="^[0-9a-f]{12}$")]]
    tables: dict[str, Contents]


class ArchiveWriter:
    def __init__(self, file: zipfile.ZipFile) -> None:
        self._file = file
        self._tables: dict[str, Contents] = {}

    def add_table(self, name: str, columns: list[str], batches: Iterable[Sequence[Any]]) -> None:
        encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode
        digest, count = hashlib.sha256(), 0
        with self._file.open(_entry(f"{name}.jsonl"), "w", force_zip64=True) as member:
            for batch in batches:
                lines = "".join([f"{encode(row)}\n" for row in batch]).encode()
                digest.update(lines)
                member.write(lines)
                count += len(batch)
        self._tables[name] = Contents(columns=columns, rows=count, sha256=digest.hexdigest())

    def finish(self, run_ids: list[str]) -> None:
        manifest = Manifest(
            seistrack_archive=CONTAINER_VERSIONS[-1],
            format=known_formats()[-1],
            runs=run_ids,
            tables=self._tables,
        )
        self._file.writestr(_entry(MANIFEST), manifest.model_dump_json(indent=1))


class ArchiveReader:
    """Raises InputError for an archive that is damaged, oversized or from a newer release."""

    def __init__(self, path: Path, file: zipfile.ZipFile) -> None:
        self.path, self._file = path, file
        self.unpacked_bytes = sum(entry.file_size for entry in file.infolist())
        limit = min(LARGEST_UNPACKED_BYTES, LARGEST_EXPANSION * path.stat().st_size + 10_000_000)
        if self.unpacked_bytes > limit:
            raise InputError(
                f"{path}: is oversized: it would unpack to {self.unpacked_bytes / 1e6:,.0f} MB, "
                f"and the limit for it is {limit / 1e6:,.0f} MB."
            )
        if MANIFEST not in file.namelist():
            raise InputError(f"{path}: is not a seistrack archive: it has no {MANIFEST}.")
        self.manifest = self._read_manifest()
        expected = [MANIFEST, *(f"{name}.jsonl" for name in self.manifest.tables)]
        if sorted(file.namelist()) != sorted(expected):
            raise self.damaged("its files are not those that its manifest lists")

    def batches(self, table: str) -> Iterator[list[Any]]:
        """The checksum is known to hold only once the last row has been read."""
        contents, digest, count = self.manifest.tables[table], hashlib.sha256(), 0
        with self._opened(f"{table}.jsonl") as member:
            while lines := member.read(BATCH_BYTES) + member.readline(LONGEST_LINE_BYTES):
                digest.update(lines)
                batch = json.loads(b"[%b]" % lines.removesuffix(b"\n").replace(b"\n", b","))
                count += len(batch)
                yield batch
        if (count, digest.hexdigest()) != (contents.rows, contents.sha256):
            raise self.damaged(f"{table} does not match its checksum")

    def damaged(self, reason: str) -> InputError:
        return InputError(f"{self.path}: is damaged: {reason}. Nothing was imported.")

    def _read_manifest(self) -> Manifest:
        with self._opened(MANIFEST) as member:
            table = json.loads(member.read(LONGEST_LINE_BYTES))
        if isinstance(table, dict) and table.keys() >= {"seistrack_archive", "format"}:
            found = table["format"]
            if table["seistrack_archive"] not in CONTAINER_VERSIONS:
                raise InputError(f"{self.path}: is packed by a newer release. Update seistrack.")
            if found not in known_formats():
                raise InputError(
                    f"{self.path}: has format {found}, from a newer release; this one knows "
                    f"formats up to {known_formats()[-1]}. Update seistrack."
                )
        try:
            return Manifest.model_validate(table)
        except ValidationError:
            raise self.damaged("its manifest is incomplete") from None

    @contextmanager
    def _opened(self, name: str) -> Iterator[Any]:
        # Other methods unpack without bound, whatever size the entry declares.
        if self._file.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise self.damaged(f"{name} is not compressed with deflate")
        try:
            with self._file.open(name) as member:
                yield member
        except ZIP_FAILURES as error:
            raise self.damaged(f"{name} cannot be read ({error})") from None


ZIP_FAILURES = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OSError)


@contextmanager
def open_archive(path: Path) -> Iterator[ArchiveReader]:
    if not path.is_file():
        raise InputError(f"{path}: no such file.")
    try:
        file = zipfile.ZipFile(path)
    except ZIP_FAILURES as error:
        raise InputError(f"{path}: is damaged, or is not a seistrack archive ({error}).") from None
    with file:
        yield ArchiveReader(path, file)


def _entry(name: str) -> zipfile.ZipInfo:
    """Without a time, so that the same rows always give the same file."""
    entry = zipfile.ZipInfo(name)
    entry.compress_type, entry.external_attr = zipfile.ZIP_DEFLATED, 0o644 << 16
    return entry
