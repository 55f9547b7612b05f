"""The "Export as" dialog for the gallery's selection. It asks for a folder, and names the files itself."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from viewer.core.errors import ViewerError
from viewer.rendering.appearance import Colour
from viewer.window.browsing.entries import Entry, load
from viewer.window.files.orders import Order
from viewer.window.modes.export import ExportMode
from viewer.window.state.export import ExportAll
from viewer.window.state.state import State, with_mode, without_mode
from viewer.window.state.typing import Line, Prompt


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
        """Export the entries to the typed folder. A relative one starts from each entry's own folder."""
        app, state = self.app, self.app.state
        # Of the window's state only these count: the view and the tone are those of one picture.
        plain = State(
            modes=state.modes, method=state.method, restore=state.restore, best_restores=state.best_restores
        )
        export = partial(_export, plain, app.background, app.document.max_pixels)
        app.change(without_mode(ExportAll, state))
        jobs = []
        for number, entry in enumerate(entries, 1):
            folder = app.folder_of(entry) / os.path.expanduser(typed.strip())
            name = entry.name + f" ({number:,} of {len(entries):,})" * (len(entries) > 1)
            jobs.append((partial(export, entry, folder.absolute()), name))
        app.exports.start(*jobs)


def _export(
    state: State,
    background: Colour | None,
    max_pixels: int,
    entry: Entry,
    folder: Path,
    on_drawn: Callable[[], None],
) -> str:
    """Write the whole picture under a name that no file has."""
    loaded = load(entry, max_pixels, partial=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        raise ViewerError(f"{folder}: cannot make the folder: {getattr(error, 'strerror', error)}") from error
    order = Order.of(replace(state, picture=loaded.size), loaded, background, folder, max_pixels)
    path, _ = order.path_for(str(order.suggested_path()))
    return order.carry_out(path, False, on_drawn)
