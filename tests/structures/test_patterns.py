import math

import pytest

from tracker.structures.patterns import SwayMode, force_shares
from tracker.structures.spectra import gb50011_shape

MASSES, LEVELS = [2.0, 1.0], [3.0, 6.0]
# A shear building with storey stiffnesses 2k and k has the modes (1/2, 1) and (-1, 1).
MODES = [SwayMode(0.7, 8 / 9, (2 / 3, 4 / 3)), SwayMode(0.35, 1 / 9, (1 / 3, -1 / 3))]


@pytest.mark.parametrize(
    ("pattern", "roof"), [("uniform", 1 / 3), ("triangular", 1 / 2), ("first-mode", 1 / 2)]
)
def test_simple_patterns(pattern, roof):
    assert force_shares(pattern, MASSES, LEVELS, MODES, 0.35) == pytest.approx([1 - roof, roof])


def test_srss_takes_differences_of_storey_shears():
    first = 0.5**0.9
    base, top = math.hypot(first * 8 / 3, 1 / 3), math.hypot(first * 4 / 3, 1 / 3)
    assert force_shares("srss", MASSES, LEVELS, MODES, 0.35) == pytest.approx(
        [1 - top / base, top / base]
    )


def test_srss_stops_at_ninety_percent_of_the_mass():
    modes = [SwayMode(0.7, 0.91, MODES[0].shape), MODES[1]]
    assert force_shares("srss", MASSES, LEVELS, modes, 0.35) == pytest.approx([0.5, 0.5])


@pytest.mark.parametrize(
    ("period", "ordinate"), [(0, 0.45), (0.1, 1), (0.35, 1), (1.75, 0.23492), (6, 0.14992)]
)
def test_gb50011_break_points(period, ordinate):
    assert gb50011_shape(period, 0.35) == pytest.approx(ordinate, abs=1e-5)
    assert gb50011_shape(period + 1e-9, 0.35) == pytest.approx(ordinate, abs=1e-5)
