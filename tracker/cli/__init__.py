"""The `seistrack` command: thin commands over the Python API."""

from tracker.cli import running, looking, keeping, adding  # isort: skip  # noqa: F401 (they register the commands)
from tracker.cli.app import app, main

__all__ = ["app", "main"]
