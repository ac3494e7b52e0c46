"""The version ends in a digest of what is installed, so that pip never keeps an older copy.

It needs no git history, which a zip of the source and an installed wheel both lack.
"""

import hashlib
from pathlib import Path

RELEASE = "0.2.0"
_INSTALLED = ("lifelib", "data", "chapters", "problems", "pyproject.toml", "_toc.yml")


def version() -> str:
    root = Path(__file__).resolve().parents[1]
    digest = hashlib.sha256()
    for top in _INSTALLED:
        for path in [root / top, *sorted((root / top).rglob("*"))]:
            parts = path.relative_to(root).parts
            if path.is_file() and not any(part.startswith((".", "__pycache__")) for part in parts):
                digest.update("/".join(parts).encode() + path.read_bytes())
    return f"{RELEASE}+d{digest.hexdigest()[:10]}"
