"""What the window shows at one moment, as a value."""

from dataclasses import dataclass, replace

from viewer.core.geometry import Box
from viewer.core.pixels import Size
from viewer.core.view import LARGEST_ZOOM, View, center_of
from viewer.rendering.look import Colour, Look
from viewer.rendering.scene import Scene
from viewer.window.browsing.items import Loaded
from viewer.window.input.motion import shown_view
from viewer.window.overlays.overlay import Label
from viewer.window.state import State

_BLACK: Colour = (0, 0, 0, 1)


@dataclass(frozen=True)
class Frame:
    """All that decides a frame's pixels. The window draws only when this changes."""

    scene: Scene | None
    view: View
    size: Size
    sides: tuple[tuple[str, Box], ...]  # each method, and the part of the window that it draws
    look: Look
    wireframe: float
    marks: bool
    labels: tuple[Label, ...]
    ui_scale: float
    coarse: bool = False  # The scene is a preview, which stands in while the picture decodes.

    @classmethod
    def of(
        cls, state: State, loaded: Loaded | None, background: Colour | None, labels: tuple[Label, ...]
    ) -> "Frame":
        view = shown_view(state)
        if loaded and loaded.coarse:
            across, down = (
                coarse / full for coarse, full in zip(loaded.scene.size, loaded.size, strict=True)
            )
            x, y = center_of(view, loaded.size)
            view = replace(view, zoom=min(view.zoom / across, LARGEST_ZOOM), center=(x * across, y * down))
        whole = Box(0, 0, *state.size)
        sides: tuple[tuple[str, Box], ...] = ((state.method, whole),)
        if state.divider is not None:
            x = round(state.divider * whole.right)
            sides = ((state.left_method, whole._replace(right=x)), (state.method, whole._replace(left=x)))
        behind = (*background[:3], 1.0) if background else _BLACK
        look = Look(
            state.levels, state.exposure, behind, checker=0 if background else round(10 * state.ui_scale)
        )
        scene = loaded.scene if loaded else None
        return cls(
            scene,
            view,
            state.size,
            sides,
            look,
            state.wireframe,
            state.marks,
            labels,
            state.ui_scale,
            bool(loaded and loaded.coarse),
        )
