"""The stochastic load model, hazard curves and risk."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "hazard_curve",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("im", sa.String(), nullable=False),
        sa.Column("description", sa.String(), nullable=False),
        sa.Column("source_file_id", sa.String(), nullable=False),
        sa.Column("sha256", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(
            ["source_file_id"], ["source_file.id"], name=op.f("fk_hazard_curve_source_file_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_hazard_curve")),
    )
    op.create_index("ix_hazard_curve_source_file_id", "hazard_curve", ["source_file_id"])

    op.create_table(
        "floor_snapshot",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("building", sa.String(), nullable=False),
        sa.Column("record", sa.String(), nullable=False),
        sa.Column("floor", sa.Integer(), nullable=False),
        sa.Column("level_m", sa.Float(), nullable=False),
        sa.Column("sway_m", sa.Float(), nullable=False),
        sa.Column("force_kn", sa.Float(), nullable=False),
        sa.Column("higher_sway_m", sa.Float(), nullable=False),
        sa.Column("higher_force_kn", sa.Float(), nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_floor_snapshot_run_id")),
        sa.PrimaryKeyConstraint(
            "run_id", "building", "record", "floor", name=op.f("pk_floor_snapshot")
        ),
    )
    op.create_table(
        "floor_statistic",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("building", sa.String(), nullable=False),
        sa.Column("source", sa.String(), nullable=False),
        sa.Column("floor", sa.Integer(), nullable=False),
        sa.Column("level_m", sa.Float(), nullable=False),
        sa.Column("sway_m", sa.Float(), nullable=False),
        sa.Column("sway_sd_m", sa.Float(), nullable=False),
        sa.Column("force_kn", sa.Float(), nullable=False),
        sa.Column("force_sd_kn", sa.Float(), nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_floor_statistic_run_id")),
        sa.PrimaryKeyConstraint(
            "run_id", "building", "source", "floor", name=op.f("pk_floor_statistic")
        ),
    )
    op.create_table(
        "hazard_point",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("hazard_curve_id", sa.String(), nullable=False),
        sa.Column("intensity_g", sa.Float(), nullable=False),
        sa.Column("annual_rate", sa.Float(), nullable=False),
        sa.CheckConstraint(
            "intensity_g > 0 AND annual_rate > 0", name=op.f("ck_hazard_point_positive")
        ),
        sa.ForeignKeyConstraint(
            ["hazard_curve_id"], ["hazard_curve.id"], name=op.f("fk_hazard_point_hazard_curve_id")
        ),
        sa.PrimaryKeyConstraint("hazard_curve_id", "intensity_g", name=op.f("pk_hazard_point")),
    )
    op.create_table(
        "modal_trace",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("building", sa.String(), nullable=False),
        sa.Column("series", sa.String(), nullable=False),
        sa.Column("step", sa.Integer(), nullable=False),
        sa.Column("time_s", sa.Float(), nullable=False),
        sa.Column("displacement_m", sa.Float(), nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_modal_trace_run_id")),
        sa.PrimaryKeyConstraint(
            "run_id", "building", "series", "step", name=op.f("pk_modal_trace")
        ),
    )
    op.create_table(
        "roof_statistic",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("building", sa.String(), nullable=False),
        sa.Column("source", sa.String(), nullable=False),
        sa.Column("intensity_g", sa.Float(), nullable=False),
        sa.Column("ductility", sa.Float(), nullable=False),
        sa.Column("n", sa.Integer(), nullable=True),
        sa.Column("n_excluded", sa.Integer(), nullable=True),
        sa.Column("roof_m", sa.Float(), nullable=True),
        sa.Column("displacement_ductility", sa.Float(), nullable=True),
        sa.Column("cov", sa.Float(), nullable=True),
        sa.Column("inelastic_cov", sa.Float(), nullable=True),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_roof_statistic_run_id")),
        sa.PrimaryKeyConstraint(
            "run_id", "building", "source", "intensity_g", name=op.f("pk_roof_statistic")
        ),
    )
    op.create_table(
        "risk_result",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("about_run_id", sa.String(), nullable=False),
        sa.Column("fragility_model_id", sa.String(), nullable=False),
        sa.Column("hazard_curve_id", sa.String(), nullable=False),
        sa.Column("basis", sa.String(), nullable=False),
        sa.Column("annual_rate", sa.Float(), nullable=False),
        sa.Column("probability_50_years", sa.Float(), nullable=False),
        sa.Column("missed_share", sa.Float(), nullable=True),
        sa.Column("note", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(
            ["about_run_id"], ["run.id"], name=op.f("fk_risk_result_about_run_id")
        ),
        sa.ForeignKeyConstraint(
            ["fragility_model_id"],
            ["fragility_model.id"],
            name=op.f("fk_risk_result_fragility_model_id"),
        ),
        sa.ForeignKeyConstraint(
            ["hazard_curve_id"], ["hazard_curve.id"], name=op.f("fk_risk_result_hazard_curve_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_risk_result")),
    )
    op.create_index("ix_risk_result_about_run_id", "risk_result", ["about_run_id"])
    op.create_index("ix_risk_result_fragility_model_id", "risk_result", ["fragility_model_id"])
    op.create_index("ix_risk_result_hazard_curve_id", "risk_result", ["hazard_curve_id"])

    with op.batch_alter_table("fragility_point", schema=None) as batch_op:
        batch_op.add_column(sa.Column("pushover_cov", sa.Float(), nullable=True))
