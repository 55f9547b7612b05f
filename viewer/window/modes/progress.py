"""A bar in the bottom left corner, for a model that is at work."""

from typing import TYPE_CHECKING

from viewer.window.app import App
from viewer.window.drawing.overlays import style

if TYPE_CHECKING:
    from viewer.window.drawing.overlays.widgets import Widget


def panel(app: App) -> "Widget | None":
    state = app.state
    if not (busy := app.models.progress(state)):
        return None
    from viewer.window.drawing.overlays.widgets import Widgets
    from viewer.window.modes.toolbar import floor

    widgets = Widgets(state)
    words, share = busy
    gap = style.GAP * state.ui_scale
    row = widgets.row([widgets.bar(share), widgets.space(), widgets.label(words)])
    return widgets.panel(row, (gap, floor(app, 0, row.box.right + 3 * gap) - gap), (0, 1))
