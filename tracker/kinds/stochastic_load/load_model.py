"""The stochastic seismic load on one building, from its stored modes and the study's spectrum."""

import math
from dataclasses import dataclass

import numpy as np

from tracker.assessment.histories import building_modes
from tracker.engine.context import Point, RunContext
from tracker.hashing import rounded
from tracker.kinds.stochastic_load.keys import PushoverFragilityStudy
from tracker.probability.streams import Array
from tracker.structures.intensity import measure_named
from tracker.structures.spectra import STANDARD_GRAVITY_M_S2


@dataclass(frozen=True)
class LoadModel:
    """A building's modal loads. `shapes` has a row for each mode: its participation factor times
    its floors' movement. `sa_g` has each mode's spectral acceleration when the intensity measure
    `im` is 1 g, and `design_g` is that measure on the spectrum as given."""

    im: str
    design_g: float
    levels_m: Array
    masses_t: Array
    periods_s: Array
    shapes: Array
    sa_g: Array
    peak_factor: float

    def accelerations(self, point: Point) -> list[float]:
        """A sample's modal accelerations over the first mode's: 1, then a random one for each."""
        draws = [point.values.get(f"mode_{number}", 0.0) for number in range(2, len(self.sa_g) + 1)]
        higher = np.array(draws) * self.sa_g[1:] / self.peak_factor / self.sa_g[0]
        return [1.0, *map(rounded, higher)]

    def modal_forces_kn(self, intensity_g: float) -> Array:
        """The floor forces of each mode, as a row, at its spectral acceleration."""
        spectral_m_s2 = intensity_g * STANDARD_GRAVITY_M_S2 * self.sa_g
        return spectral_m_s2[:, None] * self.shapes * self.masses_t

    def modal_sways_m(self, intensity_g: float) -> Array:
        spectral_m_s2 = intensity_g * STANDARD_GRAVITY_M_S2 * self.sa_g
        spectral_m = spectral_m_s2 * (self.periods_s / (2 * math.pi)) ** 2
        return spectral_m[:, None] * self.shapes

    def elastic_roof_m(self, intensity_g: float) -> float:
        return float(self.modal_sways_m(intensity_g)[0, -1])


def load_model(context: RunContext, study: PushoverFragilityStudy, building: str) -> LoadModel:
    modes = building_modes(context, building)
    modal_id = modes[0]["analysis_id"]
    query = "SELECT * FROM v_floor WHERE analysis_id = :id ORDER BY floor"
    floors = context.database.select(query, id=modal_id)
    query = "SELECT * FROM v_mode_shape WHERE analysis_id = :id ORDER BY mode, floor, node"
    nodes = context.database.select(query, id=modal_id)
    by_node = np.array([row["along"] for row in nodes]).reshape(len(modes), len(floors), -1)
    moves = by_node.mean(axis=2)
    masses_t = np.array([floor["mass_t"] for floor in floors])
    participation = (moves * masses_t).sum(axis=1) / (moves**2 * masses_t).sum(axis=1)
    periods_s = np.array([mode["period_s"] for mode in modes])
    measure = measure_named(study.intensity).for_building(periods_s[0])
    design_g = study.spectrum.at(measure.period_s or 0.0)
    return LoadModel(
        measure.name,
        design_g,
        np.array([floor["level_m"] for floor in floors]),
        masses_t,
        periods_s,
        participation[:, None] * moves,
        np.array([study.spectrum.at(period) for period in periods_s]) / design_g,
        study.peak_factor,
    )
