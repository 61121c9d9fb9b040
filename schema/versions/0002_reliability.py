"""Response surfaces, reliability results and the damage index."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "reliability_result",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("building", sa.String(), nullable=False),
        sa.Column("scenario", sa.String(), nullable=False),
        sa.Column("limit_state", sa.String(), nullable=False),
        sa.Column("method", sa.String(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("formula", sa.String(), nullable=False),
        sa.Column("basis", sa.String(), nullable=False),
        sa.Column("distribution", sa.String(), nullable=True),
        sa.Column("converged", sa.Boolean(), nullable=False),
        sa.Column("beta", sa.Float(), nullable=True),
        sa.Column("pf", sa.Float(), nullable=True),
        sa.Column("pf_low", sa.Float(), nullable=True),
        sa.Column("pf_high", sa.Float(), nullable=True),
        sa.Column("cov", sa.Float(), nullable=True),
        sa.Column("evaluations", sa.Integer(), nullable=False),
        sa.Column("n_excluded", sa.Integer(), nullable=False),
        sa.Column("note", sa.String(), nullable=True),
        sa.CheckConstraint("pf >= 0 AND pf <= 1", name=op.f("ck_reliability_result_pf")),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_reliability_result_run_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_reliability_result")),
        sa.UniqueConstraint(
            "run_id",
            "building",
            "scenario",
            "limit_state",
            "method",
            name=op.f("uq_reliability_result"),
        ),
    )
    op.create_index("ix_reliability_result_run_id", "reliability_result", ["run_id"])

    op.create_table(
        "response_surface",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("building", sa.String(), nullable=False),
        sa.Column("surface", sa.String(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("source", sa.String(), nullable=False),
        sa.Column("n", sa.Integer(), nullable=False),
        sa.Column("n_excluded", sa.Integer(), nullable=False),
        sa.Column("r2", sa.Float(), nullable=True),
        sa.Column("q2", sa.Float(), nullable=True),
        sa.Column("note", sa.String(), nullable=True),
        sa.CheckConstraint(
            "source IN ('fitted', 'given')", name=op.f("ck_response_surface_source")
        ),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_response_surface_run_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_response_surface")),
        sa.UniqueConstraint("run_id", "building", "surface", name=op.f("uq_response_surface")),
    )
    op.create_index("ix_response_surface_run_id", "response_surface", ["run_id"])

    op.create_table(
        "design_point",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("reliability_result_id", sa.String(), nullable=False),
        sa.Column("variable", sa.String(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("value", sa.Float(), nullable=False),
        sa.Column("standard", sa.Float(), nullable=False),
        sa.Column("importance", sa.Float(), nullable=False),
        sa.Column("acts_as", sa.String(), nullable=False),
        sa.Column("partial_factor", sa.Float(), nullable=True),
        sa.ForeignKeyConstraint(
            ["reliability_result_id"],
            ["reliability_result.id"],
            name=op.f("fk_design_point_reliability_result_id"),
        ),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_design_point_run_id")),
        sa.PrimaryKeyConstraint(
            "run_id", "reliability_result_id", "variable", name=op.f("pk_design_point")
        ),
    )
    op.create_table(
        "form_iteration",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("reliability_result_id", sa.String(), nullable=False),
        sa.Column("iteration", sa.Integer(), nullable=False),
        sa.Column("beta", sa.Float(), nullable=False),
        sa.Column("g", sa.Float(), nullable=False),
        sa.Column("evaluations", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["reliability_result_id"],
            ["reliability_result.id"],
            name=op.f("fk_form_iteration_reliability_result_id"),
        ),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_form_iteration_run_id")),
        sa.PrimaryKeyConstraint(
            "run_id", "reliability_result_id", "iteration", name=op.f("pk_form_iteration")
        ),
    )
    op.create_table(
        "scenario_value",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("reliability_result_id", sa.String(), nullable=False),
        sa.Column("parameter", sa.String(), nullable=False),
        sa.Column("value", sa.Float(), nullable=False),
        sa.ForeignKeyConstraint(
            ["reliability_result_id"],
            ["reliability_result.id"],
            name=op.f("fk_scenario_value_reliability_result_id"),
        ),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_scenario_value_run_id")),
        sa.PrimaryKeyConstraint(
            "run_id", "reliability_result_id", "parameter", name=op.f("pk_scenario_value")
        ),
    )
    op.create_table(
        "surface_term",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("response_surface_id", sa.String(), nullable=False),
        sa.Column("term", sa.String(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("coefficient", sa.Float(), nullable=False),
        sa.ForeignKeyConstraint(
            ["response_surface_id"],
            ["response_surface.id"],
            name=op.f("fk_surface_term_response_surface_id"),
        ),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_surface_term_run_id")),
        sa.PrimaryKeyConstraint(
            "run_id", "response_surface_id", "term", name=op.f("pk_surface_term")
        ),
    )
    op.create_table(
        "form_point",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("reliability_result_id", sa.String(), nullable=False),
        sa.Column("iteration", sa.Integer(), nullable=False),
        sa.Column("variable", sa.String(), nullable=False),
        sa.Column("value", sa.Float(), nullable=True),
        sa.ForeignKeyConstraint(
            ["run_id", "reliability_result_id", "iteration"],
            [
                "form_iteration.run_id",
                "form_iteration.reliability_result_id",
                "form_iteration.iteration",
            ],
            name=op.f("fk_form_point_run_id_reliability_result_id_iteration"),
        ),
        sa.PrimaryKeyConstraint(
            "run_id", "reliability_result_id", "iteration", "variable", name=op.f("pk_form_point")
        ),
    )
    op.create_table(
        "reliability_input",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("reliability_result_id", sa.String(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("response_surface_id", sa.String(), nullable=True),
        sa.Column("label", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(
            ["reliability_result_id"],
            ["reliability_result.id"],
            name=op.f("fk_reliability_input_reliability_result_id"),
        ),
        sa.ForeignKeyConstraint(
            ["response_surface_id"],
            ["response_surface.id"],
            name=op.f("fk_reliability_input_response_surface_id"),
        ),
        sa.ForeignKeyConstraint(
            ["run_id", "label"],
            ["run_analysis.run_id", "run_analysis.label"],
            name=op.f("fk_reliability_input_run_id_label"),
        ),
        sa.PrimaryKeyConstraint(
            "run_id", "reliability_result_id", "number", name=op.f("pk_reliability_input")
        ),
    )
    op.create_table(
        "surface_point",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("response_surface_id", sa.String(), nullable=False),
        sa.Column("sample", sa.Integer(), nullable=False),
        sa.Column("building", sa.String(), nullable=False),
        sa.Column("label", sa.String(), nullable=True),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("observed", sa.Float(), nullable=True),
        sa.Column("predicted", sa.Float(), nullable=True),
        sa.Column("left_out_error", sa.Float(), nullable=True),
        sa.ForeignKeyConstraint(
            ["response_surface_id"],
            ["response_surface.id"],
            name=op.f("fk_surface_point_response_surface_id"),
        ),
        sa.ForeignKeyConstraint(
            ["run_id", "building", "sample"],
            ["sample.run_id", "sample.building", "sample.sample"],
            name=op.f("fk_surface_point_run_id_building_sample"),
        ),
        sa.ForeignKeyConstraint(
            ["run_id", "label"],
            ["run_analysis.run_id", "run_analysis.label"],
            name=op.f("fk_surface_point_run_id_label"),
        ),
        sa.PrimaryKeyConstraint(
            "run_id", "response_surface_id", "sample", name=op.f("pk_surface_point")
        ),
    )
    with op.batch_alter_table("limit_state", schema=None) as batch_op:
        batch_op.add_column(sa.Column("damage_index", sa.Float(), nullable=True))
