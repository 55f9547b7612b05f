"""Cropping, straightening and "Export as"."""

from functools import partial

from viewer.window.actions.action import Action
from viewer.window.app import App
from viewer.window.state import cropping
from viewer.window.state.export import FORMATS, Export, ExportAll
from viewer.window.state.state import Help, with_panel, without_mode

CANCEL_EXPORT = Action("cancel_export", "cancel the export", "Esc", lambda app: app.exports.cancel())


def _tool(name: str, label: str, keys: str, straightening: bool) -> Action:
    def is_on(app: App) -> bool:
        crop = app.state.mode(cropping.Crop)
        return crop is not None and crop.straightening == straightening

    return Action(name, label, keys, partial(_toggle, straightening), is_on=is_on)


def _toggle(straightening: bool, app: App) -> None:
    if app.loaded:
        app.change(cropping.toggled(without_mode(Help, app.state), straightening))


def _export_as(app: App) -> None:
    """Open "Export as". The format starts as the picture's own, or else as one that loses nothing."""
    if app.state.gallery:
        app.change(with_panel(app.state, ExportAll(None, FORMATS["JPEG"])))
    elif loaded := app.loaded:
        picture = loaded.picture
        lossless = ".tif" if picture.pixels.dtype.kind == "f" else ".png"
        suffix = FORMATS.get("JPEG" if picture.format in ("MPO", "HEIC") else picture.format, lossless)
        app.change(with_panel(app.state, Export(loaded.entry, suffix)))


TOOLS = (
    _tool("crop", "crop", "Ctrl+X", straightening=False),
    _tool("straighten", "straighten", "Ctrl+L", straightening=True),
)
EXPORT = Action("export", "export as", "Ctrl+E", _export_as, in_gallery=True)
