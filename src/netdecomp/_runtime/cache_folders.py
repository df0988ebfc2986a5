"""Where compiled kernels are kept. Asking loads neither NumPy nor Numba."""

from __future__ import annotations

import os
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

SUFFIX = ".kernel"
_PACKAGE = Path(__file__).parents[1]


def folders(source: Path = _PACKAGE) -> list[Path]:
    """Where the kernels of a source file are looked for. The first that is writable gets them."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "netdecomp")]
    beside = _PACKAGE if source.is_relative_to(_PACKAGE) else source.parent
    if sys.platform == "darwin":
        users = os.path.expanduser("~/Library/Caches")
    else:
        variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
        users = os.environ.get(variable) or os.path.expanduser("~/.cache")
    has_home = os.path.isabs(users)
    return [beside / "__pycache__", *([Path(users, "netdecomp")] if has_home else [])]


def writable_folder() -> Path | None:
    """The folder in which the package's kernels are saved, if there is one."""
    for folder in folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def is_empty() -> bool:
    """Whether no kernel at all has been saved."""
    for folder in folders():
        with suppress(OSError):
            if any(name.endswith(SUFFIX) for name in os.listdir(folder)):
                return False
    return True
