import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tracker.spec.base import SpecError
from tracker.spec.formulas import Formula


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2 + 3 * x^2", 50),
        ("-x**2", -16),
        ("2^3^2", 512),
        ("x - 1 - 1", 2),
        ("x / 2 / 2", 1),
        ("min(x, 9, 3) + max(-1, abs(-x))", 7),
        ("log(exp(sqrt(x))) * pi", 2 * math.pi),
        ("1.5e-1 * lambda +\n μ", 3.3),
        ("9^9^9^9", math.inf),
        ("+".join(["x"] * 900), 3600),
    ],
    ids=range(10),
)
def test_arithmetic(text, value):
    assert Formula(text)({"x": np.array(4.0), "lambda": 2, "μ": 3}) == pytest.approx(value)


@pytest.mark.parametrize(
    "text",
    [
        *(
            "__import__('os')",
            "x.real",
            "x[0]",
            "open(x)",
            "x < 1",
            "x if x else 1",
            "(x, 1)",
            "x // 2",
        ),
        *("", "2 x", "sqrt(1, 2)", "min(1)", "sqrt(*x)", "sqrt(x)(x)", "1,5", "max(x, **x)", "()"),
        *("(" * 60 + "x" + ")" * 60, "x+" * 1500 + "x"),
    ],
    ids=range(19),
)
def test_anything_else_is_refused(text):
    with pytest.raises(SpecError):
        Formula(text)


@given(
    st.lists(st.sampled_from([*"x1.e+-*/^(), ", "sqrt(", "max(", "é", "\0"]), max_size=12).map(
        "".join
    )
)
def test_any_text_is_a_formula_or_a_clear_error(text):
    try:
        formula = Formula(text)
    except SpecError as error:
        assert str(error).endswith(".")
    else:
        assert np.shape(formula(dict.fromkeys(formula.names, 1.5))) == ()
