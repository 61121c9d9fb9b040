"""Random variables and their correlations, as a study file gives them."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Self

from pydantic import Field, model_validator

from tracker.probability.joint import ImpossibleCorrelationError, Joint
from tracker.probability.marginals import Family, Marginal
from tracker.spec.base import (
    ONE_OR_MORE,
    Name,
    Number,
    Positive,
    Spec,
    SpecError,
    Text,
    require_choice,
)

MOST_VARIABLES = 200
LARGEST_COV = 3.0
SMALLEST_COV = 1e-6
LARGEST_MOMENT = 1e100


class Variable(Spec):
    """A random variable. `mean`, `sd` and `cov` are moments of the variable itself, whatever its
    distribution.

    `sets` names the building's parameters that take its value, and `scales` those that are
    multiplied by its value over its mean.
    """

    distribution: Family
    mean: Annotated[Number, Field(gt=-LARGEST_MOMENT, lt=LARGEST_MOMENT)]
    sd: Annotated[Positive, Field(lt=LARGEST_MOMENT)] | None = None
    cov: Positive | None = None
    unit: Text = ""
    sets: Annotated[tuple[Name, ...], ONE_OR_MORE] = ()
    scales: Annotated[tuple[Name, ...], ONE_OR_MORE] = ()

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if (self.sd is None) == (self.cov is None):
            raise SpecError("needs either sd or cov, and not both.")
        if self.cov is not None and self.cov > LARGEST_COV:
            raise SpecError(
                f"is {self.cov:g}; a coefficient of variation is a fraction. "
                f"Did you mean {self.cov / 100:g}?",
                "cov",
            )
        if self.mean == 0 and (self.cov is not None or self.scales):
            raise SpecError("is 0, so neither cov nor scales has a meaning. Give sd.", "mean")
        positive = self.distribution in ("lognormal", "gamma", "weibull")
        if positive and self.mean <= 0:
            raise SpecError(
                f"is {self.mean:g}; a {self.distribution} variable is positive.", "mean"
            )
        if self.marginal.sd <= SMALLEST_COV * abs(self.mean):
            raise SpecError("has next to no scatter. Make it a constant instead.")
        if positive and self.marginal.sd > 100 * self.mean:
            raise SpecError("is over 100 times the mean. Are they in the same unit?", "sd")
        return self

    @property
    def marginal(self) -> Marginal:
        return Marginal(self.distribution, self.mean, self.sd or abs(self.mean) * (self.cov or 0))


class Correlation(Spec):
    """Pearson's correlation between two variables themselves."""

    between: tuple[Name, Name]
    rho: Annotated[Number, Field(gt=-1, lt=1)]


def joint_of(variables: Mapping[str, Variable], correlations: Sequence[Correlation]) -> Joint:
    """The variables' joint distribution. Raises SpecError for a correlation that cannot hold."""
    pairs: dict[tuple[str, str], float] = {}
    for index, correlation in enumerate(correlations):
        first, second = correlation.between
        for name in correlation.between:
            require_choice(name, variables, "correlations", index, "between")
        if first == second or (first, second) in pairs or (second, first) in pairs:
            raise SpecError("must name a new pair of two variables.", "correlations", index)
        pairs[first, second] = correlation.rho
    try:
        return Joint({name: variable.marginal for name, variable in variables.items()}, pairs)
    except ImpossibleCorrelationError as error:
        raise SpecError(f"are impossible: {error}.", "correlations") from None
