"""What a user says about a hazard file."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

Value = TypeVar("Value")


@dataclass(frozen=True)
class HazardOptions:
    """What a file may not say: its measure, the unit of its intensities, and whether its `values`
    are a rate, a probability in `years` or a return period. `im`, `site` and `fractile` choose among
    its curves, and `columns` are the intensity and the frequency."""

    im: str | None = None
    unit: str | None = None
    values: str | None = None
    years: float | None = None
    site: int | str | None = None
    decimal: str | None = None
    fractile: float | str | None = None
    columns: Sequence[int | str] = ()

    def refuse(self, form: str, *names: str) -> None:
        """Raises ValueError if one of these options is given, as it does not apply to the form."""
        for name in names:
            if getattr(self, name):
                raise ValueError(f"is {form}, so --{name} does not apply. Leave it out")


def stated_or_given(what: str, flag: str, stated: Value | None, given: Value | None) -> Value:
    """What the file states, or else what the user gave. If there are both, they must agree."""
    if stated is not None and given is not None and stated != given:
        raise ValueError(f"gives {stated}, but {flag} is {given}")
    value = given if stated is None else stated
    if value is None:
        raise ValueError(f"does not give {what}. Give it with {flag}")
    return value
