"""Selects the rows that belong to some runs or that they refer to, for archives and checks."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Select, or_, select

from tracker.store.tables import LOCAL, METADATA, TABLES, result_tables, run_tables


def with_ancestors(connection: Connection, run_ids: Sequence[str]) -> list[str]:
    """The runs, and the runs that they are reruns of or were pooled from."""
    run, pooled = TABLES["run"].c, TABLES["run_source"].c
    found = list(dict.fromkeys(run_ids))
    for run_id in found:
        sources = select(pooled.source_run_id).where(pooled.run_id == run_id)
        earlier = sources.union(select(run.parent_run_id).where(run.id == run_id))
        found += [
            each for each in connection.execute(earlier).scalars() if each and each not in found
        ]
    return found


def rows_behind(
    run_ids: Sequence[str] | None, also_about: Sequence[str] = ()
) -> dict[str, Select[Any]]:
    """A query for each table, in an order that can be inserted. None selects every row.

    `also_about` adds what was worked out from these other runs, without the runs themselves.
    """
    tables = [table for table in METADATA.sorted_tables if table.name not in LOCAL]
    if run_ids is None:
        return {table.name: select(table) for table in tables}
    links = TABLES["run_analysis"].c
    used = select(links.analysis_id).where(links.run_id.in_(run_ids))
    wanted: dict[str, Any] = {"run": TABLES["run"].c.id.in_(run_ids)}
    wanted |= {table.name: table.c.run_id.in_(run_ids) for table in run_tables()}
    wanted |= {table.name: table.c.analysis_id.in_(used) for table in result_tables()}
    about = [*run_ids, *also_about]
    wanted |= {t.name: t.c.about_run_id.in_(about) for t in tables if "about_run_id" in t.c}
    # A shared row, such as a record, is wanted if a wanted row refers to it. Its points go with it.
    parts = [table for table in tables if table.name not in wanted and "id" not in table.c]
    for table in reversed(tables):
        if table.name not in wanted and table not in parts:
            users = [
                table.c.id.in_(select(link.parent).where(wanted[other.name]))
                for other in tables
                for link in other.foreign_keys
                if link.column.table is table and other not in [*result_tables(), *parts]
            ]
            wanted[table.name] = or_(*users)
    for table in parts:
        [link] = table.foreign_keys
        wanted[table.name] = link.parent.in_(
            select(link.column).where(wanted[link.column.table.name])
        )
    return {table.name: select(table).where(wanted[table.name]) for table in tables}
