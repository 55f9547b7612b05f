"""What the arrival of a picture does to the state.

It is pure, so a worker can foresee a neighbour's frame.
"""

import math
from dataclasses import replace

from viewer.core.view import View
from viewer.window.library.entries import Loaded
from viewer.window.view import fitting
from viewer.window.view.enhancing import method_for
from viewer.window.view.state import Fit, State


def arrived(state: State, loaded: Loaded, in_place: bool = False) -> State:
    """The state once `loaded` shows.

    With `in_place`, it lies where the last picture did, whatever its size, and in that one's display range.
    """
    if state.entry is None:
        state = _of(state, loaded, loaded.picture.display_range)
        return state if state.fit is Fit.NONE else fitting.opened(state)
    other_file = state.entry is not loaded.entry
    if other_file and not (state.keep_view or in_place):
        if not keeps_width(state, loaded):
            state = replace(state, fit=Fit.WHOLE, largest_fit=state.enlarge)
        state = replace(state, goal=View())
        state = replace(state, exposure=0, relief=0, relief_goal=0)
        return fitting.opened(_of(state, loaded, loaded.picture.display_range))
    needs_placing = other_file or state.picture != loaded.size
    keeps_range = in_place or state.display_range != state.own_range
    if in_place:
        state = fitting.over_picture(state, loaded.size)
    state = _of(state, loaded, state.display_range if keeps_range else loaded.picture.display_range)
    if not needs_placing:
        return state
    return fitting.in_sight(state) if state.fit is Fit.NONE else fitting.opened(state, keep_fit=True)


def keeps_width(state: State, loaded: Loaded | None) -> bool:
    """Whether fitting to the width carries over: it does in a book, if the reader asked for it."""
    was_asked_for = state.fit is Fit.WIDTH and state.largest_fit == math.inf
    return was_asked_for and loaded is not None and loaded.entry.book is not None


def _of(state: State, loaded: Loaded, display_range: tuple[float, float]) -> State:
    return replace(
        state,
        entry=loaded.entry,
        picture=loaded.size,
        display_range=display_range,
        own_range=loaded.picture.display_range,
        method=method_for(state.method, loaded.picture),
        left_method=method_for(state.left_method, loaded.picture),
    )
