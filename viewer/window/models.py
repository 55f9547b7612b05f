"""The models that the window draws with: loading them in the background, and going on when one fails."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from viewer.core.errors import ModelError, ViewerError
from viewer.core.workers import Lane, Tasks
from viewer.methods.method import LoadedModel
from viewer.methods.table import is_model, short_name
from viewer.window.state.display import is_loading
from viewer.window.state.state import State, noting
from viewer.window.state.tour import Stop

FALLBACK = "best"


class Models:
    """Loads any path that becomes one of the state's methods. `change` is given a change to the state."""

    def __init__(self, tasks: Tasks, change: Callable[[Callable[[State], State]], None]) -> None:
        self.share_made: float | None = None  # of a model's tiles in view, while some are missing
        self._tasks = tasks
        self._change = change
        self._loading: set[str] = set()

    def load_for(self, state: State) -> None:
        for path in set(filter(is_loading, _shown(state))) - self._loading:
            self._loading.add(path)
            self._tasks.run(partial(_load, path), self._loaded, partial(self._failed, path), lane=Lane.IO)

    def progress(self, state: State) -> tuple[str, float] | None:
        """Words for what a model is busy with, and how far it has come."""
        if path := next(filter(is_loading, _shown(state)), None):
            return f"loading {short_name(path)}", 0
        names = [short_name(name) for name in _shown(state) if is_model(name)]
        return (", ".join(names), self.share_made) if names and self.share_made is not None else None

    def _loaded(self, model: LoadedModel) -> None:
        def adopted(state: State) -> State:
            notice = f"{short_name(model)} {model.summary}"
            return noting(_renamed(state, model, model), notice, 3) if model in _shown(state) else state

        self._loading.remove(model)
        self._change(adopted)

    def _failed(self, path: str, error: ViewerError) -> None:
        self._loading.remove(path)
        self._tasks.report(error if isinstance(error, ModelError) else ModelError(path, str(error)))


def without_model(state: State, path: str) -> State:
    """The state with FALLBACK in the model's place. A tour's stops would otherwise bring the model back."""

    def mended(stop: Stop) -> Stop:
        return replace(
            stop,
            method=FALLBACK if stop.method == path else stop.method,
            split=FALLBACK if stop.split == path else stop.split,
        )

    tour = replace(state.tour, stops=tuple(map(mended, state.tour.stops)))
    return _renamed(replace(state, tour=tour), path, FALLBACK)


def _shown(state: State) -> list[str]:
    return list(dict.fromkeys([state.method, *[state.left_method] * state.split]))


def _renamed(state: State, old: str, new: str) -> State:
    method, left, before = (
        new if name == old else name for name in (state.method, state.left_method, state.method_before)
    )
    return replace(state, method=method, left_method=left, method_before=before)


def _load(path: str) -> LoadedModel:
    from viewer.methods.models.upscaler import load_model

    return load_model(path, polite=True)
