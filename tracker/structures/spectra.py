"""Design spectra."""

STANDARD_GRAVITY_M_S2 = 9.80665
# S, TB, TC and TD by spectrum type and ground class (EN 1998-1, Tables 3.2 and 3.3).
EN1998_PARAMETERS = {
    1: {
        "A": (1.0, 0.15, 0.4, 2.0),
        "B": (1.2, 0.15, 0.5, 2.0),
        "C": (1.15, 0.2, 0.6, 2.0),
        "D": (1.35, 0.2, 0.8, 2.0),
        "E": (1.4, 0.15, 0.5, 2.0),
    },
    2: {
        "A": (1.0, 0.05, 0.25, 1.2),
        "B": (1.35, 0.05, 0.25, 1.2),
        "C": (1.5, 0.1, 0.25, 1.2),
        "D": (1.8, 0.1, 0.3, 1.2),
        "E": (1.6, 0.05, 0.25, 1.2),
    },
}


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


def en1998_shape(period_s: float, spectrum_type: int, ground: str) -> float:
    """The elastic spectrum over ag, at 5% damping (EN 1998-1, 3.2.2.2), with the recommended
    parameters. Its last branch goes on beyond the code's 4 s."""
    soil, start_s, corner_s, flat_s = EN1998_PARAMETERS[spectrum_type][ground]
    if period_s <= start_s:
        return soil * (1 + 1.5 * period_s / start_s)
    return 2.5 * soil * min(1.0, corner_s / period_s, corner_s * flat_s / period_s**2)
