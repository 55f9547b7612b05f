"""Actions on files and the clipboard. What they need is imported only when they run."""

from collections.abc import Callable
from pathlib import Path

from viewer.core.arrays import Stored
from viewer.core.errors import ViewerError
from viewer.window.browsing.items import Item
from viewer.window.files.history import Change
from viewer.window.viewer import Viewer, ViewToSave


def trash(viewer: Viewer) -> None:
    def trashed(path: Path) -> Change:
        from viewer.window.files import culling

        return culling.trashed(path)

    _change_file(viewer, trashed, viewer.forget)


def move_to(folder: Path, viewer: Viewer) -> None:
    def moved(path: Path) -> Change:
        from viewer.window.files import culling

        return culling.moved(path, folder)

    _change_file(viewer, moved, viewer.forget)


def copy_to(folder: Path, viewer: Viewer) -> None:
    def copied(path: Path) -> Change:
        from viewer.window.files import culling

        return culling.copied(path, folder)

    _change_file(viewer, copied)


def undo(viewer: Viewer) -> None:
    def undone(change: Change | None) -> None:
        viewer.note(change.undone if change else "nothing to undo")
        if change:
            viewer.awaited = change.path
            viewer.watcher.edit(viewer.watcher.listing.doubted())

    viewer.file_tasks.run(viewer.history.undo, undone)


def keep_turn(viewer: Viewer) -> None:
    from viewer.window.files import orientation

    loaded = viewer.loaded
    view = viewer.state.goal
    if not (loaded and viewer.player) or loaded.is_preview:
        return
    if view.rotate % 90 or not orientation.is_turned(view):
        viewer.note("only quarter turns and flips can be kept" if view.rotate % 90 else "it is not turned")
    elif loaded.picture.format in ("JPEG", "MPO") and not viewer.player.page and _is_own(viewer, loaded.item):
        if not viewer.awaits_turn(loaded.item):  # Or a second press would turn it twice.
            _change_file(viewer, lambda path: orientation.reoriented(path, view), viewer.await_turn)
    else:
        from viewer.window.files.exporting import save_turned

        source = loaded.item.source
        own = isinstance(source, Path) and _is_own(viewer, loaded.item)
        folder = source.parent if own and isinstance(source, Path) else viewer.settings.save_folder
        _save(viewer, lambda: save_turned(loaded, view, folder, viewer.max_pixels))


def save_view(viewer: Viewer) -> None:
    from viewer.window.files import exporting

    loaded = viewer.loaded
    if loaded is None or loaded.is_preview:
        return
    view = viewer.state.view

    def save(pixels: Stored) -> None:
        _save(viewer, lambda: exporting.save_view(pixels, loaded, view, viewer.settings.save_folder))

    viewer.views_to_save.append(ViewToSave(viewer.state, loaded, viewer.reference, save))


def choose_files(viewer: Viewer) -> None:
    from viewer.window.platform import dialog

    source = viewer.item.source if viewer.item else None
    folder = source.parent if isinstance(source, Path) else Path()
    viewer.tasks.run(lambda: dialog.choose_files(folder), viewer.open)


def copy_picture(viewer: Viewer) -> None:
    loaded = viewer.loaded
    view = viewer.state.goal

    def copy() -> None:
        from viewer.window.files.exporting import whole_picture
        from viewer.window.platform import clipboard

        assert loaded
        clipboard.copy_picture(whole_picture(loaded, view, viewer.max_pixels))

    if loaded:
        viewer.tasks.run(copy, lambda _: viewer.note("copied the picture"))


def paste(viewer: Viewer) -> None:
    from viewer.window.platform import clipboard

    viewer.tasks.run(clipboard.paste, viewer.open, lambda error: viewer.note(str(error), 3))


def copy_command(viewer: Viewer) -> None:
    from viewer.window.files.exporting import render_command

    if player := viewer.player:
        viewer.text_to_copy = render_command(
            viewer.state, player.shown, player.page, viewer.settings.background
        )
        viewer.note("copied the command")


def _save(viewer: Viewer, save: Callable[[], Path]) -> None:
    viewer.file_tasks.run(save, lambda path: viewer.note(f"saved {path.absolute()}", 3))


def _is_own(viewer: Viewer, item: Item) -> bool:
    """Whether it is a file of the person's, and not the sample, a pipe or a pasted picture."""
    file = viewer.watcher.listing.files.get(item.source) if isinstance(item.source, Path) else None
    return file is not None and file.identity is not None


def _change_file(
    viewer: Viewer, make: Callable[[Path], Change], then: Callable[[Item], None] = lambda _: None
) -> None:
    """Change the file that shows. One that has been asked for, but not yet seen, is left alone."""
    item = viewer.item
    if item is None or item in viewer.busy or item not in viewer.on_screen:
        return
    path = item.source
    if not (isinstance(path, Path) and _is_own(viewer, item)):
        viewer.note("this picture has no file of its own")
        return

    def done(change: Change) -> None:
        viewer.busy.remove(item)
        viewer.note(change.done)
        then(item)

    def failed(error: ViewerError) -> None:
        viewer.busy.remove(item)
        viewer.report(error)

    viewer.busy.add(item)
    viewer.file_tasks.run(lambda: viewer.history.do(lambda: make(path)), done, failed)
