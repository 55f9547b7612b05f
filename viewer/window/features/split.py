"""Two methods side by side, with a divider to drag."""

from collections.abc import Iterator
from dataclasses import replace

from viewer.window import annotations
from viewer.window.actions import Action, Group, Topic
from viewer.window.feature import Feature
from viewer.window.ui.canvas import Canvas
from viewer.window.view.layout import Divider


class Split(Feature):
    def actions(self) -> Iterator[Group]:
        yield Group(
            Topic.COMPARE,
            Action(
                "split", "Two methods side by side", "c", self._toggle, is_on=lambda: self.app.state.split
            ),
            Action("swap_sides", "Swap their sides", "C", self._swap_sides),
        )

    def marks(self, canvas: Canvas) -> None:
        if self.app.loaded and (divider := Divider.between_methods(self.app.state)):
            annotations.divider(canvas, divider, self._move_divider)

    def _toggle(self) -> None:
        state = self.app.state
        self.app.change(replace(state, divider=None if state.split else 0.5))

    def _swap_sides(self) -> None:
        state = self.app.state
        if state.split:
            self.app.change(replace(state, method=state.left_method, left_method=state.method))

    def _move_divider(self, share: float) -> None:
        if self.app.state.split:
            self.app.change(replace(self.app.state, divider=share))
