"""The next best picture, where the driver refuses a shader or onnxruntime is missing."""

from collections.abc import Callable
from dataclasses import replace

from viewer.core.arrays import Stored
from viewer.core.errors import NoRuntimeError, ShaderError
from viewer.core.renderer import Renderer
from viewer.methods.method import Method
from viewer.rendering.pipeline import DrawRequest


def with_next_renderer(request: DrawRequest) -> DrawRequest:
    """The request with `pixel` in place of `auto` or `mesh`, and with `cpu` in place of `pixel`."""
    meshed = request.renderer in (Renderer.AUTO, Renderer.MESH)
    return replace(request, renderer=Renderer.PIXEL if meshed else Renderer.CPU)


def refusal_note(error: ShaderError) -> str:
    return f"{error}; drawing without it"


def runtime_note(error: NoRuntimeError) -> str:
    return f"drawing without restoring or refining: {error}"


def making_do(
    draw: Callable[[list[DrawRequest]], Stored], requests: list[DrawRequest]
) -> tuple[Stored, list[str]]:
    """What `draw` gives for the requests, or for the next best; and a line on each thing that was given up.

    Raises ShaderError if no renderer is left, as for a relief.
    """
    notes: list[str] = []
    while True:
        try:
            return draw(requests), notes
        except NoRuntimeError as error:
            lesser = [replace(each, method=Method(each.method.surface)) for each in requests]
            if lesser == requests:
                raise
            notes.append(runtime_note(error))
        except ShaderError as error:
            lesser = [with_next_renderer(each) for each in requests]
            if lesser == requests:
                raise
            notes.append(refusal_note(error))
        requests = lesser
