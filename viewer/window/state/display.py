"""Changes to how the picture is drawn, other than moving the view."""

from dataclasses import replace

from viewer.core.pixels import white_level
from viewer.images.picture import Picture
from viewer.methods.method import LoadedModel
from viewer.methods.table import METHODS, is_model, short_name
from viewer.rendering import wireframe
from viewer.rendering.appearance import EXPOSURE_LIMIT, Channel
from viewer.rendering.colormaps import COLORMAPS
from viewer.rendering.relief import HIGHEST
from viewer.rendering.wireframe import Wires
from viewer.sparse.interpolators.table import INTERPOLATORS
from viewer.window.state.state import (
    Comparison,
    Details,
    Help,
    Menu,
    State,
    noting,
    with_mode,
    with_panel,
    without_mode,
)

_RELIEF = 0.12  # of the shorter side of what is in view


def toggle_lens(state: State) -> State:
    x, y = state.pointer or state.middle
    return replace(state, lens_on=not state.lens_on, lens=replace(state.lens, x=x, y=y))


def toggle_inspector(state: State) -> State:
    return replace(state, inspector=not state.inspector)


def open_menu(state: State) -> State:
    return with_panel(state, Menu(state.pointer or (state.size[0] / 3, state.size[1] / 4)))


def toggle_help(state: State) -> State:
    return without_mode(Help, state) if state.mode(Help) else with_mode(state, Help())


def toggle_details(state: State) -> State:
    return without_mode(Details, state) if state.mode(Details) else with_panel(state, Details())


def zoom_text(state: State) -> str:
    percent = state.goal.zoom * 100
    return f"{percent:.0f}%" if percent >= 10 else f"{percent:.2g}%"


def step_method(state: State, steps: int, picture: Picture | None) -> State:
    """Step through the methods, or a sparse mesh's interpolators, of which `ddt` is the linear one."""
    names = ["ddt", *INTERPOLATORS[1:]] if picture and picture.mesh else list(METHODS)
    name = names[((names.index(state.method) if state.method in names else 0) + steps) % len(names)]
    if picture and picture.mesh:
        return noting(replace(state, method=name), f"the {'linear' if name == 'ddt' else name} interpolator")
    return with_method(state, name)


def method_for(name: str, picture: Picture) -> str:
    """The method to draw `picture` with: `name`, or `ddt` if that is only for sparse meshes."""
    return name if picture.mesh or name in METHODS or is_model(name) else "ddt"


def ready_method(name: str, picture: Picture) -> str:
    """The method that can draw `picture` at once: `ddt` stands in for a model that is still loading."""
    return "ddt" if is_loading(name) else method_for(name, picture)


def is_loading(name: str) -> bool:
    return is_model(name) and not isinstance(name, LoadedModel)


def toggle_method(state: State, name: str) -> State:
    if state.method == name:
        return with_method(state, "best" if state.method_before == name else state.method_before)
    return with_method(replace(state, method_before=state.method), name)


def toggle_split(state: State) -> State:
    if state.comparison in (Comparison.WIPE, Comparison.DIFFERENCE):
        return replace(state, comparison=Comparison.CURRENT, divider=0.5)
    return replace(state, divider=0.5 if state.divider is None else None)


def swap_sides(state: State) -> State:
    if not state.split:
        return state
    return replace(state, method=state.left_method, left_method=state.method)


def toggle_wireframe(state: State) -> State:
    return _with_wireframe(replace(state, wireframe=0 if state.wireframe else 1, wires=Wires.PLAIN))


def toggle_wires(wires: Wires, state: State) -> State:
    """Show the wireframe in these colours or, if it has them already, in plain ones."""
    has_them = state.wireframe and state.wires is wires
    return _with_wireframe(replace(state, wireframe=1, wires=Wires.PLAIN if has_them else wires))


def toggle_relief(state: State) -> State:
    """Raise the relief to a height that suits what is in view, or lay it flat."""
    if state.relief_goal:
        return replace(state, relief_goal=0)
    return _with_relief(state, _RELIEF * min(*state.picture, min(state.size) / state.goal.zoom))


def scale_relief(state: State, steps: float) -> State:
    if not state.relief_goal:
        return toggle_relief(state) if steps > 0 else state
    return _with_relief(state, state.relief_goal * 1.2**steps)


def step_colormap(state: State) -> State:
    choices = [None, *COLORMAPS]
    name = choices[(choices.index(state.colormap) + 1) % len(choices)] if state.colormap in choices else None
    return noting(replace(state, colormap=name), f"false colour: {name or 'off'}")


def toggle_keep_view(state: State) -> State:
    notice = "each file is fitted" if state.keep_view else "the view is kept across files"
    return noting(replace(state, keep_view=not state.keep_view), notice)


def toggle_channel(state: State, channel: Channel) -> State:
    return replace(state, channel=None if state.channel is channel else channel)


def step_channel(state: State, steps: int) -> State:
    choices = [None, *Channel]
    return replace(state, channel=choices[(choices.index(state.channel) + steps) % len(choices)])


def expose(state: State, stops: float) -> State:
    exposure = round(max(-EXPOSURE_LIMIT, min(EXPOSURE_LIMIT, state.exposure + stops)), 6)
    return noting(replace(state, exposure=exposure), f"exposure {exposure:+.2f}")


def move_range(state: State, black: float, white: float) -> State:
    """Move each end of the display range by that share of it."""
    low, high = state.display_range
    low, high = (
        low + max(-0.5, min(0.5, black)) * (high - low),
        high + max(-0.5, min(0.5, white)) * (high - low),
    )
    usable = 1e-6 * max(abs(low), abs(high), 1e-20) < high - low < 1e20  # in the shaders' 32-bit floats
    return replace(state, display_range=(low, high)) if usable else state


def range_text(display_range: tuple[float, float], picture: Picture) -> str:
    black, white = (level * white_level(picture.pixels.dtype) for level in display_range)
    return f"range {black:.6g} to {white:.6g}"


def with_method(state: State, name: str) -> State:
    return noting(
        replace(state, method=name),
        f"{name}: {METHODS[name].summary}" if name in METHODS else short_name(name),
    )


def _with_relief(state: State, height: float) -> State:
    height = max(1e-3, min(HIGHEST, height))
    advice = "" if any(state.goal.tilt) else "; tilt with a right drag"
    return noting(
        replace(state, relief_goal=height),
        f"relief {height:.{0 if height >= 10 else 2}f} pixels high{advice}",
        2,
    )


def _with_wireframe(state: State) -> State:
    zoom = state.goal.zoom * (state.lens.power if state.lens_on else 1)
    return (
        noting(state, "zoom in to see the triangles")
        if state.wireframe and zoom <= wireframe.ZOOMS[0]
        else state
    )
