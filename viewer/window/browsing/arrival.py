"""What the arrival of a picture does to the state."""

from dataclasses import replace

from viewer.core.pixels import white_level
from viewer.core.view import View
from viewer.window.browsing.entries import Loaded
from viewer.window.state import comparing, display, fitting
from viewer.window.state.state import Comparison, Fit, State, noting


def arrived(state: State, loaded: Loaded, has_reference: bool) -> State:
    """The state once `loaded` shows. The view and the tone stay within one file, or if they are to be kept.

    It is pure, so a worker can ask it what a neighbour's first frame will be.
    """
    picture = loaded.picture
    display_range = picture.display_range
    keep_view = state.keep_view or has_reference
    first = state.entry is None
    other_file = state.entry is not loaded.entry
    if first and state.first_range:
        white = white_level(picture.pixels.dtype)
        display_range = state.first_range[0] / white, state.first_range[1] / white
    elif other_file and not (first or keep_view):
        state = replace(state, goal=View(), fit=Fit.WHOLE, exposure=0, largest_fit=state.enlarge)
        state = replace(state, relief=0, relief_goal=0)
    elif not first and (has_reference or state.display_range != state.own_range):
        display_range = state.display_range
    reoriented = state.rotation_saved and not other_file
    if reoriented:
        state = replace(state, goal=View(), fit=Fit.WHOLE)
    moved = other_file or reoriented or state.picture != loaded.size
    if has_reference and not first:
        state = comparing.over_picture(state, loaded.size)
    if other_file and state.comparison is Comparison.REFERENCE:
        state = comparing.showing(state, Comparison.CURRENT)
    method, left_method = (display.method_for(name, picture) for name in (state.method, state.left_method))
    if (method, left_method) != (state.method, state.left_method):
        state = noting(state, "this is not a sparse mesh, so it is drawn with ddt", 3)
    state = replace(state, entry=loaded.entry, picture=loaded.size, method=method, left_method=left_method)
    state = replace(state, display_range=display_range, own_range=picture.display_range, rotation_saved=False)
    if moved and state.fit is not Fit.NONE:
        state = fitting.opened(state, keep_fit=not first and (keep_view or not other_file))
    elif moved and not first:
        state = fitting.in_sight(state)
    if other_file and not first and state.fullscreen and not state.slideshow:
        state = replace(state, name_until=state.time + 1.5)
    for move in state.early_moves:
        state = fitting.at_once(fitting.in_sight(move(state)))
    return replace(state, early_moves=(), slide_since=state.time if other_file else state.slide_since)
