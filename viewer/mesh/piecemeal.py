"""A grid that is slow to work out, such as a network's result, so only the parts that are read are made.

A network reads a margin around each rectangle that it is given, so a few large rectangles cost far less than
many small ones. The grid therefore keeps track of what it has in small squares, and makes all that a reader
lacks in as few rectangles as it can.
"""

import math
import threading
from collections.abc import Callable
from functools import partial

import numpy as np

from viewer.core.arrays import Mask, Stored
from viewer.core.geometry import Box, Point
from viewer.core.pixels import Size
from viewer.core.workers import checkpoint
from viewer.mesh.grids import Blocks, Grid
from viewer.mesh.rectangles import rectangles

_SQUARE = 8  # vertices a side that are made, or missing, together. A JPEG's blocks are this size too.
_PAGE = 256  # vertices a side that are cached together. A multiple of _SQUARE.
_FEW_SQUARES = 64  # Cutting a rectangle this small would cost more in margins than it saves.


class _Page:
    """Room for a box of vertices, and a note of which of its squares have been made."""

    def __init__(self, box: Box, like: Stored) -> None:
        self.box = box
        self.vertices = np.empty((*box.size[::-1], like.shape[2]), like.dtype)
        self.squares = box.divided(_SQUARE)
        self.made = np.zeros(self.squares.size[::-1], bool)
        self.nbytes = self.vertices.nbytes

    def has(self, squares: Box) -> bool:
        return bool(self.made[squares.overlap(self.squares).within(self.squares)].all())

    def fill(self, box: Box, vertices: Stored) -> None:
        shared = box.overlap(self.box)
        if not shared.empty:
            self.vertices[shared.within(self.box)] = vertices[shared.within(box)]
            self.made[shared.divided(_SQUARE).within(self.squares)] = True


class PiecemealGrid(Grid):
    """Any number of threads may read it. None of them makes what another is already making."""

    def __init__(
        self,
        size: Size,
        scale: float,
        shift: Point,
        build: Callable[[Box], Stored],
        cache: Blocks,
        *,
        like: Stored,
        most_at_once: int,
        make_source: Callable[[Box], None] = lambda _: None,
    ) -> None:
        """`build` gives a box of vertices with the type and channels of `like`, whatever the box's shape.

        It is asked for about `most_at_once` vertices or fewer. Before that, `make_source` is told all that
        will be built, so that a slow grid which `build` reads can be made in large rectangles too.
        """
        super().__init__(size, scale, shift)
        self._build = build
        self._cache = cache
        self._new_page = partial(_Page, like=like)
        self._most_squares = most_at_once / _SQUARE**2
        self._make_source = make_source
        self._being_built: list[Box] = []  # in squares
        self._changed = threading.Condition()

    def ready(self, box: Box) -> bool:
        squares = box.divided(_SQUARE)
        pages = map(self._cache.peek, self._block_keys(box, _PAGE))
        return all(page and page.has(squares) for page in pages)

    def make(self, box: Box) -> None:
        if not (box := box.overlap(self.bounds)).empty:
            self._made_pages(box)

    def _read_inside(self, box: Box) -> Stored:
        pages = self._made_pages(box)
        like = pages[0].vertices
        vertices = np.empty((*box.size[::-1], like.shape[2]), like.dtype)
        for page in pages:
            shared = page.box.overlap(box)
            vertices[shared.within(box)] = page.vertices[shared.within(page.box)]
        return vertices

    def _made_pages(self, box: Box) -> list[_Page]:
        """The pages under `box`, with all of it made. They stay whole even if the cache drops them."""
        keys = self._block_keys(box, _PAGE)
        pages = [self._cache.get(key, partial(self._new_page, key.box)) for key in keys]
        squares = box.divided(_SQUARE)
        if all(page.has(squares) for page in pages):
            return pages
        missing = _missing(squares, pages)
        if not (count := np.count_nonzero(missing)):
            return pages
        # The work is shared out once. Cutting what is left anew after each part would leave slivers.
        parts = list(rectangles(missing, math.ceil(count / self._most_squares), _FEW_SQUARES))
        lacking = Box.around(corner for part in parts for corner in part.corners)
        self._make_source(self._vertices_of(lacking.moved(squares.left, squares.top)))
        while claimed := self._claim(squares, pages, parts):
            try:
                checkpoint()
                part = self._vertices_of(claimed)
                vertices = self._build(part)
                for page in pages:
                    page.fill(part, vertices)
            finally:
                with self._changed:
                    self._being_built.remove(claimed)
                    self._changed.notify_all()
        return pages

    def _claim(self, squares: Box, pages: list[_Page], parts: list[Box]) -> Box | None:
        """The next rectangle to build, or None once all are made. It waits if other threads hold all.

        The rectangle lies within one of `parts`, which are measured from the corner of `squares`.
        """
        with self._changed:
            while (missing := _missing(squares, pages)).any():
                for other in self._being_built:
                    if not (shared := other.overlap(squares)).empty:
                        missing[shared.within(squares)] = False
                for part in parts:
                    if (free := missing[part.top : part.bottom, part.left : part.right]).any():
                        first = next(rectangles(free, 1, _FEW_SQUARES)).moved(part.left, part.top)
                        self._being_built.append(first.moved(squares.left, squares.top))
                        return self._being_built[-1]
                self._changed.wait()
        return None

    def _vertices_of(self, squares: Box) -> Box:
        return squares.times(_SQUARE).overlap(self.bounds)


def _missing(squares: Box, pages: list[_Page]) -> Mask:
    missing = np.empty(squares.size[::-1], bool)
    for page in pages:
        shared = page.squares.overlap(squares)
        missing[shared.within(squares)] = ~page.made[shared.within(page.squares)]
    return missing
