"""Goes over each table of formats. A new reader needs a sample in its test module's FILES, whose
tests then check its values and feed it damaged copies."""

from pathlib import Path

import pytest

from tests.formats import test_curves, test_hazard_files, test_records
from tracker.formats import fragility_files
from tracker.formats.curves import reading as curves
from tracker.formats.fragility_files import Fragility
from tracker.formats.hazard import reading as hazard
from tracker.formats.records import reading as records

SAMPLES = {
    records: lambda: [test_records.read(text) for text in test_records.FILES.values()],
    hazard: lambda: list(
        map(test_hazard_files.test_each_sample_gives_its_value, test_hazard_files.CASES)
    ),
    curves: lambda: [test_curves.read(f, **options) for f, options in test_curves.FILES.values()],
}


@pytest.mark.parametrize("module", SAMPLES, ids=lambda module: module.__name__)
def test_every_format_detects_and_reads_a_sample(module, monkeypatch):
    """Fails too for a format that stands behind one which takes its files."""
    unused = list(module.FORMATS)

    def watch(form, read):
        def watched(*arguments):
            unused[:] = [each for each in unused if each is not form]
            return read(*arguments)

        monkeypatch.setattr(form, "read", watched)

    for form in module.FORMATS:
        watch(form, form.read)
    SAMPLES[module]()
    assert unused == []


def test_each_record_format_has_a_name_of_its_own():
    names = [form.name for form in records.FORMATS]
    assert all(names) and len(set(names)) == len(names)


@pytest.mark.parametrize("name", fragility_files.FORMATS)
def test_every_export_holds_each_fragility_and_its_period(name):
    states = {"slight": (0.2, 0.3), "collapse": (0.9, 0.4)}
    fragilities = [Fragility("low-rise", "PGA", states), Fragility("tall", "SA(1.25)", states)]
    fragility_files.FORMATS[name](Path("out"), fragilities, "two frames")
    text = Path("out").read_text(encoding="utf-8")
    assert all(word in text for word in ("low_rise", "tall", "1.25"))
