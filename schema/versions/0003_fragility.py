"""Ground motions, response histories and fragility models."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "source_file",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("sha256", sa.String(), nullable=False),
        sa.Column("size_bytes", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_source_file")),
    )
    op.create_table(
        "ground_motion",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("source", sa.String(), nullable=False),
        sa.Column("description", sa.String(), nullable=False),
        sa.Column("source_file_id", sa.String(), nullable=True),
        sa.Column("sha256", sa.String(), nullable=False),
        sa.Column("points", sa.Integer(), nullable=False),
        sa.Column("dt_s", sa.Float(), nullable=False),
        sa.Column("pga_g", sa.Float(), nullable=False),
        sa.Column("pgv_m_s", sa.Float(), nullable=False),
        sa.Column("arias_m_s", sa.Float(), nullable=False),
        sa.Column("significant_duration_s", sa.Float(), nullable=False),
        sa.Column("pga_pgv", sa.Float(), nullable=False),
        sa.Column("pga_pgv_class", sa.String(), nullable=False),
        sa.Column("acceleration_g", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(
            ["source_file_id"], ["source_file.id"], name=op.f("fk_ground_motion_source_file_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_ground_motion")),
    )
    op.create_index("ix_ground_motion_source_file_id", "ground_motion", ["source_file_id"])

    op.create_table(
        "envelope_point",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("ground_motion_id", sa.String(), nullable=False),
        sa.Column("time_s", sa.Float(), nullable=False),
        sa.Column("low_g", sa.Float(), nullable=False),
        sa.Column("high_g", sa.Float(), nullable=False),
        sa.ForeignKeyConstraint(
            ["ground_motion_id"],
            ["ground_motion.id"],
            name=op.f("fk_envelope_point_ground_motion_id"),
        ),
        sa.PrimaryKeyConstraint("ground_motion_id", "time_s", name=op.f("pk_envelope_point")),
    )
    op.create_table(
        "floor_state",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("analysis_id", sa.String(), nullable=False),
        sa.Column("floor", sa.Integer(), nullable=False),
        sa.Column("time_s", sa.Float(), nullable=False),
        sa.Column("sway_m", sa.Float(), nullable=False),
        sa.Column("force_kn", sa.Float(), nullable=False),
        sa.ForeignKeyConstraint(
            ["analysis_id"], ["analysis.id"], name=op.f("fk_floor_state_analysis_id")
        ),
        sa.PrimaryKeyConstraint("analysis_id", "floor", name=op.f("pk_floor_state")),
    )
    op.create_table(
        "fragility_model",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("building", sa.String(), nullable=False),
        sa.Column("record_group", sa.String(), nullable=False),
        sa.Column("limit_state", sa.String(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("method", sa.String(), nullable=False),
        sa.Column("preferred", sa.Boolean(), nullable=False),
        sa.Column("im", sa.String(), nullable=False),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("reason", sa.String(), nullable=True),
        sa.Column("n", sa.Integer(), nullable=False),
        sa.Column("n_excluded", sa.Integer(), nullable=False),
        sa.Column("median", sa.Float(), nullable=True),
        sa.Column("median_low", sa.Float(), nullable=True),
        sa.Column("median_high", sa.Float(), nullable=True),
        sa.Column("beta", sa.Float(), nullable=True),
        sa.Column("beta_low", sa.Float(), nullable=True),
        sa.Column("beta_high", sa.Float(), nullable=True),
        sa.Column("mean", sa.Float(), nullable=True),
        sa.Column("variance", sa.Float(), nullable=True),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_fragility_model_run_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_fragility_model")),
        sa.UniqueConstraint(
            "run_id",
            "building",
            "record_group",
            "limit_state",
            "method",
            name=op.f("uq_fragility_model"),
        ),
    )
    op.create_index("ix_fragility_model_run_id", "fragility_model", ["run_id"])

    op.create_table(
        "hinge_peak",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("analysis_id", sa.String(), nullable=False),
        sa.Column("member", sa.String(), nullable=False),
        sa.Column("member_end", sa.Integer(), nullable=False),
        sa.Column("rotation_rad", sa.Float(), nullable=False),
        sa.Column("moment_knm", sa.Float(), nullable=False),
        sa.ForeignKeyConstraint(
            ["analysis_id"], ["analysis.id"], name=op.f("fk_hinge_peak_analysis_id")
        ),
        sa.PrimaryKeyConstraint("analysis_id", "member", "member_end", name=op.f("pk_hinge_peak")),
    )
    op.create_table(
        "hinge_point",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("analysis_id", sa.String(), nullable=False),
        sa.Column("member", sa.String(), nullable=False),
        sa.Column("member_end", sa.Integer(), nullable=False),
        sa.Column("step", sa.Integer(), nullable=False),
        sa.Column("rotation_rad", sa.Float(), nullable=False),
        sa.Column("moment_knm", sa.Float(), nullable=False),
        sa.ForeignKeyConstraint(
            ["analysis_id"], ["analysis.id"], name=op.f("fk_hinge_point_analysis_id")
        ),
        sa.PrimaryKeyConstraint(
            "analysis_id", "member", "member_end", "step", name=op.f("pk_hinge_point")
        ),
    )
    op.create_table(
        "history_peak",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("analysis_id", sa.String(), nullable=False),
        sa.Column("drift_pct", sa.Float(), nullable=False),
        sa.Column("roof_m", sa.Float(), nullable=False),
        sa.Column("duration_s", sa.Float(), nullable=False),
        sa.Column("elastic_beams", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["analysis_id"], ["analysis.id"], name=op.f("fk_history_peak_analysis_id")
        ),
        sa.PrimaryKeyConstraint("analysis_id", name=op.f("pk_history_peak")),
    )
    op.create_table(
        "mode_shape",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("analysis_id", sa.String(), nullable=False),
        sa.Column("mode", sa.Integer(), nullable=False),
        sa.Column("node", sa.Integer(), nullable=False),
        sa.Column("floor", sa.Integer(), nullable=False),
        sa.Column("x_m", sa.Float(), nullable=False),
        sa.Column("y_m", sa.Float(), nullable=False),
        sa.Column("along", sa.Float(), nullable=False),
        sa.Column("across", sa.Float(), nullable=False),
        sa.ForeignKeyConstraint(
            ["analysis_id"], ["analysis.id"], name=op.f("fk_mode_shape_analysis_id")
        ),
        sa.PrimaryKeyConstraint("analysis_id", "mode", "node", name=op.f("pk_mode_shape")),
    )
    op.create_table(
        "response_peak",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("analysis_id", sa.String(), nullable=False),
        sa.Column("member", sa.String(), nullable=False),
        sa.Column("storey", sa.Integer(), nullable=False),
        sa.Column("drift_pct", sa.Float(), nullable=False),
        sa.Column("time_s", sa.Float(), nullable=False),
        sa.ForeignKeyConstraint(
            ["analysis_id"], ["analysis.id"], name=op.f("fk_response_peak_analysis_id")
        ),
        sa.PrimaryKeyConstraint("analysis_id", "member", name=op.f("pk_response_peak")),
    )
    op.create_table(
        "roof_point",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("analysis_id", sa.String(), nullable=False),
        sa.Column("step", sa.Integer(), nullable=False),
        sa.Column("time_s", sa.Float(), nullable=False),
        sa.Column("roof_m", sa.Float(), nullable=False),
        sa.ForeignKeyConstraint(
            ["analysis_id"], ["analysis.id"], name=op.f("fk_roof_point_analysis_id")
        ),
        sa.PrimaryKeyConstraint("analysis_id", "step", name=op.f("pk_roof_point")),
    )
    op.create_table(
        "run_record",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("record", sa.String(), nullable=False),
        sa.Column("ground_motion_id", sa.String(), nullable=False),
        sa.Column("record_group", sa.String(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["ground_motion_id"], ["ground_motion.id"], name=op.f("fk_run_record_ground_motion_id")
        ),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_run_record_run_id")),
        sa.PrimaryKeyConstraint("run_id", "record", name=op.f("pk_run_record")),
    )
    op.create_index("ix_run_record_ground_motion_id", "run_record", ["ground_motion_id"])

    op.create_table(
        "spectrum_point",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("ground_motion_id", sa.String(), nullable=False),
        sa.Column("period_s", sa.Float(), nullable=False),
        sa.Column("sa_g", sa.Float(), nullable=False),
        sa.ForeignKeyConstraint(
            ["ground_motion_id"],
            ["ground_motion.id"],
            name=op.f("fk_spectrum_point_ground_motion_id"),
        ),
        sa.PrimaryKeyConstraint("ground_motion_id", "period_s", name=op.f("pk_spectrum_point")),
    )
    op.create_table(
        "fragility_curve",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("fragility_model_id", sa.String(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("intensity_g", sa.Float(), nullable=False),
        sa.Column("pf", sa.Float(), nullable=False),
        sa.Column("pf_low", sa.Float(), nullable=True),
        sa.Column("pf_high", sa.Float(), nullable=True),
        sa.ForeignKeyConstraint(
            ["fragility_model_id"],
            ["fragility_model.id"],
            name=op.f("fk_fragility_curve_fragility_model_id"),
        ),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_fragility_curve_run_id")),
        sa.PrimaryKeyConstraint(
            "run_id", "fragility_model_id", "number", name=op.f("pk_fragility_curve")
        ),
    )
    op.create_table(
        "fragility_point",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("building", sa.String(), nullable=False),
        sa.Column("record_group", sa.String(), nullable=False),
        sa.Column("record", sa.String(), nullable=False),
        sa.Column("limit_state", sa.String(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("intensity_g", sa.Float(), nullable=False),
        sa.Column("method", sa.String(), nullable=False),
        sa.Column("pf", sa.Float(), nullable=True),
        sa.Column("cov", sa.Float(), nullable=True),
        sa.Column("trials", sa.Integer(), nullable=True),
        sa.Column("margin", sa.Float(), nullable=True),
        sa.Column("note", sa.String(), nullable=True),
        sa.Column("label", sa.String(), nullable=True),
        sa.Column("reliability_result_id", sa.String(), nullable=True),
        sa.CheckConstraint("pf >= 0 AND pf <= 1", name=op.f("ck_fragility_point_pf")),
        sa.ForeignKeyConstraint(
            ["reliability_result_id"],
            ["reliability_result.id"],
            name=op.f("fk_fragility_point_reliability_result_id"),
        ),
        sa.ForeignKeyConstraint(
            ["run_id", "label"],
            ["run_analysis.run_id", "run_analysis.label"],
            name=op.f("fk_fragility_point_run_id_label"),
        ),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_fragility_point_run_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_fragility_point")),
        sa.UniqueConstraint(
            "run_id",
            "building",
            "record_group",
            "record",
            "limit_state",
            "intensity_g",
            name=op.f("uq_fragility_point"),
        ),
    )
    op.create_index("ix_fragility_point_run_id", "fragility_point", ["run_id"])

    op.create_table(
        "record_capacity",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("building", sa.String(), nullable=False),
        sa.Column("record", sa.String(), nullable=False),
        sa.Column("sample", sa.Integer(), nullable=False),
        sa.Column("limit_state", sa.String(), nullable=False),
        sa.Column("intensity_g", sa.Float(), nullable=True),
        sa.Column("lower_bound", sa.Boolean(), nullable=False),
        sa.Column("label", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(
            ["run_id", "label"],
            ["run_analysis.run_id", "run_analysis.label"],
            name=op.f("fk_record_capacity_run_id_label"),
        ),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_record_capacity_run_id")),
        sa.PrimaryKeyConstraint(
            "run_id", "building", "record", "sample", "limit_state", name=op.f("pk_record_capacity")
        ),
    )
    op.create_table(
        "threshold",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("building", sa.String(), nullable=False),
        sa.Column("limit_state", sa.String(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("criterion", sa.String(), nullable=False),
        sa.Column("drift_pct", sa.Float(), nullable=False),
        sa.Column("label", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(
            ["run_id", "label"],
            ["run_analysis.run_id", "run_analysis.label"],
            name=op.f("fk_threshold_run_id_label"),
        ),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_threshold_run_id")),
        sa.PrimaryKeyConstraint("run_id", "building", "limit_state", name=op.f("pk_threshold")),
    )
    op.create_table(
        "fragility_input",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("fragility_model_id", sa.String(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("fragility_point_id", sa.String(), nullable=True),
        sa.Column("label", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(
            ["fragility_model_id"],
            ["fragility_model.id"],
            name=op.f("fk_fragility_input_fragility_model_id"),
        ),
        sa.ForeignKeyConstraint(
            ["fragility_point_id"],
            ["fragility_point.id"],
            name=op.f("fk_fragility_input_fragility_point_id"),
        ),
        sa.ForeignKeyConstraint(
            ["run_id", "label"],
            ["run_analysis.run_id", "run_analysis.label"],
            name=op.f("fk_fragility_input_run_id_label"),
        ),
        sa.PrimaryKeyConstraint(
            "run_id", "fragility_model_id", "number", name=op.f("pk_fragility_input")
        ),
    )
    with op.batch_alter_table("run_analysis", schema=None) as batch_op:
        batch_op.add_column(sa.Column("record", sa.String(), nullable=True))
        batch_op.add_column(sa.Column("intensity_g", sa.Float(), nullable=True))
        batch_op.create_foreign_key(
            batch_op.f("fk_run_analysis_run_id_record"),
            "run_record",
            ["run_id", "record"],
            ["run_id", "record"],
        )
