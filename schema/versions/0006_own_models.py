"""Warnings, modal damping, time steps, and own models' responses with thresholds on them."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def _create(name: str, owner: str, key: list[str], *columns: sa.Column[Any]) -> None:
    """A table whose rows belong to a run or to an analysis."""
    op.create_table(
        name,
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column(f"{owner}_id", sa.String(), nullable=False),
        *columns,
        sa.ForeignKeyConstraint(
            [f"{owner}_id"], [f"{owner}.id"], name=op.f(f"fk_{name}_{owner}_id")
        ),
        sa.PrimaryKeyConstraint(f"{owner}_id", *key, name=op.f(f"pk_{name}")),
    )


def upgrade() -> None:
    _create(
        "analysis_warning",
        "analysis",
        ["position"],
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("code", sa.String(), nullable=False),
        sa.Column("message", sa.String(), nullable=False),
    )
    _create(
        "run_warning",
        "run",
        ["position"],
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("building", sa.String(), nullable=True),
        sa.Column("code", sa.String(), nullable=False),
        sa.Column("message", sa.String(), nullable=False),
    )
    _create(
        "mode_damping",
        "analysis",
        ["mode"],
        sa.Column("mode", sa.Integer(), nullable=False),
        sa.Column("damping_ratio", sa.Float(), nullable=True),
    )
    _create(
        "own_response",
        "analysis",
        ["response", "step"],
        sa.Column("response", sa.String(), nullable=False),
        sa.Column("step", sa.Integer(), nullable=False),
        sa.Column("value", sa.Float(), nullable=True),
        sa.Column("unit", sa.String(), nullable=True),
    )
    _create(
        "own_peak",
        "analysis",
        ["response"],
        sa.Column("response", sa.String(), nullable=False),
        sa.Column("value", sa.Float(), nullable=True),
        sa.Column("unit", sa.String(), nullable=True),
        sa.Column("time_s", sa.Float(), nullable=True),
    )
    _create(
        "time_step",
        "run",
        ["building", "record"],
        sa.Column("building", sa.String(), nullable=False),
        sa.Column("record", sa.String(), nullable=False),
        sa.Column("step_s", sa.Float(), nullable=False),
        sa.Column("trimmed", sa.Boolean(), nullable=False),
        sa.Column("peak_error", sa.Float(), nullable=True),
    )
    with op.batch_alter_table("threshold", schema=None) as batch_op:
        batch_op.alter_column("drift_pct", existing_type=sa.FLOAT(), nullable=True)
        batch_op.add_column(sa.Column("response", sa.String(), nullable=True))
        batch_op.add_column(sa.Column("value", sa.Float(), nullable=True))
