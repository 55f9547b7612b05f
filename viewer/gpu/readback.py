"""Framebuffers to draw into off screen, and reading them back."""

import moderngl
import numpy as np

from viewer.geometry import Box
from viewer.gpu.target import Target
from viewer.pixels import Array, to_stored

PIECE = (4096, 2304)  # A larger output is drawn in pieces.
_ROWS = 64  # converted from floats at a time, to stay in the processor's cache


class Readback:
    def __init__(self, context: moderngl.Context) -> None:
        self._context = context
        self._resting = context.fbo
        limit = min(context.info["GL_MAX_RENDERBUFFER_SIZE"], *context.info["GL_MAX_VIEWPORT_DIMS"])
        self.piece = (min(PIECE[0], limit), min(PIECE[1], limit))
        self._framebuffers: dict[bool, moderngl.Framebuffer] = {}

    def target(self, box: Box, floats: bool = False) -> Target:
        """A framebuffer for `box`, in bytes or float32. The last of each kind is used again if it fits."""
        kept = self._framebuffers.get(floats)
        if kept is None or kept.size != box.size:
            self._release(floats)
            colours = self._context.renderbuffer(box.size, dtype="f4" if floats else "f1")
            self._framebuffers[floats] = self._context.framebuffer(colours)
        return Target(self._framebuffers[floats], box, upwards=False)

    def read(self, target: Target, out: Array) -> None:
        """Copy a target into `out`, which is (h, w, C) stored pixels."""
        height, width, channels = out.shape
        if out.dtype == np.uint8 and channels in (1, 3):
            whole = out if out.flags.c_contiguous else np.empty(out.shape, out.dtype)
            target.framebuffer.read_into(whole, components=channels)
            if whole is not out:
                out[...] = whole
            return
        wanted = slice(0, 4, 3) if channels == 2 else slice(channels)
        rgba = np.empty((height, width, 4), np.float32)
        target.framebuffer.read_into(rgba, components=4, dtype="f4")
        for top in range(0, height, _ROWS):
            out[top : top + _ROWS] = to_stored(rgba[top : top + _ROWS, :, wanted], out.dtype)

    def release(self) -> None:
        for floats in (False, True):
            self._release(floats)

    def _release(self, floats: bool) -> None:
        if framebuffer := self._framebuffers.pop(floats, None):
            self._resting.use()  # moderngl goes on binding the last one used, even once it is released.
            framebuffer.color_attachments[0].release()
            framebuffer.release()
