"""What the window's method comes to for one picture: `best`, restoring, and when both give way."""

from dataclasses import replace
from typing import NamedTuple

from viewer.methods.kinds import Kind
from viewer.methods.method import Method, Restoring
from viewer.rendering.scene import Scene
from viewer.window.state.state import State, noting

_WORDS = {Kind.CONTINUOUS: "refined", Kind.PIXEL_ART: "crisp squares", Kind.MEASUREMENTS: "ddt"}


class Choice(NamedTuple):
    """The arguments of `Scene.method`."""

    name: str
    restore: float | None = None
    best_restores: float = 1

    def method(self, scene: Scene) -> Method:
        return scene.method(*self)

    def words(self, scene: Scene) -> str:
        """What `best` does to the scene where it magnifies, for people."""
        if self.name != "best" or scene.mesh:
            return "ddt"
        method = self.method(scene)
        restores = any(isinstance(step, Restoring) for step in (*method.cleaners, *method.before_refiner))
        return "restored, " * restores + _WORDS[scene.kind]


def choice(state: State, name: str, comparing: bool) -> Choice:
    """How to draw with the method `name` now.

    Comparisons and the wireframe must show the file's own pixels, and a picture that keeps changing would
    never get its tiles. There nothing is restored, and `best` is `ddt`.
    """
    if comparing or state.wireframe or state.time < state.changing_until:
        return Choice("ddt" if name == "best" else name)
    return Choice(name, state.restore, state.best_restores)


def with_strength(state: State, strength: float) -> State:
    """Set how strongly `best` restores. That also ends any strength that was given for every method."""
    notice = f"best restores JPEGs by {strength:.0%}"
    return noting(replace(state, restore=None, best_restores=strength), notice)
