"""Several pictures under one view: side by side, as facing pages, or as one long strip.

The view stays that of the open picture, so every other feature goes on working on that one. A layout places
the other pictures in relation to it. Each of side.py, spread.py and strip.py has an immutable Layout, which
draws, and an Arranger, which keeps that Layout in step with the list. sheet.py is what the last two share.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from viewer.window.actions import Action, Group, Topic, fixed_key
from viewer.window.app import App
from viewer.window.feature import Feature
from viewer.window.features.layouts.arranger import Arranger
from viewer.window.features.layouts.side import MOST_PANES, SideArranger
from viewer.window.features.layouts.spread import SpreadArranger
from viewer.window.features.layouts.strip import StripArranger
from viewer.window.library.entries import Entry, Loaded
from viewer.window.settings.chords import Chord, Key
from viewer.window.settings.values import LayoutName
from viewer.window.ui.canvas import Canvas
from viewer.window.view import fitting
from viewer.window.view.layout import SINGLE, Layout
from viewer.window.view.state import Fit, State

_LABELS = {
    LayoutName.SINGLE: "One picture",
    LayoutName.SIDE: "Side by side",
    LayoutName.SPREAD: "Facing pages",
    LayoutName.STRIP: "One long strip",
}
_OPPOSITES = {"next_file": "previous_file", "previous_file": "next_file"}


class Layouts(Feature):
    def __init__(self, app: App) -> None:
        super().__init__(app)
        self._name = app.settings.layout
        self._chosen: list[Entry] = []  # the pictures that were selected to lie side by side, if any were
        self._name_before_choosing = self._name
        self._arranger: Arranger | None = None  # None while one picture shows
        self._layout: Layout = SINGLE  # the last that this feature gave the App
        self._has_given_way = False  # to a tool that needs one picture

    def actions(self) -> Iterator[Group]:
        yield Group(Topic.LAYOUT, *map(self._choosing, LayoutName))
        yield Group(
            Topic.LAYOUT,
            Action("next_layout", "Next layout", "L", self._next_layout),
            Action("right_to_left", "Right to left", "", self._reverse, is_on=lambda: self.app.right_to_left),
        )

    def action_for(self, chord: Chord, usual: Action | None) -> Action | None:
        if (
            self.app.right_to_left
            and chord.key in (Key.LEFT, Key.RIGHT)
            and usual
            and usual.name in _OPPOSITES
        ):
            return self.app.keymap.actions[_OPPOSITES[usual.name]]
        if isinstance(self._arranger, SideArranger) and chord == Chord(Key.TAB):
            return fixed_key(self._arranger.mark_next)
        return usual

    def escape(self) -> Callable[[], None] | None:
        return partial(self._use, self._name_before_choosing) if self._chosen else None

    def arrived(self, loaded: Loaded, before: Loaded | None) -> None:
        if self._arranger:
            self._arranger.arrived()

    def advance(self, now: float) -> None:
        app = self.app
        is_wanted = self._name is not LayoutName.SINGLE and app.loaded is not None and app.entry is not None
        must_give_way = app.layout not in (SINGLE, self._layout) or any(
            mode.needs_one_picture for mode in app.modes
        )
        if not is_wanted or must_give_way:
            self._has_given_way = is_wanted
            self._stop()
        elif not app.screen:
            if self._has_given_way:
                self._has_given_way = False
                app.change(_without_slant(app.state))
            self._arranger = self._arranger or self._new_arranger()
            app.layout = self._layout = self._arranger.arrange()

    def marks(self, canvas: Canvas) -> None:
        if self._arranger:
            self._arranger.marks(canvas)

    def _choosing(self, name: LayoutName) -> Action:
        def is_on() -> bool:
            return self._name is name

        action, label = f"layout_{name.value}", _LABELS[name]
        if name is LayoutName.SIDE:  # It works in the gallery too, on the selection.
            return Action(action, label, "S", self._put_side_by_side, is_on=is_on, anywhere=True)
        return Action(action, label, "", partial(self._use, name), is_on=is_on)

    def _use(self, name: LayoutName) -> None:
        if name is not self._name or self._chosen:
            self._stop()
            self._name, self._chosen = name, []
            if name is LayoutName.SPREAD:
                self.app.move(_fitted)

    def _next_layout(self) -> None:
        names = list(LayoutName)
        self._use(names[(names.index(self._name) + 1) % len(names)])
        self.app.note(_LABELS[self._name].lower())

    def _put_side_by_side(self) -> None:
        app, selection, before = self.app, self.app.selection, self._name
        if len(selection) > MOST_PANES:
            app.note(f"at most {MOST_PANES} pictures can lie side by side, and {len(selection)} are selected")
            return
        if app.screen and selection:
            app.show_screen(None)
            app.library.go(app.library.entries.index(selection[0]))
        self._use(LayoutName.SIDE)
        if len(selection) > 1:
            self._stop()
            self._chosen, self._name_before_choosing = selection, before
            app.move(_fitted)

    def _reverse(self) -> None:
        app = self.app
        app.right_to_left = not app.right_to_left
        app.note("reading from right to left" if app.right_to_left else "reading from left to right")

    def _new_arranger(self) -> Arranger:
        if self._name is LayoutName.SIDE:
            return SideArranger(self.app, self._chosen)
        return SpreadArranger(self.app) if self._name is LayoutName.SPREAD else StripArranger(self.app)

    def _stop(self) -> None:
        """Go back to the open picture alone."""
        if self._arranger is None:
            return
        app = self.app
        self._arranger.close()
        if app.layout is self._layout:
            app.layout = SINGLE
        self._arranger, self._layout = None, SINGLE
        state = replace(app.state, viewport=None, bounds=None)
        keeps_zoom = state.fit is Fit.NONE and app.state.bounds is None
        app.change(state if keeps_zoom else _fitted(state))


def _without_slant(state: State) -> State:
    """Straightening is for one picture, whose crop keeps the angle. In a layout it would slant them all."""
    if state.goal.rotate % 90 == 0:
        return state
    upright = replace(state.goal, rotate=90 * round(state.goal.rotate / 90))
    return _fitted(replace(state, goal=upright))


def _fitted(state: State) -> State:
    """The state with all of the picture fitted, as when it is opened."""
    goal = replace(state.goal, center=None)
    return fitting.opened(replace(state, goal=goal, fit=Fit.WHOLE, largest_fit=state.enlarge))
