"""What the modes that ask a question share: one panel in the middle, which takes all the input."""

from viewer.core.geometry import Point
from viewer.rendering.gpu.shapes import Shape
from viewer.window.drawing.overlays.widgets import Widget, Widgets
from viewer.window.modes.mode import Mode
from viewer.window.settings.chords import Button, Chord
from viewer.window.state.state import Drag


class Dialog(Mode):
    """A mode that shows one panel and takes all input. A subclass gives `kind`, `rows` and `action_for`."""

    kind: type  # of its value in `State.modes`

    def rows(self, widgets: Widgets) -> list[Widget]:
        raise NotImplementedError

    def click(self, chord: Chord, at: Point) -> bool:
        if chord.key == Button.LEFT:
            self._panel().click(at)
        return True

    def wheel(self, notch: Chord, steps: float) -> bool:
        return True

    def grab(self, chord: Chord, at: Point) -> Drag | None:
        return None

    def shapes(self) -> list[Shape]:
        """The shapes below, and the panel unless another mode is open over it."""
        on_top = isinstance(self.app.state.modes[-1], self.kind)
        return [*self.below.shapes(), *(self._panel().sprites if on_top else ())]

    def _panel(self) -> Widget:
        widgets = Widgets(self.app.state)
        return widgets.panel(widgets.column(self.rows(widgets)), self.app.state.middle, (0.5, 0.5))
