"""What an action is. The keys, the menu, the help, the toolbar and docs/keys.md are all made from actions."""

from collections.abc import Callable
from enum import Enum

from msgspec import Struct


def never() -> bool:
    return False


def always() -> bool:
    return True


class Action(Struct, frozen=True, eq=False):
    name: str  # in the settings
    label: str  # in the menu and the help
    keys: str  # by default, with spaces between them
    run: Callable[[], object]
    hold: Callable[[float], object] | None = None  # goes on smoothly while its key is held, by so many steps
    repeats: Callable[[], bool] = never  # whether a held key should run it again now
    is_on: Callable[[], bool] = never  # for the menu's tick
    anywhere: bool = False  # True if it works even while the picture is hidden, as in the gallery.
    exact: bool = False  # True if it changes a file, so its chord must match exactly, with no stray modifier.
    in_manual: bool = True  # False for one of a family that the manual describes once


def stepwise(name: str, label: str, keys: str, step: Callable[[float], object]) -> Action:
    """An action that takes one step for a press, and goes on smoothly while its key is held."""
    return Action(name, label, keys, lambda: step(1), hold=step)


def fixed_key(run: Callable[[], object], repeats: bool = False) -> Action:
    """What one of a mode's own keys does. The settings cannot move it, and no menu lists it."""
    return Action("", "", "", run, repeats=always if repeats else never)


class Gesture(Struct, frozen=True):
    """Something that the mouse does, listed for the help."""

    inputs: str
    label: str


class Topic(Enum):
    """The submenus, by their paths, in the order of the menu and the help."""

    GALLERY = ("Gallery",)
    FILE = ("File",)
    FOLDERS = ("File", "Your folders")
    COMMANDS = ("File", "Your commands")
    EDIT = ("Edit",)
    RATING = ("Rating",)
    VIEW = ("View",)
    LAYOUT = ("View", "Layout")
    PAN = ("View", "Pan and tilt")
    BRIGHTNESS = ("View", "Brightness")
    CHANNELS = ("View", "Channels")
    GO = ("Go",)
    SORT = ("Go", "Sort")
    FILTER = ("Go", "Filter")
    ENHANCE = ("Enhance",)
    RESTORING = ("Enhance", "Restoring")
    RESEARCH = ("Enhance", "Research methods")
    TOOLS = ("Tools",)
    COMPARE = ("Tools", "Compare")
    MESH = ("Tools", "Triangles and relief")
    TOUR = ("Tools", "Tour")
    WINDOW = ("Window",)

    @property
    def title(self) -> str:
        return str(self.value[-1])


class Group:
    """Actions that stand together in a submenu, between two rules."""

    def __init__(self, topic: Topic, *members: Action | Gesture) -> None:
        self.topic = topic
        self.actions = [member for member in members if isinstance(member, Action)]
        self.gestures = [member for member in members if isinstance(member, Gesture)]
