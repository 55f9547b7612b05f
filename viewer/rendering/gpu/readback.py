"""Framebuffers to draw into off screen, and reading them back."""

import moderngl
import numpy as np

from viewer.core.arrays import Stored
from viewer.core.geometry import Box
from viewer.core.pixels import fits_bytes, to_stored
from viewer.rendering.gpu.target import Target

PIECE = (4096, 2304)  # A larger output is drawn in pieces.
_ROWS = 64  # Rows converted from floats at a time, so that they stay in the processor's cache


class Readback:
    def __init__(self, context: moderngl.Context, idle: moderngl.Framebuffer) -> None:
        self._context = context
        self._idle = idle
        limit = min(context.info["GL_MAX_RENDERBUFFER_SIZE"], *context.info["GL_MAX_VIEWPORT_DIMS"])
        self.piece = (min(PIECE[0], limit), min(PIECE[1], limit))
        self._framebuffers: dict[str, moderngl.Framebuffer] = {}

    def target(self, box: Box, fades: bool = False, like: Stored | None = None) -> Target:
        """A framebuffer for `box`, deep enough for pixels `like` these. The last of each depth is kept."""
        # In bytes, each side of a fade would be rounded before the two are mixed.
        depth = "f4" if like is not None and not fits_bytes(like) else "nu2" if fades else "f1"
        kept = self._framebuffers.get(depth)
        if kept is None or kept.size != box.size:
            self._release(depth)
            self._framebuffers[depth] = self._context.framebuffer(
                self._context.renderbuffer(box.size, dtype=depth)
            )
        return Target(self._framebuffers[depth], box, upwards=False)

    def read(self, target: Target, out: Stored) -> None:
        """Copy a target into `out`, which is (h, w, C) stored pixels."""
        height, width, channels = out.shape
        if out.dtype == np.uint8 and channels in (1, 3):
            whole = out if out.flags.c_contiguous else np.empty(out.shape, out.dtype)
            target.framebuffer.read_into(whole, (0, 0, width, height), components=channels)
            if whole is not out:
                out[...] = whole
            return
        wanted = slice(0, 4, 3) if channels == 2 else slice(channels)
        rgba = np.empty((height, width, 4), np.float32)
        target.framebuffer.read_into(rgba, (0, 0, width, height), components=4, dtype="f4")
        for top in range(0, height, _ROWS):
            out[top : top + _ROWS] = to_stored(rgba[top : top + _ROWS, :, wanted], out.dtype)

    def release(self) -> None:
        for depth in list(self._framebuffers):
            self._release(depth)

    def _release(self, depth: str) -> None:
        if framebuffer := self._framebuffers.pop(depth, None):
            self._idle.use()
            framebuffer.color_attachments[0].release()
            framebuffer.release()
