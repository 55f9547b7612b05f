"""Saving a rotation in a JPEG, as a change that can be undone."""

from pathlib import Path

from viewer.core.view import View
from viewer.images.turn import is_turned as is_turned
from viewer.images.turning.in_place import save_turn
from viewer.window.files.history import Change


def reoriented(path: Path, view: View) -> Change:
    return Change(path, f"kept the turn of {path.name}", f"turned {path.name} back", save_turn(path, view))
