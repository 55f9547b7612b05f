"""Changes to how the open picture is compared with the reference."""

from dataclasses import replace

from viewer.core.pixels import Size
from viewer.window.state.fitting import laid_over
from viewer.window.state.state import Comparison, State

_LARGEST_GAIN = 2**16


def showing(state: State, comparison: Comparison) -> State:
    """The state with this comparison. A wipe takes the divider, and a difference removes it."""
    if comparison is Comparison.WIPE:
        divider = 0.5 if state.divider is None else state.divider
    elif comparison is Comparison.DIFFERENCE or state.comparison is Comparison.WIPE:
        divider = None
    else:
        divider = state.divider
    return replace(state, comparison=comparison, divider=divider)


def toggled(state: State, comparison: Comparison) -> State:
    return showing(state, Comparison.CURRENT if state.comparison is comparison else comparison)


def gain_by(state: State, doublings: int) -> State:
    return replace(state, gain=max(1, min(_LARGEST_GAIN, state.gain * 2**doublings)))


def over_picture(state: State, size: Size) -> State:
    """The same view of a picture of another size, which lies over this one."""
    view, goal = (laid_over(each, state.picture, size) for each in (state.view, state.goal))
    return replace(state, picture=size, view=view, goal=goal, anchor=None)
