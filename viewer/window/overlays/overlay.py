"""What is written over the picture, and in the title."""

import math
from typing import NamedTuple

import numpy as np

from viewer.core.geometry import Point
from viewer.core.pixels import white_level
from viewer.core.text import printable
from viewer.core.view import to_picture
from viewer.window.browsing.items import Loaded
from viewer.window.input.keys import TABLE, Bindings
from viewer.window.input.motion import shown_view
from viewer.window.state import State

FADE = 0.3  # seconds in which a notice fades out


class Label(NamedTuple):
    text: str  # lines; a tab in each divides two columns
    at: Point
    align: Point  # the point of the label that lies there: (0, 0) is its top left, (1, 1) its bottom right
    opacity: float = 1
    size: float = 14  # of the letters, before scaling for the screen


def labels(state: State, loaded: Loaded | None, bindings: Bindings) -> tuple[Label, ...]:
    (width, height), gap = state.size, 10 * state.ui_scale
    found = list(split_labels(state))
    if state.inspector and loaded:
        found.append(Label(inspection(state, loaded), (gap, height - gap), (0, 1)))
    if state.notice_until > state.time:
        opacity = min(1, (state.notice_until - state.time) / FADE)
        found.append(
            Label(printable(state.notice), (gap, gap * (5 if state.divider else 1)), (0, 0), opacity)
        )
    if state.help:
        lines = (f"{inputs}\t{row.text}" for row in TABLE if (inputs := row.inputs(bindings)))
        found.append(Label("\n".join(lines), (width / 2, height / 2), (0.5, 0.5)))
    return tuple(found)


def split_labels(state: State) -> tuple[Label, ...]:
    if state.divider is None:
        return ()
    x, gap = state.divider * state.size[0], 10 * state.ui_scale
    return Label(state.left_method, (x - gap, gap), (1, 0)), Label(state.method, (x + gap, gap), (0, 0))


def pixel_under_pointer(state: State) -> tuple[int, int] | None:
    if state.pointer is None:
        return None
    # The pointer is on a whole pixel of the screen, which shows what lies at its centre.
    x, y = (math.floor(along) + 0.5 for along in state.pointer)
    view = shown_view(state)
    if view.lens and view.lens.holds(x, y):
        x, y, _ = np.linalg.solve(view.lens.matrix(), (x, y, 1))
    point = to_picture(view, state.picture, state.size, (x, y))
    if point is None:
        return None
    column, row = (math.floor(along + 1 / 2048) for along in point)  # the same nudge as `nearest`
    return (column, row) if 0 <= column < state.picture[0] and 0 <= row < state.picture[1] else None


def inspection(state: State, loaded: Loaded) -> str:
    picture = loaded.picture
    rows = {
        "file": loaded.item.name,
        "picture": ", ".join(filter(None, ("{}x{}".format(*loaded.size), picture.format, picture.depth))),
        "profile": picture.profile or "none; taken as sRGB",
    }
    if state.levels != (0, 1) or state.exposure:
        rows["shown"] = f"{range_text(state, loaded)}, exposure {state.exposure:+.2f}"
    rows |= {"position": "–", "value": "–"}
    if (pixel := pixel_under_pointer(state)) and not loaded.coarse:
        rows["position"] = "{}, {}".format(*pixel)
        rows["value"] = "  ".join(str(value) for value in loaded.scene.stored[pixel[1], pixel[0]])
    return "\n".join(f"{name}\t{printable(text)}" for name, text in rows.items())


def range_text(state: State, loaded: Loaded) -> str:
    black, white = (level * white_level(loaded.picture.pixels.dtype) for level in state.levels)
    return f"range {black:.6g} to {white:.6g}"


def facts(state: State) -> list[str]:
    """The picture's size, the zoom and the method."""
    zoom = state.goal.zoom * 100
    method = state.method if state.divider is None else f"{state.left_method} | {state.method}"
    return ["{}x{}".format(*state.picture), f"{zoom:.0f}%" if zoom >= 10 else f"{zoom:.2g}%", method]


def title(name: str, places: list[str], facts: list[str]) -> str:
    return " - ".join([printable(name) + "".join(f" ({place})" for place in places), *facts, "ddtview"])
