"""Finds the files that ship with Globe, in a checkout and in an installation alike."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the data folders inside the package; a checkout keeps them beside it.
_DATA_ROOT = _PACKAGE if (_PACKAGE / "shaders").is_dir() else _PACKAGE.parent


def data_path(*parts: str) -> Path:
    """A path under `assets`, `layers` or `shaders`."""
    return _DATA_ROOT.joinpath(*parts)
