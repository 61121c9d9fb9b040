"""The named queries of dashboards/queries.

A file starts with a comment that describes it, and one line for each parameter and its default,
as in `-- :low = 0.25`.
"""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from tracker.errors import InputError
from tracker.paths import data_folder


@dataclass(frozen=True)
class NamedQuery:
    name: str
    description: str
    defaults: dict[str, Any]
    sql: str

    def parameters(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """A value takes the type of its default, so text from a command line will do."""
        filled = dict(self.defaults)
        for key, value in given.items():
            if key not in self.defaults:
                raise InputError(
                    f"{self.name} has no parameter {key}. It has: {', '.join(self.defaults)}."
                )
            try:
                filled[key] = type(self.defaults[key])(value)
            except (TypeError, ValueError):
                raise InputError(f"{self.name}: {key} is {value}; it must be a number.") from None
        return filled


def named_queries() -> dict[str, NamedQuery]:
    found = {}
    for path in sorted((data_folder("dashboards") / "queries").glob("*.sql")):
        text = path.read_text(encoding="utf-8")
        defaults = {
            key: json.loads(value) for key, value in re.findall(r"(?m)^-- :(\w+) = (.*)$", text)
        }
        description = text.partition("\n")[0].removeprefix("-- ")
        found[path.stem] = NamedQuery(
            path.stem, description, defaults, re.sub(r"(?m)^--.*\n", "", text)
        )
    return found


def named_query(name: str) -> NamedQuery:
    queries = named_queries()
    if name not in queries:
        raise InputError(f"there is no named query {name}. Choose from: {', '.join(queries)}.")
    return queries[name]
