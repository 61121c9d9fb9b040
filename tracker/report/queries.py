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
        """Lays given values over the defaults. Each takes its default's type, so text will do."""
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
        declared = re.findall(r"(?m)^-- :(\w+) = (.*)$", text)
        defaults = {key: json.loads(value) for key, value in declared}
        description = text.partition("\n")[0].removeprefix("-- ")
        sql = re.sub(r"(?m)^--.*\n", "", text)
        found[path.stem] = NamedQuery(path.stem, description, defaults, sql)
    return found


def named_query(name: str) -> NamedQuery:
    queries = named_queries()
    if name not in queries:
        raise InputError(f"there is no named query {name}. Choose from: {', '.join(queries)}.")
    return queries[name]
