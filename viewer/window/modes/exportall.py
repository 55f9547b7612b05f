"""The "Export as" dialog for the gallery's selection. It asks for a folder, and names the files itself."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from viewer.core.errors import ViewerError
from viewer.images.writers.formats import WRITERS
from viewer.rendering.appearance import CLEAR, Colour
from viewer.rendering.export import Recipe
from viewer.window.browsing.entries import Entry, load
from viewer.window.files.orders import Order
from viewer.window.modes.export import ExportMode
from viewer.window.state.display import method_for
from viewer.window.state.export import Export, ExportAll, framing_of, restore_strength
from viewer.window.state.state import State, with_mode, without_mode
from viewer.window.state.typing import Line, Prompt


class _Choices(NamedTuple):
    """A snapshot of all that the pictures share."""

    export: Export
    method: str
    restore: float
    background: Colour | None
    max_pixels: int


class ExportAllMode(ExportMode):
    def advance(self, now: float) -> None:
        self.below.advance(now)

    def has_crop(self) -> bool:
        return False

    def may_restore(self) -> bool:
        return True

    def outcome(self) -> str:
        count = len(self.app.selection)
        return f"{count:,} picture{'s' * (count != 1)}"

    def go_on(self) -> None:
        title = f"Export {self.outcome()} to the folder"
        accept = partial(self._start, self.app.selection)
        self.app.change(with_mode(self.app.state, Prompt(title, Line.of_path("exported"), accept, "Export")))

    def _start(self, entries: list[Entry], typed: str) -> None:
        """A relative folder lies beside each picture, or in `save_folder` for one that has no file."""
        app, state = self.app, self.app.state
        export = state.mode(ExportAll)
        assert export is not None
        choices = _Choices(
            export, state.method, restore_strength(state, export), app.background, app.document.max_pixels
        )
        app.change(without_mode(ExportAll, state))
        jobs = []
        for number, entry in enumerate(entries, 1):
            own = app.library.own_path(entry)
            folder = (own.parent if own else app.settings.save_folder) / os.path.expanduser(typed.strip())
            name = entry.name + f" ({number:,} of {len(entries):,})" * (len(entries) > 1)
            jobs.append((partial(_export, entry, folder.absolute(), choices), name))
        app.exports.start_all(jobs)


def _export(entry: Entry, folder: Path, choices: _Choices, on_drawn: Callable[[], None]) -> str:
    """Write the whole picture under a name that no file has."""
    export = choices.export
    loaded = load(entry, choices.max_pixels, partial=False)
    recipe = Recipe(
        framing_of(State(picture=loaded.size), export),
        method_for(choices.method, loaded.picture),
        restore=choices.restore,
        background=CLEAR if loaded.scene.has_alpha else choices.background or CLEAR,
        quality=export.quality if WRITERS[export.suffix].takes_quality else None,
    )
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        raise ViewerError(f"{folder}: cannot make the folder: {getattr(error, 'strerror', error)}") from error
    order = Order(loaded, recipe, folder, export.suffix, choices.max_pixels)
    path, _ = order.path_for(str(order.suggested_path()))
    return order.carry_out(path, False, on_drawn)
