"""What shaders/finish/toned.glsl needs to know of an appearance."""

from typing import Any

import moderngl

from viewer.rendering.appearance import Appearance
from viewer.rendering.colormaps import STEPS, palette
from viewer.rendering.gpu.programs import TEXTURE_UNITS
from viewer.rendering.gpu.target import Target


class Finish:
    """Owns the texture that holds the colour map in use."""

    def __init__(self, context: moderngl.Context) -> None:
        self._palette = context.texture((STEPS, 1), 3, dtype="f4")
        self._palette.repeat_x = False
        self._colormap: str | None = None

    def use(self, appearance: Appearance, target: Target) -> dict[str, Any]:
        """Bind the colour map, and return the shader's uniforms."""
        if appearance.colormap and appearance.colormap != self._colormap:
            self._palette.write(palette(appearance.colormap).tobytes())
            self._colormap = appearance.colormap
        self._palette.use(TEXTURE_UNITS["palette"])
        return {
            "levels": appearance.levels,
            "gain": 2**appearance.exposure,
            "background": appearance.background,
            "checker": appearance.checker,
            "from_fragment": target.from_fragment,
            "channel": appearance.shown_alone.value if appearance.shown_alone else (0, 0, 0, 0),
            "false_colour": bool(appearance.colormap),
        }
