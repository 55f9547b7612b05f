"""`--renderer auto`: the mesh wherever it holds the frame rate, and `pixel` where it does not."""

import math

from viewer.core.renderer import Renderer
from viewer.rendering.plan import Pass

FRAME = 1 / 60  # seconds
_FIRST_LIMIT = {True: 100_000, False: 4_000_000}  # triangles a frame, on a software driver and on a card
_RETURN = 0.7  # Once left, the mesh returns only this far below the limit, so the choice cannot flicker.
_PATIENCE = 4  # slow frames in a row that lower the limit


class RendererChoice:
    """Chooses by a frame's triangles, against a limit that frame times move if they are reported."""

    def __init__(self, software: bool) -> None:
        self.limit = float(_FIRST_LIMIT[software])
        self.mesh = True
        self._ceiling = math.inf  # The limit never again rises to a count that has proved too slow.
        self._slow = 0

    def use_mesh(self, renderer: Renderer, passes: list[Pass]) -> bool:
        if renderer != Renderer.AUTO:
            return renderer == Renderer.MESH
        triangles = sum(
            2 * layer.texels
            for each in passes
            for layer in each.layers
            if Renderer.MESH in layer.surface.renderers
        )
        self.mesh = triangles <= self.limit * (1 if self.mesh else _RETURN)
        return self.mesh

    def report(self, triangles: int, seconds: float) -> None:
        """Learn from a frame that drew only the mesh, and uploaded nothing."""
        self._slow = self._slow + 1 if seconds > FRAME else 0
        if self._slow >= _PATIENCE:
            self.limit = self._ceiling = _RETURN * min(self.limit, triangles)
            self._slow = 0
        elif seconds > 0:
            self.limit = min(self._ceiling, max(self.limit, _RETURN * triangles * FRAME / seconds))
