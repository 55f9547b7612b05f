"""`--renderer auto`: the mesh wherever it holds the frame rate, and the `pixel` path where it does not."""

import math

from viewer.rendering.plan import Pass

RENDERERS = ("auto", "mesh", "pixel", "cpu")

FRAME = 1 / 60  # seconds
_FIRST_LIMIT = {True: 100_000, False: 4_000_000}  # triangles a frame, on a software renderer and on a card
_RETURN = 0.7  # Once left, the mesh returns only this far below the limit, so the choice cannot flicker.
_PATIENCE = 4  # slow frames in a row that lower the limit


class PathChoice:
    """Chooses by a frame's triangles, against a limit that frame times move if they are reported."""

    def __init__(self, software: bool) -> None:
        self.limit = float(_FIRST_LIMIT[software])
        self.mesh = True
        self._ceiling = math.inf  # The limit never again rises to a count that has proved too slow.
        self._slow = 0

    def use_mesh(self, renderer: str, passes: list[Pass]) -> bool:
        if renderer != "auto":
            return renderer == "mesh"
        triangles = sum(
            2 * layer.texels for each in passes for layer in each.layers if "mesh" in layer.surface.paths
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
