"""What can take input and paint over the picture: features, and the modes and screens that they open.

From the bottom up, the layers are: every Feature (feature.py), the open Screen if there is one, and each open
Mode. All their hooks do nothing unless overridden, and all are called on the window's thread.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping

from viewer.rendering.appearance import Colour
from viewer.window.actions import Action
from viewer.window.files.file_ops import Seen
from viewer.window.keymap import Keymap
from viewer.window.library.entries import Entry
from viewer.window.settings.chords import Chord
from viewer.window.ui.canvas import Canvas


class WindowLayer:
    def action_for(self, chord: Chord, usual: Action | None) -> Action | None:
        """What a key, a click or a notch of the wheel does. `usual` is what the layers below would do."""
        return usual

    def escape(self) -> Callable[[], object] | None:
        """What Esc would back out of here, if anything. Only if no layer answers does Esc quit."""
        return None

    def advance(self, now: float) -> None:
        """Let time pass. It is called before every frame, so it must be quick."""

    def due(self) -> float:
        """When `advance` or the painting will next change anything, unless there is input or a job ends."""
        return math.inf

    def marks(self, canvas: Canvas) -> None:
        """Paint what belongs to the picture, such as a crop. Every layer's marks lie under all the panels."""

    def panels(self, canvas: Canvas) -> None:
        """Paint panels. Those that are docked first have the first choice of room."""

    def needs_pointer(self) -> bool:
        """Whether the pointer must stay visible, even at rest in full screen."""
        return False


class Mode(WindowLayer):
    """A layer that a feature opens for a while with `app.open_mode`, such as the menu.

    It holds its own state.
    """

    modal = False  # The mouse reaches nothing below it.
    takes_text = False  # Keys are characters to it, and not commands.
    needs_one_picture = False  # Any layout of several pictures is set aside while it is open.
    gives_way = False  # It closes when another mode opens.

    def needs_pointer(self) -> bool:
        return True

    def closed(self) -> None:
        """Tidy up. It has just been closed, by itself or by another."""


class Screen(Mode, ABC):
    """A mode that hides the picture and chooses among the entries itself, as the gallery does."""

    title: str
    background: Colour
    keymap: Keymap

    @property
    @abstractmethod
    def index(self) -> int:
        """The place in the list of the entry that is chosen."""

    @abstractmethod
    def selection(self) -> list[Entry]:
        """The entries that actions apply to, in the list's order."""

    @abstractmethod
    def select_none(self) -> None:
        """Leave only the chosen entry selected."""

    @abstractmethod
    def targets(self) -> Mapping[Entry, Seen]:
        """The selection as people have seen it. A key changes no other file."""
