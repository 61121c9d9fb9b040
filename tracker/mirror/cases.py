"""What MLflow is told about a run: one parent and a child for each case, read from the views.

A name means the same in every study, so that runs of different studies can be compared.
"""

import json
from dataclasses import dataclass, field
from typing import Any

from tracker.names import slug
from tracker.spec.base import dotted
from tracker.spec.study import POOLED
from tracker.spec.tables import leaves
from tracker.store.database import Database, Record, split
from tracker.store.doubts import warnings_of

LONGEST_PARAMETER = 5000


@dataclass
class Case:
    """One MLflow run. A metric with several values has one for each step."""

    name: str
    parameters: dict[str, str] = field(default_factory=dict)
    metrics: dict[str, list[float]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def describe(self, **parameters: Any) -> None:
        for key, value in parameters.items():
            if value is not None:
                text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
                self.parameters[slug(key)] = text[:LONGEST_PARAMETER]

    def measure(self, value: float | None, *name: str) -> None:
        if value is not None:
            self.metrics.setdefault("/".join(map(slug, name)), []).append(float(value))


class Cases:
    """The parent holds the study's settings and whatever is pooled over all of it."""

    def __init__(self, database: Database, run: Record) -> None:
        self._database, self._run = database, run
        self._buildings = {row["building"]: row for row in self._rows("v_run_building")}
        study = json.loads(run["study_definition"])
        self._shared = {"study": run["study"], "kind": run["kind"], "seed": run["seed"]}
        settings = {
            k: v for k, v in study.items() if k not in ("name", "paper", "marks", "buildings")
        }
        self._shared |= _flat({key: settings[key] for key in ("sampling",) if key in settings})
        self.parent = Case(run["study"] + (" (rerun)" if run["parent_run_id"] else ""))
        self.parent.describe(**_flat(settings) | self._shared, building=POOLED)
        self.children: dict[tuple[tuple[str, str], ...], Case] = {}
        self._add_analyses()
        self._add_capacity()
        self._add_reliability()
        self._add_fragility()
        self._add_warnings()

    def case(self, building: str | None, **place: str | None) -> Case:
        key = tuple((k, v) for k, v in {"building": building, **place}.items() if v)
        if all(value == POOLED for _, value in key):
            return self.parent
        if key not in self.children:
            case = self.children[key] = Case(" / ".join(value for _, value in key))
            case.describe(**self._shared, **dict(key))
            if row := self._buildings.get(building):
                case.describe(storeys=row["storeys"], height_m=row["height_m"])
                case.describe(**_flat({"building": json.loads(row["definition"])}))
                case.measure(row["period_1_s"], "period_1_s")
                case.measure(row["mass_ratio_1"], "mass_ratio_1")
        return self.children[key]

    def _rows(self, view: str, order: str = "position") -> list[Record]:
        query = f"SELECT * FROM {view} WHERE run_id = :run_id ORDER BY {order}"
        return self._database.select(query, run_id=self._run["run_id"])

    def _add_warnings(self) -> None:
        """A child has those of its own building, and those of the whole run."""
        found = warnings_of(self._database, self._run["run_id"])
        for key, case in [((), self.parent), *self.children.items()]:
            building = dict(key).get("building", POOLED)
            own = [
                row for row in found if building == POOLED or row["building"] in (None, building)
            ]
            case.measure(sum(row["count"] for row in own), "warnings")
            case.warnings = [row["text"] for row in own]

    def _add_analyses(self) -> None:
        totals = self._database.select(
            """SELECT building, load_pattern, COUNT(*) AS analyses, SUM(seconds) AS solver_seconds,
                COUNT(CASE WHEN outcome <> 'completed' THEN 1 END) AS analyses_failed
            FROM v_analysis WHERE run_id = :run_id AND procedure <> 'modal'
            GROUP BY building, load_pattern ORDER BY building, load_pattern""",
            run_id=self._run["run_id"],
        )
        for name in ("analyses", "analyses_failed", "solver_seconds"):
            self.parent.measure(sum(row[name] for row in totals), name)
            for row in totals if self._run["kind"] == "capacity" else []:
                self.case(row["building"], load_pattern=row["load_pattern"]).measure(
                    row[name], name
                )

    def _add_capacity(self) -> None:
        """`beta_C` and `m_C` come from the study's own method; others carry their method's name."""
        models = self._rows("v_capacity_model")
        main = (
            "point-estimate"
            if any(m["method"] == "point-estimate" for m in models)
            else "least-squares"
        )
        for model in models:
            if model["load_pattern"] == POOLED != model["building"]:
                continue
            case = self.case(model["building"], load_pattern=model["load_pattern"])
            method = "" if model["method"] == main else f"_{model['method']}"
            case.measure(model["beta_c"], f"beta_C{method}", model["limit_state"])
            case.measure(model["median"], f"m_C{method}", model["limit_state"])
            if not method:
                case.measure(model["difference_ratio"], "difference_ratio", model["limit_state"])
                case.measure(model["n_excluded"], "n_excluded", model["limit_state"])

    def _add_reliability(self) -> None:
        """`pf` is FORM's, or without FORM the first method's. `form_beta` has a step for each
        iteration, and is left out for a search that did not converge."""
        steps = split(self._rows("v_form_iteration", "iteration"), "reliability_result_id")
        points = split(self._rows("v_design_point"), "reliability_result_id")
        for result in self._rows("v_reliability", "position, method"):
            if result["basis"] == "history":
                continue
            case = self.case(
                result["building"], limit_state=result["limit_state"], scenario=result["scenario"]
            )
            case.describe(formula=result["formula"], distribution=result["distribution"])
            for name in ("beta", "pf", "pf_high", "cov", "evaluations", "converged"):
                case.measure(result[name], f"{name}_by_method", result["method"])
            if "pf" not in case.metrics:
                case.measure(result["pf"], "pf")
            own = result["reliability_result_id"]
            for step in steps.get(own, []):
                case.measure(
                    step["beta"], "form_beta" if result["converged"] else "form_beta_unconverged"
                )
                case.measure(step["g"], "form_g")
            for point in points.get(own, []):
                case.measure(point["importance"], "importance", point["variable"])
        for row in self._rows("v_scenario", "parameter"):
            case = self.case(
                row["building"], limit_state=row["limit_state"], scenario=row["scenario"]
            )
            case.describe(**{f"sweep.{row['parameter']}": row["value"]})
        for surface in self._rows("v_response_surface"):
            for name in ("r2", "q2"):
                self.parent.measure(
                    surface[name], name, *filter(None, [surface["building"], surface["surface"]])
                )

    def _add_fragility(self) -> None:
        """`pf/STATE` has a step for each intensity, and `intensity_g/STATE` gives them."""
        for model in self._rows("v_fragility_model"):
            if model["preferred"]:
                case = self.case(model["building"], record_group=model["record_group"])
                case.describe(im=model["im"])
                case.measure(model["median"], "fragility_median_g", model["limit_state"])
                case.measure(model["beta"], "fragility_beta", model["limit_state"])
        for point in self._rows("v_fragility_point", "position, intensity_g"):
            if point["record"] is None and point["pf"] is not None:
                case = self.case(point["building"], record_group=point["record_group"])
                case.measure(point["pf"], "pf", point["limit_state"])
                case.measure(point["intensity_g"], "intensity_g", point["limit_state"])


def _flat(table: dict[str, Any]) -> dict[str, Any]:
    return {dotted(map(str, path)): value for path, value in leaves(table) if value not in ("", [])}
