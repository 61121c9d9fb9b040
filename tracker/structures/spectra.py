"""Design spectra."""

STANDARD_GRAVITY_M_S2 = 9.80665


def gb50011_shape(period_s: float, corner_period_s: float) -> float:
    """The seismic influence coefficient over its maximum, at 5% damping (GB 50011-2010, 5.1.5).

    The code's curve ends at 6 s; longer periods keep that last value.
    """
    if period_s < 0.1:
        return 0.45 + 5.5 * period_s
    if period_s <= corner_period_s:
        return 1.0
    if period_s <= 5 * corner_period_s:
        return float((corner_period_s / period_s) ** 0.9)
    return float(0.2**0.9 - 0.02 * (min(period_s, 6.0) - 5 * corner_period_s))
