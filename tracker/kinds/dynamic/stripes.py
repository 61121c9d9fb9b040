"""Multiple stripes: every model under every record at every intensity."""

from itertools import product

import numpy as np

from tracker.kinds.dynamic.method import Job, Method, Trial


def _run(job: Job) -> None:
    wanted = list(product(job.trials(), job.study.intensities_g))
    shakings = [job.shaking(trial, level) for trial, level in wanted]
    peaks = dict(zip(wanted, job.shaker.shake(shakings), strict=True))

    def outcome(trial: Trial, name: str, level: float) -> tuple[float, str | None]:
        margin = peaks[trial, level].margin(job.thresholds[trial.building][name])
        return np.heaviside(-margin, 1.0), peaks[trial, level].label

    job.store_points(outcome)


STRIPES = Method(_run, lambda study: len(study.intensities_g), searches=False)
