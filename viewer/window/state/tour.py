"""A tour as a value: its stops, and where it is at any moment."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, NamedTuple

from viewer.core.geometry import Point
from viewer.core.pixels import Size
from viewer.rendering.wireframe import Wires

WIDEST_LENS = 4  # a radius, in the window's shorter sides


class StopLens(NamedTuple):
    """A lens in fractions of the window: of its width, of its height, and of its shorter side."""

    x: float
    y: float
    radius: float = 0.3
    power: float = 3


@dataclass(frozen=True)
class Stop:
    """All that shows at one point of a tour. Its fields are the file's keys; see docs/demos.md."""

    picture: Path | None = None  # None for the one that the tour was started with
    zoom: float | Literal["fit"] = "fit"
    center: Point | Literal["middle", "detail"] = "middle"
    rotate: float = 0
    tilt: Point = (0, 0)
    flip: str = ""
    lens: StopLens | Literal["detail"] | None = None
    relief: float = 0
    wireframe: Wires | None = None
    colormap: str | None = None
    method: str = "ddt"
    split: str | None = None
    divider: float = 0.5
    seconds: float = 2  # to get here from the stop before
    hold: float = 0
    caption: str = ""

    def carried_over(self) -> "Stop":
        """What the next stop is, before its own keys are read."""
        return replace(self, seconds=Stop.seconds, hold=Stop.hold, caption="")


class Moment(NamedTuple):
    """A point of a tour: on the way to a stop, or at it."""

    stop: int
    way: float  # the share of the move's time that has passed; 1 during the hold


@dataclass(frozen=True)
class Tour:
    stops: tuple[Stop, ...] = ()
    loop: bool = False  # It returns from the last stop to the first, in the first's seconds.
    size: Size | None = None  # If given, zooms are for a window of this size, and scale to any other.

    @property
    def seconds(self) -> float:
        moves = self.stops if self.loop else self.stops[1:]
        return sum(stop.seconds for stop in moves) + sum(stop.hold for stop in self.stops)

    def lasting(self, seconds: float) -> "Tour":
        """The same tour, with every time scaled alike. One that takes no time is held at each stop."""
        if not self.seconds:
            return replace(
                self, stops=tuple(replace(stop, hold=seconds / len(self.stops)) for stop in self.stops)
            )
        factor = seconds / self.seconds
        stops = (replace(stop, seconds=stop.seconds * factor, hold=stop.hold * factor) for stop in self.stops)
        return replace(self, stops=tuple(stops))

    def at(self, seconds: float) -> Moment:
        """The moment that long after the start. After the end, it is the last."""
        seconds -= self.stops[0].hold
        index = 0
        for following in [*range(1, len(self.stops)), *[0] * self.loop]:
            stop = self.stops[following]
            if seconds < (1e-9 if stop.seconds else -1e-9):  # A cut shows at its very instant.
                break
            index = following
            if seconds < stop.seconds - 1e-9:
                return Moment(index, max(0, seconds) / stop.seconds)
            seconds -= stop.seconds + stop.hold
        return Moment(index, 1)
