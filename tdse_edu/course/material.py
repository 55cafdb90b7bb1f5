"""Where the lessons, the homework and the manual are: in a checkout, or inside the wheel."""

from pathlib import Path

from tdse_edu.solver import validate
from tdse_edu.solver.errors import InputError

FOLDERS = ("notebooks", "exercises", "solutions", "docs")

_PACKAGE = Path(__file__).resolve().parents[1]
_PACKAGED = _PACKAGE / "_material"  # filled in when the wheel is built: see pyproject.toml


def folder(name: str) -> Path:
    """The folder "notebooks", "exercises", "solutions" or "docs" that came with the package."""
    validate.choice("name", name, FOLDERS)
    path = (_PACKAGED if _PACKAGED.is_dir() else _PACKAGE.parent) / name
    try:
        next(path.iterdir(), None)
    except (FileNotFoundError, PermissionError):
        raise InputError(
            f"This installation has no {name} that you can read. Ask whoever installed it."
        ) from None
    return path
