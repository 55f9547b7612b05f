"""Showing how the picture is built: its triangles, and its brightness as a relief."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from viewer.rendering import wireframe
from viewer.rendering.relief import HIGHEST
from viewer.rendering.wireframe import Wires
from viewer.window.actions import Action, Group, Topic, stepwise
from viewer.window.feature import Feature

_FIRST_RELIEF = 0.12  # of the shorter side of what is in view


class Mesh(Feature):
    def actions(self) -> Iterator[Group]:
        app = self.app
        yield Group(
            Topic.MESH,
            Action(
                "wireframe", "Wireframe", "t", self._toggle_wireframe, is_on=lambda: app.state.wireframe > 0
            ),
            self._colouring("directions", "Colour by direction", "D", Wires.DIRECTIONS),
            self._colouring("marks", "Tint outvoted cells", "T", Wires.OUTVOTED),
        )
        yield Group(
            Topic.MESH,
            Action("relief", "Relief", "3", self._toggle_relief, is_on=lambda: app.state.relief_goal > 0),
            stepwise("relief_higher", "Higher relief", "}", self._scale_relief),
            stepwise("relief_lower", "Lower relief", "{", lambda steps: self._scale_relief(-steps)),
        )

    def _colouring(self, name: str, label: str, keys: str, wires: Wires) -> Action:
        """An action that shows the wireframe in these colours or, if it has them already, in plain ones."""
        is_on = partial(self._has_wires, wires)
        return Action(
            name, label, keys, lambda: self._show_wires(Wires.PLAIN if is_on() else wires), is_on=is_on
        )

    def _has_wires(self, wires: Wires) -> bool:
        return self.app.state.wireframe > 0 and self.app.state.wires is wires

    def _toggle_wireframe(self) -> None:
        if self.app.state.wireframe:
            self.app.change(replace(self.app.state, wireframe=0, wires=Wires.PLAIN))
        else:
            self._show_wires(Wires.PLAIN)

    def _show_wires(self, wires: Wires) -> None:
        state = self.app.state
        self.app.change(replace(state, wireframe=1, wires=wires))
        if state.goal.zoom * (state.lens.power if state.lens_on else 1) <= wireframe.ZOOMS[0]:
            self.app.note("zoom in to see the triangles")

    def _toggle_relief(self) -> None:
        """Raise the relief to a height that suits what is in view, or lay it flat."""
        state = self.app.state
        if state.relief_goal:
            self.app.change(replace(state, relief_goal=0))
        else:
            self._raise_relief(_FIRST_RELIEF * min(*state.picture, min(state.size) / state.goal.zoom))

    def _scale_relief(self, steps: float) -> None:
        if height := self.app.state.relief_goal:
            self._raise_relief(height * 1.2**steps)
        elif steps > 0:
            self._toggle_relief()

    def _raise_relief(self, height: float) -> None:
        app = self.app
        height = max(1e-3, min(HIGHEST, height))
        app.change(replace(app.state, relief_goal=height))
        advice = "" if any(app.state.goal.tilt) else "; tilt with a right drag"
        app.note(f"relief {height:.{0 if height >= 10 else 2}f} pixels high{advice}")
