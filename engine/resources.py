"""Where the project's own files are: inside the package once installed, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

ROOT = _PACKAGE.parent
DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else ROOT / "data"
