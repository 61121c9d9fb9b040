"""Runs, samples, analyses, limit states and capacity models."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "building",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("parent", sa.String(), nullable=True),
        sa.Column("type", sa.String(), nullable=False),
        sa.Column("material", sa.String(), nullable=True),
        sa.Column("storeys", sa.Integer(), nullable=True),
        sa.Column("height_m", sa.Float(), nullable=True),
        sa.Column("hash", sa.String(), nullable=False),
        sa.Column("definition", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_building")),
    )
    op.create_index("ix_building_name", "building", ["name"])

    op.create_table(
        "environment",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("python", sa.String(), nullable=False),
        sa.Column("platform", sa.String(), nullable=False),
        sa.Column("cpu", sa.String(), nullable=False),
        sa.Column("solver", sa.String(), nullable=True),
        sa.Column("seistrack", sa.String(), nullable=True),
        sa.Column("code_commit", sa.String(), nullable=True),
        sa.Column("code_dirty", sa.Boolean(), nullable=True),
        sa.Column("packages", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_environment")),
    )
    op.create_table(
        "study",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("title", sa.String(), nullable=False),
        sa.Column("citation", sa.String(), nullable=True),
        sa.Column("exhibits", sa.String(), nullable=True),
        sa.Column("hash", sa.String(), nullable=False),
        sa.Column("definition", sa.String(), nullable=False),
        sa.Column("source", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_study")),
    )
    op.create_index("ix_study_hash", "study", ["hash"])
    op.create_index("ix_study_name", "study", ["name"])

    op.create_table(
        "analysis",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("procedure", sa.String(), nullable=False),
        sa.Column("revision", sa.String(), nullable=False),
        sa.Column("solver", sa.String(), nullable=False),
        sa.Column("inputs", sa.String(), nullable=False),
        sa.Column("environment_id", sa.String(), nullable=False),
        sa.Column("outcome", sa.String(), nullable=False),
        sa.Column("stop_reason", sa.String(), nullable=False),
        sa.Column("rescue_steps", sa.Integer(), nullable=False),
        sa.Column("seconds", sa.Float(), nullable=False),
        sa.Column("log", sa.String(), nullable=True),
        sa.Column("created_at", sa.String(), nullable=False),
        sa.Column("row_count", sa.Integer(), nullable=False),
        sa.Column("checksum_sum", sa.BigInteger(), nullable=False),
        sa.CheckConstraint(
            "outcome IN ('completed', 'diverged', 'crashed', 'timed-out', 'invalid-input')",
            name=op.f("ck_analysis_outcome"),
        ),
        sa.ForeignKeyConstraint(
            ["environment_id"], ["environment.id"], name=op.f("fk_analysis_environment_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_analysis")),
    )
    op.create_index("ix_analysis_environment_id", "analysis", ["environment_id"])
    op.create_index("ix_analysis_key", "analysis", ["key"])

    op.create_table(
        "run",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("study_id", sa.String(), nullable=False),
        sa.Column("environment_id", sa.String(), nullable=False),
        sa.Column("parent_run_id", sa.String(), nullable=True),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("seed", sa.String(), nullable=False),
        sa.Column("command", sa.String(), nullable=False),
        sa.Column("started_at", sa.String(), nullable=False),
        sa.Column("finished_at", sa.String(), nullable=True),
        sa.Column("error", sa.String(), nullable=True),
        sa.CheckConstraint(
            "status IN ('running', 'interrupted', 'failed', 'finished')", name=op.f("ck_run_status")
        ),
        sa.ForeignKeyConstraint(
            ["environment_id"], ["environment.id"], name=op.f("fk_run_environment_id")
        ),
        sa.ForeignKeyConstraint(["parent_run_id"], ["run.id"], name=op.f("fk_run_parent_run_id")),
        sa.ForeignKeyConstraint(["study_id"], ["study.id"], name=op.f("fk_run_study_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_run")),
    )
    op.create_index("ix_run_environment_id", "run", ["environment_id"])
    op.create_index("ix_run_parent_run_id", "run", ["parent_run_id"])
    op.create_index("ix_run_study_id", "run", ["study_id"])

    op.create_table(
        "capacity_model",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("building", sa.String(), nullable=False),
        sa.Column("load_pattern", sa.String(), nullable=False),
        sa.Column("limit_state", sa.String(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("method", sa.String(), nullable=False),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("n", sa.Integer(), nullable=False),
        sa.Column("n_censored", sa.Integer(), nullable=False),
        sa.Column("n_excluded", sa.Integer(), nullable=False),
        sa.Column("unit", sa.String(), nullable=False),
        sa.Column("median", sa.Float(), nullable=True),
        sa.Column("median_low", sa.Float(), nullable=True),
        sa.Column("median_high", sa.Float(), nullable=True),
        sa.Column("beta_c", sa.Float(), nullable=True),
        sa.Column("beta_c_low", sa.Float(), nullable=True),
        sa.Column("beta_c_high", sa.Float(), nullable=True),
        sa.Column("mean", sa.Float(), nullable=True),
        sa.Column("sd", sa.Float(), nullable=True),
        sa.Column("median_model", sa.Float(), nullable=True),
        sa.Column("difference_ratio", sa.Float(), nullable=True),
        sa.CheckConstraint("median > 0 AND beta_c >= 0", name=op.f("ck_capacity_model_lognormal")),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_capacity_model_run_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_capacity_model")),
        sa.UniqueConstraint(
            "run_id",
            "building",
            "load_pattern",
            "limit_state",
            "method",
            name=op.f("uq_capacity_model"),
        ),
    )
    op.create_index("ix_capacity_model_run_id", "capacity_model", ["run_id"])

    op.create_table(
        "claim",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("claim", sa.String(), nullable=False),
        sa.Column("query", sa.String(), nullable=False),
        sa.Column("holds", sa.Boolean(), nullable=True),
        sa.Column("evidence", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_claim_run_id")),
        sa.PrimaryKeyConstraint("run_id", "position", name=op.f("pk_claim")),
    )
    op.create_table(
        "correlation",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("building", sa.String(), nullable=False),
        sa.Column("first_variable", sa.String(), nullable=False),
        sa.Column("second_variable", sa.String(), nullable=False),
        sa.Column("rho", sa.Float(), nullable=False),
        sa.Column("normal_rho", sa.Float(), nullable=False),
        sa.CheckConstraint("rho > -1 AND rho < 1", name=op.f("ck_correlation_rho")),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_correlation_run_id")),
        sa.PrimaryKeyConstraint(
            "run_id", "building", "first_variable", "second_variable", name=op.f("pk_correlation")
        ),
    )
    op.create_table(
        "curve_point",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("analysis_id", sa.String(), nullable=False),
        sa.Column("step", sa.Integer(), nullable=False),
        sa.Column("drift_pct", sa.Float(), nullable=True),
        sa.Column("roof_m", sa.Float(), nullable=True),
        sa.Column("base_shear_kn", sa.Float(), nullable=False),
        sa.ForeignKeyConstraint(
            ["analysis_id"], ["analysis.id"], name=op.f("fk_curve_point_analysis_id")
        ),
        sa.PrimaryKeyConstraint("analysis_id", "step", name=op.f("pk_curve_point")),
    )
    op.create_table(
        "damage_event",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("analysis_id", sa.String(), nullable=False),
        sa.Column("event", sa.String(), nullable=False),
        sa.Column("member", sa.String(), nullable=False),
        sa.Column("drift_pct", sa.Float(), nullable=False),
        sa.Column("roof_m", sa.Float(), nullable=False),
        sa.Column("base_shear_kn", sa.Float(), nullable=False),
        sa.ForeignKeyConstraint(
            ["analysis_id"], ["analysis.id"], name=op.f("fk_damage_event_analysis_id")
        ),
        sa.PrimaryKeyConstraint("analysis_id", "event", name=op.f("pk_damage_event")),
    )
    op.create_table(
        "floor_load",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("analysis_id", sa.String(), nullable=False),
        sa.Column("floor", sa.Integer(), nullable=False),
        sa.Column("level_m", sa.Float(), nullable=False),
        sa.Column("mass_t", sa.Float(), nullable=False),
        sa.Column("force_share", sa.Float(), nullable=True),
        sa.ForeignKeyConstraint(
            ["analysis_id"], ["analysis.id"], name=op.f("fk_floor_load_analysis_id")
        ),
        sa.PrimaryKeyConstraint("analysis_id", "floor", name=op.f("pk_floor_load")),
    )
    op.create_table(
        "mirror_link",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("mlflow_experiment_id", sa.String(), nullable=False),
        sa.Column("mlflow_run_id", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_mirror_link_run_id")),
        sa.PrimaryKeyConstraint("run_id", name=op.f("pk_mirror_link")),
    )
    op.create_table(
        "published_value",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("exhibit", sa.String(), nullable=False),
        sa.Column("row_key", sa.String(), nullable=False),
        sa.Column("column_key", sa.String(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("published", sa.Float(), nullable=False),
        sa.Column("computed", sa.Float(), nullable=True),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_published_value_run_id")),
        sa.PrimaryKeyConstraint(
            "run_id", "exhibit", "row_key", "column_key", name=op.f("pk_published_value")
        ),
    )
    op.create_table(
        "random_variable",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("building", sa.String(), nullable=False),
        sa.Column("variable", sa.String(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("distribution", sa.String(), nullable=False),
        sa.Column("mean", sa.Float(), nullable=False),
        sa.Column("sd", sa.Float(), nullable=False),
        sa.Column("unit", sa.String(), nullable=False),
        sa.Column("parameters", sa.String(), nullable=False),
        sa.CheckConstraint("sd > 0", name=op.f("ck_random_variable_sd")),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_random_variable_run_id")),
        sa.PrimaryKeyConstraint("run_id", "building", "variable", name=op.f("pk_random_variable")),
    )
    op.create_table(
        "run_building",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("building", sa.String(), nullable=False),
        sa.Column("building_id", sa.String(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["building_id"], ["building.id"], name=op.f("fk_run_building_building_id")
        ),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_run_building_run_id")),
        sa.PrimaryKeyConstraint("run_id", "building", name=op.f("pk_run_building")),
    )
    op.create_index("ix_run_building_building_id", "run_building", ["building_id"])

    op.create_table(
        "sample",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("building", sa.String(), nullable=False),
        sa.Column("sample", sa.Integer(), nullable=False),
        sa.Column("role", sa.String(), nullable=False),
        sa.Column("axis", sa.String(), nullable=True),
        sa.Column("weight", sa.Float(), nullable=True),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_sample_run_id")),
        sa.PrimaryKeyConstraint("run_id", "building", "sample", name=op.f("pk_sample")),
    )
    op.create_table(
        "seal",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("table_name", sa.String(), nullable=False),
        sa.Column("row_count", sa.Integer(), nullable=False),
        sa.Column("checksum_sum", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_seal_run_id")),
        sa.PrimaryKeyConstraint("run_id", "table_name", name=op.f("pk_seal")),
    )
    op.create_table(
        "study_input",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("input", sa.String(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("value", sa.String(), nullable=False),
        sa.Column("mark", sa.String(), nullable=True),
        sa.Column("note", sa.String(), nullable=True),
        sa.CheckConstraint("mark IN ('published', 'assumed')", name=op.f("ck_study_input_mark")),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_study_input_run_id")),
        sa.PrimaryKeyConstraint("run_id", "input", name=op.f("pk_study_input")),
    )
    op.create_table(
        "verdict",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("verdict", sa.String(), nullable=False),
        sa.Column("tolerance", sa.Float(), nullable=False),
        sa.Column("recomputed", sa.Integer(), nullable=False),
        sa.Column("analyses", sa.Integer(), nullable=False),
        sa.Column("values_compared", sa.Integer(), nullable=False),
        sa.Column("values_changed", sa.Integer(), nullable=False),
        sa.CheckConstraint(
            "verdict IN ('identical', 'within tolerance', 'differs')",
            name=op.f("ck_verdict_verdict"),
        ),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_verdict_run_id")),
        sa.PrimaryKeyConstraint("run_id", name=op.f("pk_verdict")),
    )
    op.create_table(
        "vibration_mode",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("analysis_id", sa.String(), nullable=False),
        sa.Column("mode", sa.Integer(), nullable=False),
        sa.Column("period_s", sa.Float(), nullable=False),
        sa.Column("mass_ratio", sa.Float(), nullable=False),
        sa.ForeignKeyConstraint(
            ["analysis_id"], ["analysis.id"], name=op.f("fk_vibration_mode_analysis_id")
        ),
        sa.PrimaryKeyConstraint("analysis_id", "mode", name=op.f("pk_vibration_mode")),
    )
    op.create_table(
        "difference",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("place", sa.String(), nullable=False),
        sa.Column("stored", sa.String(), nullable=False),
        sa.Column("recomputed", sa.String(), nullable=False),
        sa.Column("relative", sa.Float(), nullable=True),
        sa.ForeignKeyConstraint(["run_id"], ["verdict.run_id"], name=op.f("fk_difference_run_id")),
        sa.PrimaryKeyConstraint("run_id", "position", name=op.f("pk_difference")),
    )
    op.create_table(
        "run_analysis",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("label", sa.String(), nullable=False),
        sa.Column("analysis_id", sa.String(), nullable=False),
        sa.Column("building", sa.String(), nullable=False),
        sa.Column("load_pattern", sa.String(), nullable=True),
        sa.Column("sample", sa.Integer(), nullable=True),
        sa.Column("reused", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["analysis_id"], ["analysis.id"], name=op.f("fk_run_analysis_analysis_id")
        ),
        sa.ForeignKeyConstraint(
            ["run_id", "building", "sample"],
            ["sample.run_id", "sample.building", "sample.sample"],
            name=op.f("fk_run_analysis_run_id_building_sample"),
        ),
        sa.ForeignKeyConstraint(
            ["run_id", "building"],
            ["run_building.run_id", "run_building.building"],
            name=op.f("fk_run_analysis_run_id_building"),
        ),
        sa.PrimaryKeyConstraint("run_id", "label", name=op.f("pk_run_analysis")),
    )
    op.create_index("ix_run_analysis_analysis_id", "run_analysis", ["analysis_id"])

    op.create_table(
        "sample_value",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("building", sa.String(), nullable=False),
        sa.Column("sample", sa.Integer(), nullable=False),
        sa.Column("variable", sa.String(), nullable=False),
        sa.Column("drawn", sa.Float(), nullable=False),
        sa.Column("value", sa.Float(), nullable=False),
        sa.ForeignKeyConstraint(
            ["run_id", "building", "sample"],
            ["sample.run_id", "sample.building", "sample.sample"],
            name=op.f("fk_sample_value_run_id_building_sample"),
        ),
        sa.ForeignKeyConstraint(
            ["run_id", "building", "variable"],
            ["random_variable.run_id", "random_variable.building", "random_variable.variable"],
            name=op.f("fk_sample_value_run_id_building_variable"),
        ),
        sa.PrimaryKeyConstraint(
            "run_id", "building", "sample", "variable", name=op.f("pk_sample_value")
        ),
    )
    op.create_table(
        "sensitivity",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("capacity_model_id", sa.String(), nullable=False),
        sa.Column("variable", sa.String(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("variable_group", sa.String(), nullable=False),
        sa.Column("share", sa.Float(), nullable=False),
        sa.ForeignKeyConstraint(
            ["capacity_model_id"],
            ["capacity_model.id"],
            name=op.f("fk_sensitivity_capacity_model_id"),
        ),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_sensitivity_run_id")),
        sa.PrimaryKeyConstraint(
            "run_id", "capacity_model_id", "variable", name=op.f("pk_sensitivity")
        ),
    )
    op.create_table(
        "limit_state",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("label", sa.String(), nullable=False),
        sa.Column("limit_state", sa.String(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("criterion", sa.String(), nullable=False),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("drift_pct", sa.Float(), nullable=True),
        sa.Column("base_shear_kn", sa.Float(), nullable=True),
        sa.Column("capacity", sa.Float(), nullable=True),
        sa.Column("unit", sa.String(), nullable=False),
        sa.Column("lower_bound", sa.Boolean(), nullable=False),
        sa.CheckConstraint(
            "status IN ('reached', 'curve-end', 'not-reached')", name=op.f("ck_limit_state_status")
        ),
        sa.ForeignKeyConstraint(
            ["run_id", "label"],
            ["run_analysis.run_id", "run_analysis.label"],
            name=op.f("fk_limit_state_run_id_label"),
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_limit_state")),
        sa.UniqueConstraint("run_id", "label", "limit_state", name=op.f("uq_limit_state")),
    )
    op.create_table(
        "capacity_input",
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("capacity_model_id", sa.String(), nullable=False),
        sa.Column("limit_state_id", sa.String(), nullable=False),
        sa.Column("role", sa.String(), nullable=False),
        sa.CheckConstraint(
            "role IN ('value', 'lower-bound', 'excluded', 'median-model')",
            name=op.f("ck_capacity_input_role"),
        ),
        sa.ForeignKeyConstraint(
            ["capacity_model_id"],
            ["capacity_model.id"],
            name=op.f("fk_capacity_input_capacity_model_id"),
        ),
        sa.ForeignKeyConstraint(
            ["limit_state_id"], ["limit_state.id"], name=op.f("fk_capacity_input_limit_state_id")
        ),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_capacity_input_run_id")),
        sa.PrimaryKeyConstraint(
            "run_id", "capacity_model_id", "limit_state_id", name=op.f("pk_capacity_input")
        ),
    )
