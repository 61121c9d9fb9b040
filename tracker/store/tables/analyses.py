"""Analyses, what they produced, and the runs that used them."""

from sqlalchemy import BigInteger
from sqlmodel import Field

from tracker.store.tables.base import Row, link, one_of, primary, within

OUTCOMES = ("completed", "diverged", "crashed", "timed-out", "invalid-input")


class Analysis(Row, table=True):
    """One call of the solver. `key` hashes `procedure`, `revision`, `solver` and `inputs`;
    a rerun stores another row with the same key."""

    __tablename__ = "analysis"
    __table_args__ = (one_of("outcome", *OUTCOMES),)

    id: str = primary()
    key: str = Field(index=True)
    procedure: str
    revision: str
    solver: str
    inputs: str
    environment_id: str = link("environment.id")
    outcome: str
    stop_reason: str
    rescue_steps: int
    seconds: float
    log: str | None
    created_at: str
    row_count: int
    checksum_sum: int = Field(sa_type=BigInteger)


class RunAnalysis(Row, table=True):
    """A run's use of an analysis. It is `reused` if the run did not have to compute it."""

    __tablename__ = "run_analysis"
    __table_args__ = (within("run_building", "building"), within("sample", "building", "sample"))

    run_id: str = primary()
    label: str = primary()
    analysis_id: str = link("analysis.id")
    building: str
    load_pattern: str | None
    sample: int | None
    reused: bool


class CurvePoint(Row, table=True):
    """A pushover step. `drift_pct` is the largest storey drift."""

    __tablename__ = "curve_point"

    analysis_id: str = primary("analysis.id")
    step: int = primary()
    drift_pct: float | None
    roof_m: float | None
    base_shear_kn: float


class DamageEvent(Row, table=True):
    """Where on the curve something first happened, and in which member."""

    __tablename__ = "damage_event"

    analysis_id: str = primary("analysis.id")
    event: str = primary()
    member: str
    drift_pct: float
    roof_m: float
    base_shear_kn: float


class VibrationMode(Row, table=True):
    """A mode of the unloaded, uncracked model, with its share of the mass."""

    __tablename__ = "vibration_mode"

    analysis_id: str = primary("analysis.id")
    mode: int = primary()
    period_s: float
    mass_ratio: float


class FloorLoad(Row, table=True):
    """A floor's mass, and its share of a pushover's base shear."""

    __tablename__ = "floor_load"

    analysis_id: str = primary("analysis.id")
    floor: int = primary()
    level_m: float
    mass_t: float
    force_share: float | None
