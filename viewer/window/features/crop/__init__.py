"""Cropping and straightening. Neither changes the file: each picture keeps its crop, for an export.

tool.py is the open tool, and selection.py its geometry. outline.py shows a crop while the tool is closed.
"""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from viewer.window.actions import Action, Group, Topic
from viewer.window.feature import Feature
from viewer.window.library.entries import Entry, Loaded
from viewer.window.ui.canvas import Canvas

if TYPE_CHECKING:
    from viewer.window.features.crop.tool import CropTool


class Crop(Feature):
    _tool: "CropTool | None" = None
    _goes_on = False  # The tool opens again on the next picture that arrives.

    def actions(self) -> Iterator[Group]:
        yield Group(
            Topic.EDIT,
            Action("crop", "Crop", "Ctrl+X", partial(self._toggle, False), is_on=partial(self._is_on, False)),
            Action(
                "straighten",
                "Straighten",
                "Ctrl+L",
                partial(self._toggle, True),
                is_on=partial(self._is_on, True),
            ),
        )

    def arrived(self, loaded: Loaded, before: Loaded | None) -> None:
        if self._goes_on and self._tool and before and before.entry is not loaded.entry:
            self._goes_on = False
            self._open(self._tool.straightening, like=self._tool)

    def status(self) -> str:
        kept = None if self._is_open else self.app.kept_crop
        return "cropped to {} × {}".format(*kept.box.size) if kept else ""

    def badge(self, entry: Entry) -> str:
        return "cropped" if entry in self.app.crops else ""

    def marks(self, canvas: Canvas) -> None:
        app = self.app
        if not app.crops or self._is_open or app.presenting or app.layout.is_mixed():
            return
        if (kept := app.kept_crop) and not any(app.state.view.tilt):
            from viewer.window.features.crop.outline import paint_kept

            paint_kept(canvas, app.state, kept)

    @property
    def _is_open(self) -> bool:
        return self._tool in self.app.modes

    def _is_on(self, straightening: bool) -> bool:
        return self._tool is not None and self._is_open and self._tool.straightening == straightening

    def _toggle(self, straightening: bool) -> None:
        """Open the tool for that purpose, or close it if it is open for that already."""
        if self._tool and self._is_open:
            if self._tool.straightening == straightening:
                self._tool.close()
            self._tool.straightening = straightening
        elif self.app.loaded:
            self._open(straightening)

    def _open(self, straightening: bool, like: "CropTool | None" = None) -> None:
        """Open the tool, with the proportion that `like` had."""
        from viewer.window.features.crop.selection import Shape
        from viewer.window.features.crop.tool import CropTool

        self._tool = CropTool(self.app, straightening, like.shape if like else Shape(), self._step)
        self._tool.open()

    def _step(self, tool: "CropTool", files: int) -> None:
        """Keep the crop, and go on to crop a neighbour, unless the list ends here."""
        library = self.app.library
        tool.close()
        self._goes_on = 0 <= library.index + files < len(library.entries)
        if self._goes_on:
            library.step(files)
