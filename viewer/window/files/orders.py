"""An order for a finished picture: checking its name, and carrying it out. All of it runs on workers."""

import os
import shutil
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from viewer.core.errors import ViewerError
from viewer.core.termination import uninterrupted
from viewer.core.workers import checkpoint
from viewer.images.readers.identify import PICTURE_SUFFIXES
from viewer.images.save import OutputPage, check_writable, save_pages
from viewer.images.writers.formats import WRITERS
from viewer.images.writers.labels import Label
from viewer.rendering.appearance import CLEAR, Colour
from viewer.rendering.drawing import check_size
from viewer.rendering.export import Recipe, finished_page
from viewer.window.browsing.entries import Loaded
from viewer.window.files.exporting import free_name, name_for, write_new
from viewer.window.state.display import method_for
from viewer.window.state.export import Export, framing_of, restore_strength
from viewer.window.state.state import State


class Order(NamedTuple):
    loaded: Loaded
    recipe: Recipe
    folder: Path  # where a bare name lies
    suffix: str  # for a name that has none
    max_pixels: int

    @classmethod
    def of(
        cls, state: State, loaded: Loaded, background: Colour | None, folder: Path, max_pixels: int
    ) -> "Order":
        """The order for the picture as `state` shows it, by the choices of its open Export mode."""
        export = state.required(Export)
        toned = state.exposure or state.display_range != state.own_range
        recipe = Recipe(
            framing_of(state, export),
            method_for(state.method, loaded.picture),
            restore=restore_strength(state, export),
            levels=state.display_range if toned else None,
            exposure=state.exposure,
            colormap=state.colormap,
            background=CLEAR if loaded.scene.has_alpha else background or CLEAR,
            quality=export.quality if WRITERS[export.suffix].takes_quality else None,
        )
        return cls(loaded, recipe, folder.absolute(), export.suffix, max_pixels)

    def suggested_path(self) -> Path:
        return free_name(name_for(self.loaded.entry, self.folder, "edited", self.suffix))

    def path_for(self, name: str) -> tuple[Path, bool]:
        """The path that a name means, and whether a file is there. Raises ViewerError if it will not do."""
        if "\0" in name or not os.path.basename(name):
            raise ViewerError(f"{name}: this is not a file's name")
        path = self.folder / os.path.expanduser(name)
        if path.suffix.lower() not in {*WRITERS, *PICTURE_SUFFIXES}:
            path = Path(f"{path}{self.suffix}")
        _, size = self.recipe.framing.placed(self.loaded.size)
        check_size(size, self.max_pixels)
        check_writable(path, size)
        source = self.loaded.entry.source.path
        if source and os.path.exists(source) and os.path.exists(path) and source.samefile(path):
            raise ViewerError(f"{path}: will not replace the original; give the export another name")
        return path, os.path.lexists(path)

    def carry_out(self, path: Path, replaces: bool, on_drawn: Callable[[], None]) -> str:
        """Write the picture, and return a line that says where.

        With `replaces`, a file at `path` is first set aside. Without, the name is numbered if it is taken.
        """
        picture = self.loaded.whole(self.max_pixels).picture
        page = finished_page(picture, Label(picture.metadata.for_copy()), self.recipe, self.max_pixels)
        on_drawn()
        checkpoint(1)

        pages = _unless_cancelled(page)
        if not replaces:
            return f"exported {write_new(path, partial(save_pages, pages))}"
        lines = [f"exported {path}"]

        def place(draft: Path, target: Path, _: object) -> None:
            from viewer.core.trash import set_aside

            with uninterrupted:
                if target.exists():
                    shutil.copymode(target, draft)
                    lines.append(set_aside(target))
                draft.replace(target)

        save_pages(pages, path, place=place)
        return "; ".join(lines)


def _unless_cancelled(page: OutputPage) -> Iterator[OutputPage]:
    yield page
    checkpoint()  # The page is now encoded, but the file has not yet taken its name.
