"""Where the project's own files are, in a checkout or in an installed wheel."""

import os
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
IS_INSTALLED = (_PACKAGE / "_bundle").is_dir()
ROOT = _PACKAGE / "_bundle" if IS_INSTALLED else _PACKAGE.parent
DATA = ROOT / "data"


def expanded(path: str | Path) -> Path:
    """With ``~`` as the home folder, which Windows and ``--out=~/site`` leave to us."""
    return Path(os.path.expanduser(path))  # noqa: PTH111 (pathlib's raises for an unknown user)
