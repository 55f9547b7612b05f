"""The inspector: a panel of figures (panel.py), each pixel's values at deep zoom (pixels.py), and with the
wireframe, why the cell under the pointer has its diagonal (cell.py).
"""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from msgspec.structs import replace

from viewer.window.actions import Action, Group, Topic
from viewer.window.app import App
from viewer.window.feature import Feature
from viewer.window.library.entries import Loaded
from viewer.window.ui.canvas import Canvas
from viewer.window.view.fitting import over_picture
from viewer.window.view.state import State

if TYPE_CHECKING:
    from viewer.window.features.inspector.cell import CellExplainer
    from viewer.window.features.inspector.panel import Readout


class Inspector(Feature):
    def __init__(self, app: App) -> None:
        super().__init__(app)
        self._is_open = app.remembered.inspector

    def actions(self) -> Iterator[Group]:
        yield Group(
            Topic.TOOLS, Action("inspector", "Inspector", "i", self._toggle, is_on=lambda: self._is_open)
        )

    def needs_pointer(self) -> bool:
        return self._is_open

    def close(self) -> None:
        self.app.remembered = replace(self.app.remembered, inspector=self._is_open)

    def marks(self, canvas: Canvas) -> None:
        if inspected := self._inspected():
            from viewer.window.features.inspector.pixels import pixel_marks

            canvas.shapes += pixel_marks(*inspected, with_values=not self.app.layout.is_mixed())

    def panels(self, canvas: Canvas) -> None:
        if not (inspected := self._inspected()):
            return
        state, loaded = inspected
        if state.wireframe and state.pointer:
            x, y = state.pointer
            for pane in reversed(self.app.frame().panes):
                if pane.box.left <= x < pane.box.right and pane.box.top <= y < pane.box.bottom:
                    self._cells.paint(canvas, state, pane)
                    break
        self._readout.paint(canvas, state, loaded, self.app.layout.companions())

    def _toggle(self) -> None:
        self._is_open = not self._is_open

    def _inspected(self) -> tuple[State, Loaded] | None:
        """The picture in front, and the state as if that were the open one."""
        app = self.app
        if not (self._is_open and app.loaded):
            return None
        front = app.layout.front(app.loaded)
        return (app.state if front is app.loaded else over_picture(app.state, front.size)), front

    @cached_property
    def _readout(self) -> "Readout":
        from viewer.window.features.inspector.panel import Readout

        return Readout(self.app.tasks)

    @cached_property
    def _cells(self) -> "CellExplainer":
        from viewer.window.features.inspector.cell import CellExplainer

        return CellExplainer(self.app.tasks)
