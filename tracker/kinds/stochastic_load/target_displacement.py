"""The random target displacement of a pushover, after the stochastic load model of EURODYN 2014.

`ductility` is the intensity over that at which the nominal frame first yields, and `overstrength`
is the frame's strength over the nominal one.
"""

VALID_UP_TO = 8.0
"""The model holds while ductility over overstrength is no more than this."""


def target_factor(ductility: float, overstrength: float) -> float:
    """The mean roof displacement over the elastic one (its Eq. 18)."""
    return min(1.0, 0.7 + 0.3 * overstrength / ductility)


def target_cov(ductility: float, overstrength: float) -> float:
    """The coefficient of variation of the roof displacement (its Eq. 19)."""
    return min(max(0.06 * (ductility / overstrength - 1), 0.0), 0.30)
