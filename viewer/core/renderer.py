"""The three ways to put a frame's pixels down, which give the same picture."""

from enum import StrEnum

from viewer.core.errors import check_choice


class Renderer(StrEnum):
    AUTO = "auto"  # `mesh` wherever it holds the frame rate, and otherwise `pixel`
    MESH = "mesh"  # OpenGL rasterises triangle strips.
    PIXEL = "pixel"  # A fragment shader evaluates the surface at each pixel.
    CPU = "cpu"  # numpy does the same.

    @classmethod
    def named(cls, name: object) -> "Renderer":
        """Raises UsageError, with the nearest valid name, for any other."""
        check_choice("renderer", name, RENDERERS)
        return cls(str(name))


RENDERERS = tuple(renderer.value for renderer in Renderer)
