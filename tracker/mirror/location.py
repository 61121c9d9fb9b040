"""Where MLflow keeps its copy, and how to reach it quietly."""

import os
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, urlsplit

SETTINGS = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_CONFIGURE_LOGGING": "false",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    # By default a dead server is retried for minutes.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "20",
}
ARTIFACTS = "mlflow-artifacts"


@dataclass(frozen=True)
class Location:
    """`artifacts` is None for a server, which has its own place for them."""

    uri: str
    artifacts: Path | None

    @property
    def is_server(self) -> bool:
        return self.uri.startswith(("http://", "https://"))

    @property
    def shown(self) -> str:
        """Without a password."""
        parts = urlsplit(self.uri)
        return self.uri.replace(parts.netloc, parts.netloc.rpartition("@")[2]).partition("?")[0]


def locate(home: Path) -> Location:
    """`MLFLOW_TRACKING_URI`, or else a database of MLflow's own in the home."""
    uri = os.environ.get("MLFLOW_TRACKING_URI")
    if uri and not uri.startswith(("sqlite", "postgresql", "mysql", "mssql")):
        return Location(uri, None)
    return Location(
        uri or f"sqlite:///{quote((home / 'mlflow.db').as_posix(), safe='/: ')}", home / ARTIFACTS
    )


def apply_settings() -> None:
    """Call before importing MLflow. A user's own settings stay."""
    for name, value in SETTINGS.items():
        os.environ.setdefault(name, value)


def follow_move(home: Path) -> None:
    """MLflow stores absolute artifact paths and has no call to change them. After the home is
    moved or copied they would show nothing, and logging would make the old folder again."""
    if not (store := home / "mlflow.db").exists():
        return
    root, marker = (home / ARTIFACTS).as_uri(), f"/{ARTIFACTS}"
    with closing(sqlite3.connect(store, timeout=60)) as connection, connection:
        if not connection.execute("SELECT 1 FROM sqlite_master WHERE name = 'runs'").fetchone():
            return
        for table, column in (("experiments", "artifact_location"), ("runs", "artifact_uri")):
            for (old,) in connection.execute(f"SELECT {column} FROM {table}").fetchall():
                _, found, rest = (old or "").rpartition(f"{marker}/")
                if found and old.startswith("file:") and old != f"{root}/{rest}":
                    update = f"UPDATE {table} SET {column} = ? WHERE {column} = ?"
                    connection.execute(update, (f"{root}/{rest}", old))
