"""The user's models: loading them in the background, and going on when one fails."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from viewer.core.errors import ModelError, ViewerError
from viewer.core.workers import Batch, Lane, Tasks
from viewer.methods.method import LoadedModel
from viewer.methods.table import short_name
from viewer.window.view.enhancing import is_loading
from viewer.window.view.state import State

FALLBACK = "best"


class Models:
    """Loads any path that becomes one of the state's methods."""

    def __init__(self, tasks: Tasks) -> None:
        self.failed: set[str] = set()  # the paths of those that could not be loaded, or failed as they ran
        # The share of a model's tiles in view that are made; None unless some are missing.
        self.share_made: float | None = None
        self._tasks = tasks
        self._loads = Batch(tasks, lane=Lane.IO)

    def update(self, state: State, note: Callable[[str, float], None]) -> State:
        """The state with each model that has loaded in place of its path. Any other begins to load."""
        for path, outcome in self._loads.finished().items():
            if isinstance(outcome, ViewerError):
                self._tasks.report(
                    outcome if isinstance(outcome, ModelError) else ModelError(path, str(outcome))
                )
                state = self.without_failed(state)
            elif path in state.methods:
                note(f"{short_name(path)} {outcome.summary}", 3)
                state = _replaced(state, {path: outcome})
        self._loads.want({path: partial(_load, path) for path in state.methods if is_loading(path)})
        return state

    def without_failed(self, state: State) -> State:
        return _replaced(state, dict.fromkeys(self.failed, FALLBACK)) if self.failed else state


def _replaced(state: State, methods: dict[str, str]) -> State:
    method, left = (methods.get(name, name) for name in (state.method, state.left_method))
    return replace(state, method=method, left_method=left)


def _load(path: str) -> LoadedModel:
    from viewer.methods.models.upscaler import load_model

    return load_model(path, polite=True)
