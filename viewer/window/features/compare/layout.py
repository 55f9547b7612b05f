"""The open picture and the reference under one view."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto

from viewer.window.library.entries import Loaded
from viewer.window.library.naming import distinct_names
from viewer.window.view import arrival
from viewer.window.view.frame import Frame, Pane
from viewer.window.view.layout import Divider, Layout, divided
from viewer.window.view.state import State


class Showing(Enum):
    CURRENT = auto()
    REFERENCE = auto()
    WIPE = auto()
    DIFFERENCE = auto()


@dataclass(frozen=True)
class Compared(Layout):
    reference: Loaded
    showing: Showing
    wipe: float  # the divider's place, as a share of the width
    gain: float  # what the difference is multiplied by

    keeps_view = True
    own_pixels = True

    def frame(self, state: State, loaded: Loaded) -> Frame:
        reference = replace(self.reference, brief=False)  # It stands still, even if it was playing.
        if state.channel or state.colormap or self.showing is Showing.DIFFERENCE:
            reference, loaded = as_numbers(reference, loaded)
        if not self.is_mixed():
            return Frame.of(
                state, loaded, *self.panes(state, reference if self.showing is Showing.REFERENCE else loaded)
            )
        boxes = divided(state, self.wipe) if self.showing is Showing.WIPE else [state.window] * 2
        pictures = zip((reference, loaded), boxes, strict=True)
        panes = (Pane.of(state, picture, box, state.method, own_pixels=True) for picture, box in pictures)
        if self.showing is Showing.WIPE:
            return Frame.of(state, loaded, *panes)
        # It is the difference of values, and not of their false colours.
        return replace(Frame.of(replace(state, colormap=None), loaded, *panes), gain=self.gain)

    def arrived(self, state: State, loaded: Loaded) -> State:
        return arrival.arrived(state, loaded, in_place=True)

    def is_mixed(self) -> bool:
        return self.showing in (Showing.WIPE, Showing.DIFFERENCE)

    def front(self, loaded: Loaded) -> Loaded:
        return self.reference if self.showing is Showing.REFERENCE else loaded

    def companions(self) -> dict[str, Loaded]:
        return {} if self.showing is Showing.REFERENCE else {"reference": self.reference}

    def divider(self, state: State, loaded: Loaded) -> Divider | None:
        if self.showing is Showing.WIPE:
            return Divider(self.wipe, *self.names(loaded))
        return super().divider(state, loaded)

    def with_each(self, changed: Callable[[Loaded], Loaded]) -> "Compared":
        return replace(self, reference=changed(self.reference))

    def names(self, loaded: Loaded) -> tuple[str, str]:
        """What to call the reference, and the open picture."""
        names = distinct_names([self.reference.entry, loaded.entry])
        return f"{names[self.reference.entry]} (reference)", names[loaded.entry]


def as_numbers(one: Loaded, other: Loaded) -> tuple[Loaded, Loaded]:
    """Both pictures without their conversion for the monitor; unchanged if their profiles differ."""
    if one.picture.icc != other.picture.icc:
        return one, other
    return replace(one, converted=None), replace(other, converted=None)
