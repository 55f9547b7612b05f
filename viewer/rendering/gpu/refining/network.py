"""The network of the `refined` method, in fragment shaders. Twin of viewer/methods/refined/network.py."""

import moderngl

from viewer.core.arrays import Floats
from viewer.core.geometry import Box
from viewer.methods.refined.network import REACH, shipped_weights
from viewer.rendering.gpu.programs import Programs
from viewer.rendering.gpu.refining.sheets import Sheets, Sliced

Plane = tuple[float, float, float, float]  # the weights of red, green, blue and alpha

_BLOCK_BYTES = 8 * 9 * 64  # of `Kernel` in layer.frag, which a buffer must fill


class Network:
    """A layer's channels lie in one float texture as slabs of four, and each draw fills one slab.

    Its kernels last as long as the context.
    """

    def __init__(self, context: moderngl.Context, programs: Programs) -> None:
        self._programs = programs
        weights = shipped_weights()
        *self._first_kernels, self._linear_kernel = weights.first.reshape(-1, 4, 25)
        *self._hidden_kernels, (self._last_kernel,) = (
            [
                context.buffer(matrices.tobytes().ljust(_BLOCK_BYTES, b"\0"))
                for matrices in _as_matrices(kernel)
            ]
            for kernel in (*weights.hidden, weights.last)
        )

    def details(self, pixels: moderngl.Texture, plane: Plane, sheets: Sheets) -> Sliced[moderngl.Texture]:
        """Two slabs, whose sum is how each pixel's quarters differ from it. A slice is one layer."""
        width, height = pixels.size
        written, spare = (sheets.new((width, len(self._first_kernels) * height)) for _ in range(2))

        def slab_box(slab: int, reach: int) -> Box:
            """Where the pixels go that lie `reach` or more inside the plane."""
            return Box(0, slab * height, width - 2 * reach, (slab + 1) * height - 2 * reach)

        first = self._programs.get("screen", "network/first")
        for slab, kernel in enumerate(self._first_kernels):
            first.set(kernel=kernel, plane=plane, shift=(0, -slab * height), rectify=True)
            written.draw(first, pixels, box=slab_box(slab, reach=2))
        yield

        layer = self._programs.get("screen", "network/layer")
        layer.set(slabs=len(self._first_kernels))
        for reach, buffers in enumerate(self._hidden_kernels, start=3):
            written, spare = spare, written
            for slab, buffer in enumerate(buffers):
                buffer.bind_to_uniform_block()
                layer.set(shift=(0, -slab * height), rectify=True)
                written.draw(layer, spare.texture, box=slab_box(slab, reach))
            yield

        columns, rows = slab_box(0, REACH).size
        details = sheets.new((columns, 2 * rows))
        self._last_kernel.bind_to_uniform_block()
        layer.set(shift=(0, 0), rectify=False)
        details.draw(layer, written.texture, box=Box(0, 0, columns, rows))
        skip = REACH - 2
        first.set(kernel=self._linear_kernel, plane=plane, shift=(skip, skip - rows), rectify=False)
        details.draw(first, pixels, box=Box(0, rows, columns, 2 * rows))
        return details.texture


def _as_matrices(kernel: Floats) -> Floats:
    """For each slab of outputs: by input slab and tap, the 4x4 matrices, column by column."""
    outputs, inputs = kernel.shape[:2]
    return kernel.reshape(outputs // 4, 4, inputs // 4, 4, 9).transpose(0, 2, 4, 3, 1)
