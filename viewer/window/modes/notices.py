"""Words that show for a while: a notice at the top, and a caption at the bottom."""

import math

from viewer.rendering.gpu.shapes import Sprite
from viewer.window.app import App
from viewer.window.drawing.overlays import style
from viewer.window.state.pointer import STILL
from viewer.window.state.state import FADE, State, fading

_BEAT = 0.25  # seconds for which each dot of the loading sign is lit
_SLOW = 0.4  # seconds that a file may take to load before we say that it is loading


def notice(state: State) -> list[Sprite]:
    if not (opacity := fading(state, state.notice_until)):
        return []
    from viewer.window.drawing.overlays import labels

    corner = (style.GAP * state.ui_scale, top(state))
    return style.faded(labels.label(state.notice, state, corner, (0, 0), wrap=True), opacity)


def caption(app: App, hints: list[tuple[str, str]]) -> list[Sprite]:
    """The first that applies of: the empty list's words, the loading sign, a caption, the name, the hints."""
    state, entry = app.state, app.entry
    loading = state.time >= _loading_sign_at(app)
    if entry and not (loading or state.caption or max(state.hint_until, state.name_until) > state.time):
        return []
    from viewer.window.drawing.overlays import labels

    if entry is None:
        return labels.label("No pictures are left", state, state.middle, (0.5, 0.5))
    if loading and app.loaded:
        return labels.caption(f"loading {entry.name}", state)
    if loading:
        return labels.loading(entry.name, state, int(state.time / _BEAT))
    if state.caption:
        return labels.caption(state.caption, state, style.LARGE_LETTERS, wrap=True)
    if opacity := fading(state, state.name_until):
        name = f"{app.library.title_of(entry)}    {app.index + 1:,} of {len(app.library.entries):,}"
        return style.faded(labels.caption(name, state), opacity)
    return style.faded(labels.hint(hints, state), fading(state, state.hint_until)) if hints else []


def due(app: App) -> float:
    """When a notice, a caption or the controls will next change by themselves."""
    state = app.state
    ends = (state.notice_until, state.hint_until, state.name_until, state.pointer_moved_at + STILL)
    times = [end - FADE for end in ends if end > state.time]
    if (sign := _loading_sign_at(app)) > state.time:
        times.append(sign)
    elif not app.loaded:
        times.append((int(state.time / _BEAT) + 1) * _BEAT)
    return min(times, default=math.inf)


def top(state: State) -> float:
    """The top of a label in a corner: below the divider's names, if there are any."""
    return style.GAP * state.ui_scale * (1 if state.divider is None or state.gallery else 5)


def _loading_sign_at(app: App) -> float:
    return math.inf if app.document.arrived else app.document.asked_at + _SLOW
