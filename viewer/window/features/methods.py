"""Choosing how the picture is magnified: by `best`, a user's model or a plain method."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from viewer.methods.table import METHODS, is_model, short_name
from viewer.sparse.interpolators.table import INTERPOLATORS
from viewer.window.actions import Action, Group, Topic
from viewer.window.app import App
from viewer.window.feature import Feature
from viewer.window.ui.canvas import Canvas
from viewer.window.ui.rect import BOTTOM_LEFT
from viewer.window.ui.widgets import SPACE, Label, Panel, ProgressBar, Row
from viewer.window.view.enhancing import enhances, is_loading

# `m` steps through these methods, after `best` and the user's models.
_PLAIN = ("ddt", "lanczos", "bicubic", "bilinear", "nearest")
_LABELS = {
    "ddt": "DDT",
    "ddt-basic": "DDT, basic model",
    "zienkiewicz": "DDT, cubic (Zienkiewicz)",
    "directional-sharp": "Directional, sharpened",
    "abe": "Adaptive bilateral extensor",
    "nedi": "Edge-directed (NEDI)",
    "refined": "Best, without restoring",
}


class Methods(Feature):
    def __init__(self, app: App) -> None:
        super().__init__(app)
        # Any other model that is used is added.
        self._models = [str(model.absolute()) for model in app.settings.models]
        self._enhancer = "best"  # `best` or a model, whichever was used last; `z` returns to it
        self._before_squares = "best"

    def actions(self) -> Iterator[Group]:
        app = self.app
        yield Group(
            Topic.ENHANCE,
            Action(
                "enhance", "Enhance", "z", self._toggle_enhancing, is_on=lambda: enhances(app.state.method)
            ),
            Action("next_method", "Next method", "m", partial(self._step, 1)),
            Action("previous_method", "Previous method", "M", partial(self._step, -1)),
        )
        yield Group(Topic.ENHANCE, *map(self._choosing, ["best", *self._models, *_PLAIN]))
        yield Group(
            Topic.RESEARCH, *(self._choosing(name) for name in METHODS if name not in ("best", *_PLAIN))
        )
        yield Group(
            Topic.RESTORING,
            self._restoring("restore_full", "Restore fully", 1),
            self._restoring("restore_half", "Restore by half", 0.5),
            self._restoring("restore_off", "Do not restore", 0),
        )
        yield Group(
            Topic.RESTORING,
            Action(
                "restore_for_models",
                "Restore before your model",
                "",
                self._toggle_restoring_for_models,
                is_on=lambda: app.state.restores_for_models,
            ),
        )
        yield Group(
            Topic.VIEW,
            Action(
                "nearest", "Pixels as squares", "Z", self._toggle_squares, is_on=partial(self._is, "nearest")
            ),
        )

    def dropped(self, paths: Sequence[str]) -> None:
        if models := list(filter(is_model, paths)):
            self._use(os.path.abspath(models[-1]))

    def panels(self, canvas: Canvas) -> None:
        models = [name for name in dict.fromkeys(self.app.state.methods) if is_model(name)]
        if loading := list(filter(is_loading, models)):
            words, share = f"loading {short_name(loading[0])}", 0.0
        elif models and self.app.models.share_made is not None:
            words, share = ", ".join(map(short_name, models)), self.app.models.share_made
        else:
            return
        canvas.dock(Panel(Row([ProgressBar(share), SPACE, Label(words)])), BOTTOM_LEFT)

    def _is(self, name: str) -> bool:
        return self.app.state.method == name

    def _use(self, name: str) -> None:
        app, before = self.app, self.app.state.method
        if name == before:  # A model that has loaded is not loaded again.
            return
        if enhances(before):
            self._enhancer = before
        if is_model(before) and before not in self._models:
            self._models.append(str(before))
        app.models.failed.discard(name)
        app.change(replace(app.state, method=name))
        app.note(f"{name}: {METHODS[name].summary}" if name in METHODS else short_name(name), 1.2)

    def _choosing(self, name: str) -> Action:
        label = short_name(name) if is_model(name) else _LABELS.get(name, name.capitalize())
        use, is_on = partial(self._use, name), partial(self._is, name)
        return Action(f"method_{name}", label, "", use, is_on=is_on, in_manual=not is_model(name))

    def _toggle_enhancing(self) -> None:
        """Switch between plain `ddt` and whichever was used last of `best` and the user's models."""
        app = self.app
        if enhances(app.state.method):
            self._use("ddt")
            return
        self._use("best" if self._enhancer in app.models.failed else self._enhancer)
        if self._is("best") and (drawn := app.what_is_drawn()):
            app.note(f"best: {drawn}")

    def _toggle_squares(self) -> None:
        if self._is("nearest"):
            self._use(self._before_squares)
        else:
            self._before_squares = self.app.state.method
            self._use("nearest")

    def _step(self, steps: int) -> None:
        app, method = self.app, self.app.state.method
        if app.loaded and app.loaded.picture.mesh:
            # A sparse mesh has interpolators instead, of which `ddt` is the linear one.
            names = ["ddt", *INTERPOLATORS[1:]]
            name = names[((names.index(method) if method in names else 0) + steps) % len(names)]
            app.change(replace(app.state, method=name))
            app.note(f"the {'linear' if name == 'ddt' else name} interpolator", 1.2)
            return
        models = [path for path in self._models if path not in app.models.failed]
        names = list(dict.fromkeys(["best", *models, *filter(is_model, [method]), *_PLAIN]))
        self._use(names[(names.index(method) + steps) % len(names)] if method in names else "best")

    def _restoring(self, name: str, label: str, strength: float) -> Action:
        app = self.app

        def choose() -> None:
            # This overrules `--restore` too.
            app.change(replace(app.state, restore=None, best_restores=strength))
            app.note(f"best restores by {strength:.0%}", 1.2)

        def is_on() -> bool:
            return app.state.restore is None and app.state.best_restores == strength

        return Action(name, label, "", choose, is_on=is_on)

    def _toggle_restoring_for_models(self) -> None:
        app = self.app
        restores = not app.state.restores_for_models
        app.change(replace(app.state, restore=None, restores_for_models=restores))
        app.note("models get the restored picture" if restores else "models get the file's own pixels")
