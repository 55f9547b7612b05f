"""A refined tile's textures, made on the card from the picture's own pixels. Nothing is read back."""

from dataclasses import dataclass
from itertools import pairwise

import moderngl
import numpy as np

from viewer.core.arrays import Working
from viewer.core.geometry import Box
from viewer.core.pixels import LUMINANCE, as_rgba, fits_bytes, has_alpha, to_working, white_level
from viewer.mesh.grids import Grid
from viewer.methods.refined import colour
from viewer.methods.refined.doubling import BLEED, CLEAR
from viewer.methods.refined.network import REACH, shipped_weights
from viewer.rendering.gpu.programs import Program, Programs
from viewer.rendering.gpu.refining.network import Network
from viewer.rendering.gpu.refining.sheets import Sheets, Sliced
from viewer.rendering.scene import RefinedGrid


@dataclass(frozen=True)
class TileSource:
    """All that the card needs to make a box of a refined grid."""

    boxes: list[Box]  # of the picture, then of each doubled grid
    pixels: Working  # the first box, as working RGBA
    white: float  # the stored level to round to; 0 for floats
    translucent: bool
    packed: bool  # The diagonals ride in alpha.


def read_source(grid: Grid, box: Box) -> TileSource:
    """For any thread: it needs no OpenGL. Raises ViewerError if the weights cannot be read."""
    shipped_weights()  # so that the context's thread finds them read
    boxes = [box]
    while isinstance(grid, RefinedGrid):
        boxes.insert(0, _coarser_box(boxes[0], grid).grown(REACH))
        grid = grid.coarser
    stored = grid.read(boxes[0])
    white = white_level(stored.dtype)
    return TileSource(
        boxes,
        as_rgba(to_working(stored)),
        white=0 if stored.dtype.kind == "f" else white,
        translucent=has_alpha(stored) and not (stored[..., -1] == white).all(),
        packed=fits_bytes(stored),
    )


def _coarser_box(box: Box, grid: Grid) -> Box:
    """The coarser grid's pixels that hold a box's vertices, or those at the edge that they repeat."""
    corners = np.clip([(box.left, box.top), (box.right - 1, box.bottom - 1)], 0, np.subtract(grid.size, 1))
    (left, top), (right, bottom) = (corners // 2).tolist()
    return Box(left, top, right + 1, bottom + 1)


class CardRefiner:
    """For one context, which must be current. Raises moderngl.Error where the card cannot do the work.

    Each program is compiled by the first slice that needs it.
    """

    def __init__(self, programs: Programs, idle: moderngl.Framebuffer) -> None:
        self._programs = programs
        self._idle = idle
        self._network = Network(idle.ctx, programs)

    def textures(self, source: TileSource) -> Sliced[list[moderngl.Texture]]:
        """The vertices in the last box with their diagonals, as the `pixel` renderer takes them for `ddt`.

        The caller releases them. Closing the work early frees all that it has made.
        """
        with Sheets(self._idle) as sheets:
            vertices = sheets.new(source.boxes[0].size).texture
            vertices.write(source.pixels)
            for coarse, fine in pairwise(source.boxes):
                vertices = yield from self._doubled(vertices, coarse, fine, source, sheets)
                yield
            bits = sheets.new(vertices.size, channels=1, dtype="f1")
            bits.draw(self._program("bits", luminance=np.divide(LUMINANCE, sum(LUMINANCE))), vertices)
            if not source.packed:
                return [sheets.keep(vertices), sheets.keep(bits.texture)]
            packed = sheets.new(vertices.size, dtype="f1")
            packed.draw(self._program("pack"), vertices, bits.texture)
            return [sheets.keep(packed.texture)]

    def _doubled(
        self, pixels: moderngl.Texture, coarse: Box, fine: Box, source: TileSource, sheets: Sheets
    ) -> Sliced[moderngl.Texture]:
        luma_details = yield from self._network.details(pixels, (*colour.LUMA, 0), sheets)
        alpha_details = luma_details
        straight = pixels
        if source.translucent:
            alpha_details = yield from self._network.details(pixels, (0, 0, 0, 1), sheets)
            bled = sheets.new(coarse.size)
            bled.draw(self._program("bleed", bleed=BLEED, clear=CLEAR), pixels)
            straight = bled.texture
        yield

        program = self._program("double", straight=1, luma_details=2, alpha_details=3, reach=REACH)
        program.set(luma_weights=colour.LUMA, twist=colour.TWIST, doubt=colour.DOUBT)
        program.set(headroom=colour.HEADROOM, faint=colour.FAINT)
        program.set(translucent=source.translucent, white=source.white)
        program.set(shift=(fine.left - 2 * coarse.left, fine.top - 2 * coarse.top))
        doubled = sheets.new(fine.size)
        doubled.draw(program, pixels, straight, luma_details, alpha_details)
        return doubled.texture

    def _program(self, name: str, **uniforms: object) -> Program:
        program = self._programs.get("screen", f"network/{name}")
        program.set(**uniforms)
        return program
