"""What the window's method comes to for one picture: `best`, restoring, and when both give way."""

from typing import NamedTuple

from viewer.images.picture import Picture
from viewer.methods.method import LoadedModel, Method
from viewer.methods.table import METHODS, is_model
from viewer.rendering.scene import Scene
from viewer.window.view.state import State


class MethodChoice(NamedTuple):
    """The arguments of `Scene.method`."""

    name: str
    restore: float | None = None
    best_restores: float = 1
    model_restores: float = 0

    def method(self, scene: Scene) -> Method:
        return scene.method(*self)


def choice(state: State, name: str, own_pixels: bool = False) -> MethodChoice:
    """How to draw with the method `name` now.

    Comparisons, which ask for `own_pixels`, and the wireframe must show the file's own pixels, and a picture
    that keeps changing would never get its tiles. In all these cases nothing is restored, and `ddt`
    stands in for `best`. On a changing picture it stands in for a model too.
    """
    if own_pixels or state.wireframe or state.changing:
        return MethodChoice("ddt" if name == "best" or (state.changing and is_model(name)) else name)
    if is_model(name) and state.restores_for_models and state.restore is None:
        return MethodChoice(name, model_restores=state.best_restores or 1)
    return MethodChoice(name, state.restore, state.best_restores)


def enhances(name: str) -> bool:
    """Whether a method is `best` or a user's model."""
    return name == "best" or is_model(name)


def method_for(name: str, picture: Picture) -> str:
    """The method to draw `picture` with: `name`, or `ddt` if that is only for sparse meshes."""
    return name if picture.mesh or name in METHODS or is_model(name) else "ddt"


def ready_method(name: str, picture: Picture) -> str:
    """The method that can draw `picture` at once: `ddt` stands in for a model that is still loading."""
    return "ddt" if is_loading(name) else method_for(name, picture)


def is_loading(name: str) -> bool:
    return is_model(name) and not isinstance(name, LoadedModel)
