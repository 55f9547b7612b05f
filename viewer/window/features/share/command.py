"""The `ddtview render` command that draws what the window shows."""

import os
import shlex
from pathlib import Path

from viewer.core.pixels import white_level
from viewer.core.view import center_of
from viewer.images.load import MAX_PIXELS
from viewer.rendering.options import DEFAULT_METHOD
from viewer.rendering.wireframe import Wires
from viewer.window.files.new_files import free_name, name_for
from viewer.window.library.entries import Loaded
from viewer.window.view.enhancing import choice
from viewer.window.view.fitting import at_once
from viewer.window.view.motion import shown_view
from viewer.window.view.state import State


def render_command(state: State, loaded: Loaded, background: str | None) -> str:
    """The `ddtview render` command for this view, quoted for the platform's shell."""
    source = loaded.entry.source.path
    view = shown_view(at_once(state))
    lens = view.lens
    white = white_level(loaded.picture.pixels.dtype)
    method, restore, best_restores, model_restores = choice(state, state.method)
    restore = model_restores or restore
    if method == "best" and restore is None and best_restores != 1 and view.zoom > 1:
        restore = best_restores
    flags = {  # One whose value is false is left out.
        "size": "{}x{}".format(*state.size),
        "zoom": _numbers(view.zoom),
        "center": _numbers(*center_of(view, state.picture)),
        "rotate": view.rotate % 360 and _numbers((view.rotate + 180) % 360 - 180),
        "tilt": any(view.tilt) and _numbers(*view.tilt),
        "flip": view.flip,
        "lens": lens and _numbers(lens.x, lens.y, lens.radius, lens.power),
        "method": method != DEFAULT_METHOD and method,
        "restore": restore is not None and _numbers(restore),
        "page": loaded.picture.pages > 1 and loaded.page + 1,
        "exposure": state.exposure and _numbers(state.exposure),
        "range": {state.display_range, loaded.picture.display_range} != {(0, 1)}
        and _numbers(*(level * white for level in state.display_range)),
        "colormap": state.colormap,
        "relief": state.relief_goal and _numbers(state.relief_goal),
        "split": state.split and state.left_method,
        "background": background,
        "max-pixels": (pixels := state.picture[0] * state.picture[1]) > MAX_PIXELS and pixels,
    }
    output = free_name(name_for(loaded.entry, Path(), "view", ".png"))
    words = ["ddtview", "render", str(source.absolute()) if source else "-"]
    words.append(os.path.join(os.curdir, output) if output.name.startswith("-") else str(output))
    words += [word for name, value in flags.items() if value for word in (f"--{name}", str(value))]
    if state.wireframe:
        words.append("--wireframe" if state.wires is Wires.PLAIN else f"--wireframe={state.wires.value}")
    return " ".join(map(quoted, words))


def quoted(word: str, windows: bool = os.name == "nt") -> str:
    if windows:  # Double quotes work in cmd and PowerShell alike, and no file name there can hold one.
        return word if all(c.isalnum() or c in "-.:\\_" for c in word) else f'"{word}"'
    if word.isprintable():
        return shlex.quote(word)
    # Bytes that are no text cannot pass through a clipboard; bash and zsh read them in this form.
    return "$'" + "".join(f"\\x{byte:02x}" for byte in os.fsencode(word)) + "'"


def _numbers(*values: float) -> str:
    return ",".join(f"{value:.12g}" for value in values)
