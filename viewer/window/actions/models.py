"""Choosing a model: from the menu, or by dropping its file on the window."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from viewer.methods.table import is_model
from viewer.window.actions.action import Action
from viewer.window.app import App


def choosing(model: Path) -> Action:
    path = str(model.absolute())
    return Action(path, model.name, "", partial(use, path), is_on=lambda app: app.state.method == path)


def use(path: str, app: App) -> None:
    app.change(replace(app.state, method=path))


def take_dropped(app: App, paths: Sequence[str]) -> None:
    """Use the last model among the files, and open the others."""
    if models := list(filter(is_model, paths)):
        use(os.path.abspath(models[-1]), app)
    app.open([path for path in paths if not is_model(path)])
