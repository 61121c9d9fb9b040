"""Buildings that seistrack does not model itself: a user's OpenSeesPy function, or another solver's."""

import base64
from collections.abc import Mapping
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, Strict, model_validator

from tracker.formats.text import read_bytes
from tracker.hashing import digest
from tracker.spec.base import Count, Flag, Name, Number, Positive, SpecError, Text, show
from tracker.spec.building import MOST_STOREYS, Building, Realisation
from tracker.spec.tables import Table

LARGEST_FILE_BYTES = 20_000_000
MOST_FILES = 200
Whole = Annotated[int, Strict()]


class OwnBuilding(Building):
    """Each variable goes to the entry of `parameters` that has its name."""

    material: ClassVar[str | None] = None
    unwatched_events: ClassVar[tuple[str, ...]] = (
        "first-cracking",
        "first-yield",
        "first-column-yield",
    )

    parameters: dict[Name, Flag | Whole | Number | Text | tuple[Whole | Number, ...]] = {}


class OpenSeesModel(OwnBuilding):
    """`function` in `file` takes the parameters as a dict, builds the model in kN, m and s, and
    returns its floors from the first up, each a node or a list of nodes. `files` are all others
    that it imports or reads. `sources` is filled in with their contents when the study is read."""

    type: Literal["openseespy"]
    file: Name
    function: Name = "build"
    files: Annotated[tuple[Name, ...], Field(max_length=MOST_FILES)] = ()
    sources: dict[Name, str] = {}

    @model_validator(mode="after")
    def _inside_its_folder(self) -> Self:
        for name in [self.file, *self.files, *self.sources]:
            require_inside(name)
        if not self.file.endswith(".py"):
            raise SpecError(f"is {show(self.file)}; it must be a Python file.", "file")
        return self

    @property
    def code_hash(self) -> str:
        return digest(self.sources)

    def definition(self) -> Table:
        return {key: value for key, value in super().definition().items() if key != "sources"}

    def realise(self, values: Mapping[str, float] | None = None) -> Realisation:
        realised = super().realise(values)
        realised.model["code"] = self.code_hash
        return realised

    def attachments(self) -> Table:
        return {"sources": self.sources}


class ExternalBuilding(OwnBuilding):
    """Its curves come from outside: from `Tracker.start`, or from `add curve`."""

    type: Literal["external"]
    storeys: Annotated[Count, Field(ge=1, le=MOST_STOREYS)] | None = None
    height_m: Annotated[Positive, Field(le=1000)] | None = None

    def size(self) -> tuple[int | None, float | None]:
        return self.storeys, self.height_m


def require_inside(name: str) -> None:
    """The files are written out again under these names wherever the model is built."""
    if any(
        path.anchor or ".." in path.parts for path in (PurePosixPath(name), PureWindowsPath(name))
    ):
        raise SpecError(
            f"names {show(name)}; a model's files must be in or below the study file's folder."
        )


def read_sources(building: Table, folder: Path) -> dict[str, str]:
    """Each file as `text:...`, with any line ends made alike, or as `base64:...`."""
    files = building.get("files", [])
    sources = {}
    for name in [building.get("file"), *(files[:MOST_FILES] if isinstance(files, list) else [])]:
        if isinstance(name, str):
            require_inside(name)
            data = read_bytes(folder / name, LARGEST_FILE_BYTES)
            try:
                text = data.decode()
            except UnicodeError:
                text = "\0"
            if "\0" in text:
                sources[name] = f"base64:{base64.b64encode(data).decode()}"
            else:
                sources[name] = "text:" + (
                    text.replace("\r\n", "\n") if name.endswith(".py") else text
                )
    return sources
