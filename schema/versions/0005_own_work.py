"""Curves from files, trusted code, and the sources of pooled runs."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "own_code",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("id", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_own_code")),
    )
    op.create_table(
        "run_source",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("source_run_id", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_run_source_run_id")),
        sa.ForeignKeyConstraint(
            ["source_run_id"], ["run.id"], name=op.f("fk_run_source_source_run_id")
        ),
        sa.PrimaryKeyConstraint("run_id", "source_run_id", name=op.f("pk_run_source")),
    )
    op.create_table(
        "run_source_file",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("label", sa.String(), nullable=False),
        sa.Column("source_file_id", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(
            ["run_id", "label"],
            ["run_analysis.run_id", "run_analysis.label"],
            name=op.f("fk_run_source_file_run_id_label"),
        ),
        sa.ForeignKeyConstraint(
            ["source_file_id"], ["source_file.id"], name=op.f("fk_run_source_file_source_file_id")
        ),
        sa.PrimaryKeyConstraint(
            "run_id", "label", "source_file_id", name=op.f("pk_run_source_file")
        ),
    )
    with op.batch_alter_table("damage_event", schema=None) as batch_op:
        batch_op.alter_column("roof_m", existing_type=sa.FLOAT(), nullable=True)

    with op.batch_alter_table("limit_state", schema=None) as batch_op:
        batch_op.add_column(sa.Column("roof_m", sa.Float(), nullable=True))
