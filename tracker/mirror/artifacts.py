"""The files that go with a run in MLflow: its study and its figures."""

import hashlib
import pickle
import tempfile
from pathlib import Path
from typing import Any

from tracker.report.exhibits import exhibits_of
from tracker.store.database import Database, Record

FIGURES_TAG = "seistrack.figures"


def log_artifacts(
    client: Any, experiment_id: str, parent: str, database: Database, run: Record
) -> None:
    """Drawing takes longer than all else in a run that the cache answers. So figures are copied
    from an earlier run that had the same rows for them."""
    figures = {
        f"{filled.name}.png": filled
        for filled in exhibits_of(database, run)
        if filled.exhibit.layers and not filled.is_empty
    }
    parts = [(name, each.exhibit.model_dump_json(), each.results) for name, each in figures.items()]
    drawn_from = hashlib.sha256(pickle.dumps([run["seistrack"], parts])).hexdigest()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.toml").write_text(run["study_file"], encoding="utf-8")
        Path(folder, "study.json").write_text(run["study_definition"], encoding="utf-8")
        same = f"tags.`{FIGURES_TAG}` = '{drawn_from}'"
        for twin in client.search_runs([experiment_id], same, max_results=1):
            for file in client.list_artifacts(twin.info.run_id):
                if file.path in figures:
                    client.download_artifacts(twin.info.run_id, file.path, folder)
        for name, filled in figures.items():
            if not Path(folder, name).exists():
                from tracker.report.figures import save_figure

                save_figure(filled, Path(folder, name))
        client.log_artifacts(parent, folder)
    client.set_tag(parent, FIGURES_TAG, drawn_from)
