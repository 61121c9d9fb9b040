"""Turns what FORM, SORM and sampling found into rows, and says where they disagree."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np
from scipy import special
from sqlalchemy import Connection

from tracker.probability.form import FormResult, SormResult, importances
from tracker.probability.joint import Joint
from tracker.probability.simulation import Estimate
from tracker.store import rows

APPROXIMATION_ALLOWANCE = 0.05
"""FORM and SORM have no error of their own. They are allowed this share of the smaller tail."""
SAMPLING_ALLOWANCE = 3.29 / 1.96
"""Widens a 95% interval to 99.9%, so that a sweep of many cases raises no false alarms."""


@dataclass
class Finding:
    """One method's result: columns of `reliability_result`, and what it was computed from."""

    columns: dict[str, Any]
    notes: list[str] = field(default_factory=list)
    search: FormResult | None = None
    labels: Sequence[str] = ()


def finding_of(result: FormResult | SormResult | Estimate) -> Finding:
    finding = Finding({"evaluations": result.evaluations, "n_excluded": 0})
    beta = pf = None
    if isinstance(result, FormResult):
        finding.search = result
        if result.problem is None:
            beta, pf = result.last.beta, special.ndtr(-result.last.beta)
    elif result.pf is not None:
        beta, pf = -special.ndtri(result.pf), result.pf
    finding.columns |= {"beta": beta, "pf": pf, "converged": result.problem is None}
    if result.problem is not None:
        finding.notes.append(f"No estimate: {result.problem}.")
    if isinstance(result, Estimate):
        finding.columns |= {"cov": result.cov, "pf_low": result.low, "pf_high": result.high}
        finding.columns["n_excluded"] = result.excluded
        if result.excluded:
            finding.notes.append("g has no value at some samples, which are left out.")
    return finding


def note_disagreements(findings: Mapping[str, Finding]) -> None:
    ranges = {method: _credible(each.columns) for method, each in findings.items()}
    others: dict[str, list[str]] = {method: [] for method in findings}
    for (first, one), (second, other) in combinations(ranges.items(), 2):
        if one and other and (one[1] < other[0] or other[1] < one[0]):
            others[first].append(second)
            others[second].append(first)
    for method, names in others.items():
        if names:
            findings[method].notes.append(
                f"Disagrees with {' and '.join(names)} beyond their error."
            )


def _credible(columns: Mapping[str, Any]) -> tuple[float, float] | None:
    pf, low, high = columns["pf"], columns.get("pf_low"), columns.get("pf_high")
    if low is None or high is None:
        if pf is None:
            return None
        allowance = APPROXIMATION_ALLOWANCE * min(pf, 1 - pf)
        return pf - allowance, pf + allowance
    centre = pf if pf is not None else (0.0 if low == 0 else 1.0)
    return centre + SAMPLING_ALLOWANCE * (low - centre), centre + SAMPLING_ALLOWANCE * (
        high - centre
    )


def store_finding(
    connection: Connection,
    place: Mapping[str, Any],
    finding: Finding,
    joint: Joint,
    surface_ids: Sequence[str] = (),
) -> dict[str, str]:
    """`place` has the columns that say which case and method it is. Returns the columns by which
    other rows refer to the result."""
    row = {**place, **finding.columns, "note": " ".join(finding.notes) or None}
    [stored] = rows.insert(connection, "reliability_result", [row])
    owner = {"run_id": stored["run_id"], "reliability_result_id": stored["id"]}
    inputs = [{"response_surface_id": each} for each in surface_ids]
    inputs += [{"label": label} for label in dict.fromkeys(finding.labels)]
    numbered = [{"number": number, **each} for number, each in enumerate(inputs)]
    rows.insert(connection, "reliability_input", numbered, **owner)
    if finding.search is not None and finding.search.iterations:
        _store_search(connection, owner, finding.search, joint)
    return owner


def _store_search(
    connection: Connection, owner: Mapping[str, str], search: FormResult, joint: Joint
) -> None:
    steps = [
        {"iteration": number, "beta": step.beta, "g": step.g, "evaluations": step.evaluations}
        for number, step in enumerate(search.iterations)
    ]
    rows.insert(connection, "form_iteration", steps, **owner)
    path = joint.from_standard(np.array([step.point for step in search.iterations]))
    points = [
        {"iteration": number, "variable": name, "value": value}
        for number, values in enumerate(path)
        for name, value in zip(joint.names, values, strict=True)
    ]
    rows.insert(connection, "form_point", points, **owner)
    if search.problem is not None:
        return
    standard = search.last.beta * search.last.direction
    [values] = joint.from_standard(standard[None, :])
    design = []
    for index, share in enumerate(importances(search, joint.cholesky)):
        mean, value = joint.marginals[index].mean, values[index]
        factor = None if mean * value <= 0 else value / mean if share >= 0 else mean / value
        design.append(
            {"variable": joint.names[index], "position": index, "value": value}
            | {"standard": standard[index], "importance": share**2, "partial_factor": factor}
            | {"acts_as": "neither" if abs(share) < 1e-9 else "load" if share > 0 else "resistance"}
        )
    rows.insert(connection, "design_point", design, **owner)
