import math

import pytest

from tests.support import wave
from tracker.structures.intensity import MEASURES, measure_named
from tracker.structures.motion import Motion


@pytest.mark.parametrize("text", [example for kind in MEASURES for example in kind.examples])
def test_every_measure_has_one_spelling_and_scales_with_its_record(text):
    assert measure_named(f" {text.lower()}").name == text
    measure = measure_named(text).for_building(0.5)
    assert measure_named(measure.name) == measure
    once, twice = (measure.of(Motion(0.02, scale * wave(1))) for scale in (1, 2))
    assert once > 0 and twice == pytest.approx(2 * once)


def test_a_period_is_limited_only_where_a_user_writes_it():
    stored = measure_named("SA(T1)").for_building(25.004).name
    assert measure_named(stored, math.inf).period_s == 25
    with pytest.raises(ValueError, match='write "PGA"'):
        measure_named(stored)
