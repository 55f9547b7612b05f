"""Which pictures show under the view, and where.

A feature that shows several gives the App its own Layout.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from viewer.core.geometry import Box
from viewer.methods.table import short_name
from viewer.window.library.entries import Loaded
from viewer.window.view import arrival
from viewer.window.view.frame import Frame, Pane
from viewer.window.view.state import State


class Divider(NamedTuple):
    share: float  # the share of the window's width that lies to its left
    left: str
    right: str

    @classmethod
    def between_methods(cls, state: State) -> "Divider | None":
        if state.divider is None:
            return None
        return cls(state.divider, short_name(state.left_method), short_name(state.method))


class Layout:
    """The open picture alone, by one method or split between two.

    A subclass must be immutable, and its methods pure: workers call them, to prepare frames and save views.
    """

    keeps_view = False  # The next picture takes this one's view, so the neighbours are wanted at full size.
    own_pixels = False  # Nothing may be restored or invented, as `enhancing.choice` explains.

    def frame(self, state: State, loaded: Loaded) -> Frame:
        if state.channel or state.colormap:  # These show the file's numbers, and not its colours.
            loaded = replace(loaded, converted=None)
        return Frame.of(state, loaded, *self.panes(state, loaded))

    def panes(self, state: State, loaded: Loaded) -> list[Pane]:
        boxes = [state.window] if state.divider is None else divided(state, state.divider)
        return [
            Pane.of(state, loaded, box, method, self.own_pixels)
            for box, method in zip(boxes, state.methods, strict=True)
        ]

    def arrived(self, state: State, loaded: Loaded) -> State:
        """The state once `loaded` is the open picture."""
        return arrival.arrived(state, loaded)

    def is_mixed(self) -> bool:
        """Whether more than one picture shows, so that no one file's values describe the window."""
        return False

    def front(self, loaded: Loaded) -> Loaded:
        """The picture that people see and inspect while `loaded` is open.

        Keys may change the open file only if this is the open picture.
        """
        return loaded

    def companions(self) -> dict[str, Loaded]:
        """The other pictures that lie in the open one's place, by what to call them."""
        return {}

    def divider(self, state: State, loaded: Loaded) -> Divider | None:
        return Divider.between_methods(state)

    def with_each(self, changed: Callable[[Loaded], Loaded]) -> "Layout":
        """The same layout, with each picture that it holds changed."""
        return self


SINGLE = Layout()


def divided(state: State, share: float) -> list[Box]:
    """The window to the left of a divider, and to its right."""
    width, height = state.size
    x = round(share * width)
    return [Box(0, 0, x, height), Box(x, 0, width, height)]
