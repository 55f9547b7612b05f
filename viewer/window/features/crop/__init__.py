"""Cropping and straightening. Neither changes the file: the result is `State.crop`, which an export uses.

tool.py is the open tool, and selection.py its geometry.
"""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from viewer.window.actions import Action, Group, Topic
from viewer.window.feature import Feature

if TYPE_CHECKING:
    from viewer.window.features.crop.tool import CropTool


class Crop(Feature):
    _tool: "CropTool | None" = None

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

    def _is_on(self, straightening: bool) -> bool:
        return (
            self._tool is not None
            and self._tool in self.app.modes
            and self._tool.straightening == straightening
        )

    def _toggle(self, straightening: bool) -> None:
        """Open the tool for that purpose, or close it if it is open for that already."""
        from viewer.window.features.crop.tool import CropTool

        if tool := self.app.mode(CropTool):
            if tool.straightening == straightening:
                tool.close()
            tool.straightening = straightening
        elif self.app.loaded:
            self._tool = CropTool(self.app, straightening)
            self._tool.open()
