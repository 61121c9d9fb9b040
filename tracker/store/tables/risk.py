"""Hazard curves, and the annual rates that they give with a run's fragility models."""

from sqlalchemy import CheckConstraint

from tracker.store.tables.base import Row, link, primary


class HazardCurve(Row, table=True):
    """A site's hazard in one intensity measure. `sha256` covers the measure and the points."""

    __tablename__ = "hazard_curve"

    id: str = primary()
    name: str
    im: str
    description: str
    source_file_id: str = link("source_file.id")
    sha256: str


class HazardPoint(Row, table=True):
    """How often an intensity is exceeded."""

    __tablename__ = "hazard_point"
    __table_args__ = (CheckConstraint("intensity_g > 0 AND annual_rate > 0", name="positive"),)

    hazard_curve_id: str = primary("hazard_curve.id")
    intensity_g: float = primary()
    annual_rate: float


class RiskResult(Row, table=True):
    """A fragility integrated over a hazard curve. It is about a finished run, and no part of it.
    `missed_share` estimates what the curve's range cuts off, over the rate."""

    __tablename__ = "risk_result"

    id: str = primary()
    about_run_id: str = link("run.id")
    fragility_model_id: str = link("fragility_model.id")
    hazard_curve_id: str = link("hazard_curve.id")
    basis: str
    annual_rate: float
    probability_50_years: float
    missed_share: float | None
    note: str | None
