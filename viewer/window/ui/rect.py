"""Rectangles in logical pixels, and the nine places that one can be aligned to."""

from typing import NamedTuple

from viewer.core.geometry import Point

Extent = tuple[float, float]  # a width and a height
Align = tuple[float, float]  # a point of a rectangle, as shares of its width and its height

TOP_LEFT, TOP, TOP_RIGHT = (0, 0), (0.5, 0), (1, 0)
LEFT, MIDDLE, RIGHT = (0, 0.5), (0.5, 0.5), (1, 0.5)
BOTTOM_LEFT, BOTTOM, BOTTOM_RIGHT = (0, 1), (0.5, 1), (1, 1)


class Rect(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @classmethod
    def placed(cls, extent: Extent, at: Point, align: Align = TOP_LEFT) -> "Rect":
        """A rectangle of that extent, whose point `align` lies at `at`."""
        return cls(at[0] - align[0] * extent[0], at[1] - align[1] * extent[1], *extent)

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    @property
    def extent(self) -> Extent:
        return self.width, self.height

    def point(self, align: Align) -> Point:
        return self.left + align[0] * self.width, self.top + align[1] * self.height

    def part(self, extent: Extent, align: Align) -> "Rect":
        """A rectangle of another extent, aligned within this one."""
        return Rect.placed(extent, self.point(align), align)

    def holds(self, point: Point | None) -> bool:
        return point is not None and self.left <= point[0] < self.right and self.top <= point[1] < self.bottom

    def overlaps(self, other: "Rect") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom

    def grown(self, across: float, down: float | None = None) -> "Rect":
        """With these margins added to each side. Negative ones shrink it."""
        down = across if down is None else down
        return Rect(self.left - across, self.top - down, self.width + 2 * across, self.height + 2 * down)

    def kept_within(self, outer: "Rect") -> "Rect":
        """Moved into `outer`, at its own extent."""
        left = max(outer.left, min(self.left, outer.right - self.width))
        top = max(outer.top, min(self.top, outer.bottom - self.height))
        return Rect(left, top, self.width, self.height)

    def around(self, inner: "Rect") -> list["Rect"]:
        """The four strips that cover what this one has around `inner`. Some may have no area."""
        return [
            Rect(self.left, self.top, self.width, inner.top - self.top),
            Rect(self.left, inner.bottom, self.width, self.bottom - inner.bottom),
            Rect(self.left, inner.top, inner.left - self.left, inner.height),
            Rect(inner.right, inner.top, self.right - inner.right, inner.height),
        ]

    def clipped(self, outer: "Rect") -> "Rect":
        """The part inside `outer`; if there is none, a rectangle of no area on its edge."""
        left, right = (max(outer.left, min(outer.right, x)) for x in (self.left, self.right))
        top, bottom = (max(outer.top, min(outer.bottom, y)) for y in (self.top, self.bottom))
        return Rect(left, top, right - left, bottom - top)
