"""What the checks of a user's model find."""

from dataclasses import dataclass, field


@dataclass
class Findings:
    """`doubts` are rows of warnings. `reaction_kn` is what the supports carry under gravity, and
    `estimate_s` the period by Rayleigh's quotient. `damping` has a ratio for each mode."""

    doubts: list[dict[str, str]] = field(default_factory=list)
    reaction_kn: float | None = None
    estimate_s: float | None = None
    damping: list[float] = field(default_factory=list)
    fitting_units: list[str] = field(default_factory=list)

    def doubt(self, code: str, message: str) -> None:
        self.doubts.append({"code": code, "message": message})
