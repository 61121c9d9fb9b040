"""Where the data folders are, and how local paths are kept out of stored text."""

import re
from pathlib import Path
from typing import Literal

PACKAGE = Path(__file__).resolve().parent


def data_folder(name: Literal["schema", "experiments", "dashboards"]) -> Path:
    """The wheel carries each folder under the package; a checkout has it beside the package."""
    installed = PACKAGE / "data" / name
    return installed if installed.is_dir() else PACKAGE.parent / name


def without_folders(text: str) -> str:
    """Keeps only the file name of each absolute path, since stored text is shared in archives."""
    text = re.sub(r"""(?<=["'])(?:[A-Za-z]:)?[\\/][^"'\n]*[\\/]""", "", text)
    return re.sub(r"(?<![\w.:/])(?:[A-Za-z]:)?(?:[\\/][^\s\\/]+)+[\\/]", "", text)
