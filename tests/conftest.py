import os
import secrets

import pytest
from hypothesis import settings

from tests.support import SMALL, new_database, postgres
from tracker import Tracker

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")
for name in ("SEISTRACK_HOME", "SEISTRACK_DB", "MLFLOW_TRACKING_URI"):
    os.environ.pop(name, None)


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the exhaustive tests")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--slow"):
        config.hook.pytest_deselected(items=[item for item in items if "slow" in item.keywords])
        items[:] = [item for item in items if "slow" not in item.keywords]


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def postgres_server():
    with postgres(durable=False) as server:
        yield server


@pytest.fixture
def new_tracker(request, tmp_path):
    """Makes trackers, each with an empty home and database."""
    made = []

    def make(backend="sqlite"):
        name, url = f"t{secrets.token_hex(6)}", None
        if backend == "postgres":
            url = new_database(request.getfixturevalue("postgres_server"))
        made.append(Tracker(tmp_path / name, url, progress=False))
        return made[-1]

    yield make
    for each in made:
        each.close()


@pytest.fixture
def tracker(new_tracker):
    return new_tracker()


@pytest.fixture(params=["sqlite", "postgres"])
def either(request, new_tracker):
    """An empty tracker on each database."""
    return new_tracker(request.param)


@pytest.fixture(scope="session")
def small(tmp_path_factory):
    """One finished run of the small study, and its archive. Tests must not change it."""
    home = tmp_path_factory.mktemp("small")
    with Tracker(home, progress=False) as tracker:
        run = tracker.run(SMALL, jobs=1, mirror=False)
        yield tracker, run, tracker.export(run, output=home / "small.seistrack")


@pytest.fixture
def loaded(either, small):
    """A copy of that run on each database."""
    either.import_archives(small[2])
    return either
