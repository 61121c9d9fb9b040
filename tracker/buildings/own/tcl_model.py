"""What the translation of a Tcl script must remember, and its one way to call OpenSeesPy."""

import contextlib
import io
import sys
from dataclasses import dataclass, field
from typing import Any

from tracker.buildings.own.tcl_files import TclFiles
from tracker.buildings.own.tcl_words import TclRefusal
from tracker.errors import ModelError

TCL_TAGS = range(800_001, 900_000)
"""The tags of series, integrations and sections that Tcl writes in place, with no tag."""


class TclBody:
    """The answer of a command whose last word is a script, to be run in the caller's scope."""


class TclRejection(TclRefusal):
    """A call that OpenSeesPy rejected. Tcl OpenSees might have taken it."""


@dataclass
class TclDefined:
    """What the script has defined since its last `wipe`."""

    tags: int = 0
    node_dofs: dict[int, int] = field(default_factory=dict)
    fixed_nodes: set[int] = field(default_factory=set)
    fixed_by_plane: bool = False
    integrations: dict[tuple[Any, ...], int] = field(default_factory=dict)
    symmetric_materials: set[int] = field(default_factory=set)
    # The options and the fibre commands of each space section that was given no torsion.
    untwisted: dict[int, tuple[list[Any], list[tuple[Any, ...]]]] = field(default_factory=dict)
    fibres: list[tuple[Any, ...]] | None = None


class TclModel:
    def __init__(self, ops: Any, files: TclFiles) -> None:
        self.ops, self.files = ops, files
        self.ndm = self.ndf = 0
        self.defined = TclDefined()

    def call(self, name: str, *arguments: Any) -> Any:
        """OpenSeesPy's exceptions say nothing, so the cause is taken from what it prints."""
        printed = io.StringIO()
        try:
            with contextlib.redirect_stderr(printed):
                return getattr(self.ops, name)(*arguments)
        except ModelError:
            raise
        except Exception as error:
            said = printed.getvalue().replace("WARNING", "").strip(" -:\n") or str(error)
            said = said.replace("See stderr output", "it gave no reason")
            raise TclRejection(f"OpenSees rejected `{name}`: {said[-400:]}") from None
        finally:
            if printed.tell():
                sys.stderr.write(printed.getvalue())

    def new_tag(self) -> int:
        if self.defined.tags == len(TCL_TAGS):
            raise TclRefusal(f"more than {len(TCL_TAGS):,} series and integrations have no tag")
        self.defined.tags += 1
        return TCL_TAGS[self.defined.tags - 1]
