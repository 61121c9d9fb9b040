"""Settles the time step and the trimming of a building's histories under each record."""

from collections.abc import Mapping, Sequence

from tracker.assessment.history_keys import HistoryOptions
from tracker.engine.context import RunContext
from tracker.store.database import Record
from tracker.structures.motion import Motion
from tracker.structures.time_step import Oscillator, PeakErrors, longest_step_s, may_trim

ACCEPTED_ERROR = 0.02


def store_time_steps(
    context: RunContext,
    building: str,
    options: HistoryOptions,
    modes: Sequence[Oscillator],
    motions: Mapping[str, Motion],
) -> dict[str, Record]:
    """Chooses and stores each record's step and trimming, and warns if they put the peaks off.
    Returns the rows of `time_step` by record. A rerun takes its parent's, as it does samples."""
    query = "SELECT * FROM time_step WHERE run_id = :id AND building = :building"
    parents = context.database.select(query, id=context.parent_run_id or "", building=building)
    given = {row["record"]: (row["step_s"], bool(row["trimmed"])) for row in parents}
    steps: dict[str, Record] = {}
    long_step, cut_short = {}, {}
    for record, motion in motions.items():
        step_s, trim = given.get(record) or _choose(options, motion, modes)
        errors = PeakErrors(motion, modes)
        error = errors.of_both(step_s, trim=trim)
        steps[record] = {"record": record, "step_s": step_s, "trimmed": trim, "peak_error": error}
        if error > ACCEPTED_ERROR:
            of_step, of_trimming = errors.of_step(step_s, trim=trim), trim * errors.of_trimming()
            if of_step > ACCEPTED_ERROR or of_step >= of_trimming:
                long_step[record] = error
            if of_trimming > ACCEPTED_ERROR or of_trimming > of_step:
                cut_short[record] = of_trimming if record in long_step else error
    context.insert("time_step", steps.values(), building=building)

    if long_step:
        used_s = max(steps[record]["step_s"] for record in long_step)
        needed_s = min(
            longest_step_s(motions[record], modes, trim=steps[record]["trimmed"])
            for record in long_step
        )
        cure = f"Set history.step_s = {needed_s:g}, or leave it out."
        if needed_s >= used_s:
            cure = "Check the model's periods and damping."
        effect = _describe_errors(long_step, modes, len(motions))
        context.warn("long-step", f"A time step of {used_s:g} s {effect} {cure}", building)
    if cut_short:
        effect = _describe_errors(cut_short, modes, len(motions))
        message = f"Cutting the records' quiet ends {effect} Leave history.trim out."
        context.warn("trimmed-record", message, building)
    return steps


def _choose(
    options: HistoryOptions, motion: Motion, modes: Sequence[Oscillator]
) -> tuple[float, bool]:
    trim = may_trim(motion, modes) if options.trim is None else options.trim
    return options.step_s or longest_step_s(motion, modes, trim=trim), trim


def _describe_errors(errors: Mapping[str, float], modes: Sequence[Oscillator], records: int) -> str:
    worst = max(errors, key=errors.__getitem__)
    others = f", and by over {ACCEPTED_ERROR:.0%} under {len(errors)} of the {records} records"
    return (
        f"puts the elastic peak off by {errors[worst]:.1%} under {worst}{others * (records > 1)} "
        f"(the main period is {modes[0].period_s:.3g} s)."
    )
