"""The stochastic load model beside the histories that check it."""

from tracker.store.tables.base import Row, primary


class FloorSnapshot(Row, table=True):
    """A floor at an elastic history's largest roof movement, and the higher modes' part of it."""

    __tablename__ = "floor_snapshot"

    run_id: str = primary("run.id")
    building: str = primary()
    record: str = primary()
    floor: int = primary()
    level_m: float
    sway_m: float
    force_kn: float
    higher_sway_m: float
    higher_force_kn: float


class FloorStatistic(Row, table=True):
    """The mean and deviation of those, by the `model` or over the `records`."""

    __tablename__ = "floor_statistic"

    run_id: str = primary("run.id")
    building: str = primary()
    source: str = primary()
    floor: int = primary()
    level_m: float
    sway_m: float
    sway_sd_m: float
    force_kn: float
    force_sd_kn: float


class RoofStatistic(Row, table=True):
    """The mean and scatter of the peak roof displacement: by the `model`, or over histories that
    differ in their `records`, their `materials` or `both`."""

    __tablename__ = "roof_statistic"

    run_id: str = primary("run.id")
    building: str = primary()
    source: str = primary()
    intensity_g: float = primary()
    ductility: float
    n: int | None
    n_excluded: int | None
    roof_m: float | None
    displacement_ductility: float | None
    cov: float | None
    inelastic_cov: float | None


class ModalTrace(Row, table=True):
    """A stretch of one elastic history: the frame's roof, and its modes' oscillators."""

    __tablename__ = "modal_trace"

    run_id: str = primary("run.id")
    building: str = primary()
    series: str = primary()
    step: int = primary()
    time_s: float
    displacement_m: float
