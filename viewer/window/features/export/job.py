"""One file to export: checking its name, and writing it. All of it runs on workers."""

import os
from pathlib import Path
from typing import NamedTuple

from viewer.core.errors import ViewerError
from viewer.exporting.export import export
from viewer.exporting.recipe import Recipe
from viewer.images.readers.identify import PICTURE_SUFFIXES
from viewer.images.save import check_writable
from viewer.images.writers.formats import WRITERS
from viewer.rendering.drawing import check_size
from viewer.window.features.export.queue import Done
from viewer.window.files.exporting import export_new, source_to_export
from viewer.window.files.new_files import free_name, name_for
from viewer.window.library.entries import Loaded


class ExportJob(NamedTuple):
    """All that one export needs, as a snapshot that the window's later changes leave alone."""

    loaded: Loaded
    recipe: Recipe
    folder: Path  # where a bare name lies
    suffix: str  # for a name that has none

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
        check_size(size, self.recipe.max_pixels)
        check_writable(path, size)
        source = self.loaded.entry.source.path
        if source and os.path.exists(source) and os.path.exists(path) and source.samefile(path):
            raise ViewerError(f"{path}: will not replace the original; give the export another name")
        return path, os.path.lexists(path)

    def write(self, path: Path, replaces: bool) -> Done:
        """With `replaces`, a file at `path` goes to the trash. Without, a name that is taken is numbered."""
        if replaces:
            exported = export(source_to_export(self.loaded, self.recipe.max_pixels), path, self.recipe)
        else:
            path, exported = export_new(self.loaded, path, self.recipe)
        return Done(path, exported)
