"""What a mode is: a layer of the window that takes the input it has a use for and passes the rest down."""

from viewer.core.geometry import Point
from viewer.rendering.gpu.shapes import Shape
from viewer.window.actions.action import Action
from viewer.window.actions.keymap import Keymap
from viewer.window.app import App
from viewer.window.browsing.entries import Entry
from viewer.window.browsing.sources import Stamp
from viewer.window.drawing.frame import Frame
from viewer.window.settings.chords import Chord
from viewer.window.state.state import Drag


class Mode:
    """A layer of input and overlay. Each method asks the mode below, unless a subclass overrides it.

    What input changes belongs in the mode's value in `State.modes`. The object holds only caches.
    """

    def __init__(self, app: App, below: "Mode") -> None:
        self.app = app
        self.below = below
        self.keymap: Keymap = below.keymap

    def action_for(self, chord: Chord) -> Action | None:
        """What a key, a typed character, a click or a notch of the wheel does."""
        return self.below.action_for(chord)

    def click(self, chord: Chord, at: Point) -> bool:
        """Act on what lies under a click. Returns False to have the click looked up as a key is."""
        return self.below.click(chord, at)

    def wheel(self, notch: Chord, steps: float) -> bool:
        """Act on a turn of the wheel, perhaps a fraction. Returns False to have whole notches looked up."""
        return self.below.wheel(notch, steps)

    def grab(self, chord: Chord, at: Point) -> Drag | None:
        """What a drag from this point takes hold of."""
        return self.below.grab(chord, at)

    def move(self, start: Point, end: Point) -> None:
        """Follow the pointer. `State.drag` says what it holds, if anything."""
        self.below.move(start, end)

    def advance(self, now: float) -> None:
        self.below.advance(now)

    def leave(self) -> None:
        """Cancel the work that this mode asked for. It has just closed."""

    def frame(self) -> Frame:
        return self.below.frame()

    def shapes(self) -> list[Shape]:
        """What lies over the frame, bottom first."""
        return self.below.shapes()

    def targets(self) -> dict[Entry, Stamp | None]:
        """The entries that the frame shows as the target of a culling key, with their pixels' stamps."""
        return self.below.targets()
