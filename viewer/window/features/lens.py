"""The magnifying lens, which follows the pointer."""

from collections.abc import Iterator
from dataclasses import replace

from viewer.window import annotations
from viewer.window.actions import Action, Group, Topic
from viewer.window.feature import Feature
from viewer.window.settings.chords import Chord, MouseButton
from viewer.window.ui.canvas import Canvas, Spot
from viewer.window.view.motion import ZOOM_STEP


class Magnifier(Feature):
    def actions(self) -> Iterator[Group]:
        yield Group(
            Topic.TOOLS, Action("lens", "Lens", "l", self._toggle, is_on=lambda: self.app.state.lens_on)
        )

    def marks(self, canvas: Canvas) -> None:
        if self.app.state.lens_on:
            annotations.lens_ring(canvas, self.app.state)
            canvas.add(Spot(canvas.window, wheel=self._wheel))

    def _toggle(self) -> None:
        state = self.app.state
        x, y = state.pointer or state.middle
        self.app.change(replace(state, lens_on=not state.lens_on, lens=replace(state.lens, x=x, y=y)))

    def _wheel(self, notch: Chord, notches: float) -> bool:
        """With Shift the wheel changes the lens's power, and with Ctrl its radius."""
        app, lens = self.app, self.app.state.lens
        upright = notch.key in (MouseButton.WHEEL_UP, MouseButton.WHEEL_DOWN)
        if not (upright and (notch.shift or notch.ctrl)) or notch in app.keymap.bound:
            return False
        factor = ZOOM_STEP ** max(-100, min(100, notches))
        if notch.shift:
            lens = replace(lens, power=max(1, min(64, lens.power * factor)))
        else:
            lens = replace(lens, radius=max(16, min(max(*app.state.size, 150), lens.radius * factor)))
        app.change(replace(app.state, lens=lens))
        app.note(f"lens: radius {lens.radius:.0f}, power {lens.power:.1f}", 1.2)
        return True
