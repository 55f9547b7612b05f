"""The network of the `refined` method, in fragment shaders. Twin of viewer/methods/refined/network.py."""

import contextlib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import moderngl
import numpy as np

from viewer.core.errors import NoOpenGLError
from viewer.core.pixels import Array
from viewer.methods.base import Refiner
from viewer.methods.refined import method as refined
from viewer.methods.refined import network
from viewer.methods.refined.network import REACH
from viewer.rendering.gpu.context import inherited, is_software, offscreen_context
from viewer.rendering.gpu.programs import Program, Programs


class _Sheet(NamedTuple):
    texture: moderngl.Texture
    framebuffer: moderngl.Framebuffer


class Shaders:
    """The network on one context, which must be current.

    A layer's channels lie in one float texture as slabs of four, and each draw fills one slab.
    """

    def __init__(self, context: moderngl.Context) -> None:
        self._context = context
        programs = Programs(context)
        self._first, self._layer = (programs.get("screen", f"network/{name}") for name in ("first", "layer"))
        weights = network.shipped_weights()
        *self._first_kernels, self._linear_kernel = weights.first.reshape(-1, 4, 25)
        self._layer_kernels = [_as_matrices(kernel) for kernel in (*weights.hidden, weights.last)]
        # moderngl goes on binding the framebuffer that was used last, so that one must outlive the others.
        self._idle = context.simple_framebuffer((1, 1))

    def predict(self, plane: Array) -> Array:
        """As network.predict. Raises moderngl.Error if the card cannot hold the features."""
        height, width = plane.shape
        with contextlib.ExitStack() as stack:
            stack.callback(self._idle.use)

            def sheet(slabs: int, components: int) -> _Sheet:
                texture = self._context.texture((width, slabs * height), components, dtype="f4")
                stack.callback(texture.release)
                framebuffer = self._context.framebuffer(texture)
                stack.callback(framebuffer.release)
                return _Sheet(texture, framebuffer)

            def draw(program: Program, kernel: Array, slab: int, reach: int, skip: int = 0) -> None:
                """Fill a slab of `back` with the pixels that lie `reach` or more inside the plane."""
                back.framebuffer.viewport = (0, slab * height, width - 2 * reach, height - 2 * reach)
                back.framebuffer.use()
                program.set(kernel=kernel, rectify=reach < REACH)
                program.set(rectangle=(-1, -1, 2, 2), shift=(skip, skip - slab * height))
                program.quad()

            source = sheet(1, 1).texture
            source.write(plane.astype(np.float32).tobytes())
            front, back = (sheet(len(self._first_kernels), 4) for _ in range(2))
            source.use()
            for slab, kernel in enumerate(self._first_kernels):
                draw(self._first, kernel, slab, reach=2)
            for reach, kernels in enumerate(self._layer_kernels, start=3):
                front, back = back, front
                front.texture.use()
                for slab, kernel in enumerate(kernels):
                    draw(self._layer, kernel, slab, reach)
            source.use()
            draw(self._first, self._linear_kernel, 1, REACH, skip=REACH - 2)
            return _read_sum(back.framebuffer, plane.shape)


def _as_matrices(kernel: Array) -> Array:
    """For each slab of outputs, the (4, 4, taps) matrices that act on each input slab's 3x3 window."""
    outputs, inputs = kernel.shape[:2]
    slabs = kernel.reshape(outputs // 4, 4, inputs // 4, 4, 9)
    return slabs.transpose(0, 1, 3, 2, 4).reshape(outputs // 4, 4, 4, -1)


def _read_sum(framebuffer: moderngl.Framebuffer, shape: tuple[int, ...]) -> Array:
    """The sum of the first two slabs, as quarters."""
    height, width = shape
    slabs = np.empty((2, height, width - 2 * REACH, 4), np.float32)
    framebuffer.read_into(slabs, (0, 0, width - 2 * REACH, 2 * height), components=4, dtype="f4")
    quarters = slabs[0, : -2 * REACH] + slabs[1, : -2 * REACH]
    return np.ascontiguousarray(quarters.transpose(2, 0, 1)).reshape(2, 2, *quarters.shape[:2])


class Card:
    """Runs the shaders for any thread, on a thread and a context of its own, made at the first call."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="ddtview-network")

    def predict(self, plane: Array) -> Array:
        """As network.predict, which also does whatever the card cannot."""
        if not inherited():
            # The executor raises RuntimeError once Python is exiting.
            with contextlib.suppress(moderngl.Error, RuntimeError):
                if (quarters := self._thread.submit(self._run, plane).result()) is not None:
                    return quarters
        return network.predict(plane)

    def _run(self, plane: Array) -> Array | None:
        return self._shaders.predict(plane) if self._shaders else None

    @cached_property
    def _shaders(self) -> Shaders | None:
        try:
            context = offscreen_context()
        except NoOpenGLError:
            return None
        if not is_software(context):  # There numpy is faster.
            with contextlib.suppress(moderngl.Error):
                return Shaders(context)
        context.release()
        return None


_ON_CARD = replace(refined.REFINER, double=partial(refined.double, predict=Card().predict))


def on_card(refiner: Refiner) -> Refiner:
    """An equivalent of `refined`'s refiner whose network runs on the card; any other refiner as it is."""
    return _ON_CARD if refiner is refined.REFINER else refiner
