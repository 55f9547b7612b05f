"""Bars in a corner, for a model that is at work and for an export."""

from typing import TYPE_CHECKING

from viewer.window.app import App
from viewer.window.drawing.overlays import style
from viewer.window.modes import notices

if TYPE_CHECKING:
    from viewer.window.drawing.overlays.widgets import Widget


def panel(app: App) -> "Widget | None":
    state, export = app.state, app.exports.running
    model = app.models.progress(state)
    if not (model or export):
        return None
    from viewer.window.drawing.overlays.widgets import Widgets
    from viewer.window.modes.toolbar import floor

    widgets = Widgets(state)
    rows = []
    if model:
        rows.append([widgets.bar(model[1]), widgets.space(), widgets.label(model[0])])
    if export:
        words = widgets.label(f"{'writing' if export.drawn.is_set() else 'exporting'} {export.name}")
        cancel = widgets.button("Cancel", app.exports.cancel)
        rows.append([widgets.bar(export.task.progress), widgets.space(), words, widgets.space(), cancel])
    gap = style.GAP * state.ui_scale
    contents = widgets.column(list(map(widgets.row, rows)))
    if state.modes:  # The crop has its own bar at the bottom.
        return widgets.panel(contents, (state.size[0] - gap, notices.top(state)), (1, 0))
    return widgets.panel(contents, (gap, floor(app, 0, contents.box.right + 3 * gap) - gap), (0, 1))
