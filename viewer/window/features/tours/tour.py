"""A tour as a value: its stops, and where it is at any moment."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

from msgspec import Meta

from viewer.core.pixels import Size
from viewer.core.view import LARGEST_ZOOM, SMALLEST_ZOOM
from viewer.rendering.relief import HIGHEST
from viewer.rendering.wireframe import Wires

WIDEST_LENS = 4  # a radius, in the window's shorter sides

_Share = Annotated[float, Meta(ge=0, le=1)]
_Number = Annotated[float, Meta(ge=-1e9, le=1e9)]
_Tilt = Annotated[float, Meta(ge=-89.999, le=89.999)]
_Seconds = Annotated[float, Meta(ge=0, le=86_400)]


class StopLens(NamedTuple):
    """A lens in fractions of the window: of its width, of its height, and of its shorter side."""

    x: _Share
    y: _Share
    radius: Annotated[float, Meta(ge=0.001, le=WIDEST_LENS)] = 0.3
    power: Annotated[float, Meta(ge=1e-3, le=1e3)] = 3


@dataclass(frozen=True)
class Stop:
    """All that shows at one point of a tour. Its fields are the file's keys; see docs/demos.md."""

    picture: Path | None = None  # None for the one that the tour was started with
    zoom: Annotated[float, Meta(ge=SMALLEST_ZOOM, le=LARGEST_ZOOM)] | Literal["fit"] = "fit"
    center: tuple[_Number, _Number] | Literal["middle", "detail"] = "middle"
    rotate: _Number = 0
    tilt: tuple[_Tilt, _Tilt] = (0, 0)
    flip: str = ""
    lens: StopLens | Literal["detail"] | None = None
    relief: Annotated[float, Meta(ge=0, le=HIGHEST)] = 0
    wireframe: Wires | None = None
    colormap: str | None = None
    method: str = "ddt"
    split: str | None = None
    divider: _Share = 0.5
    seconds: _Seconds = 2  # to get here from the stop before
    hold: _Seconds = 0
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
        route = [*range(1, len(self.stops)), 0] if self.loop else range(1, len(self.stops))
        for following in route:
            stop = self.stops[following]
            if seconds < (1e-9 if stop.seconds else -1e-9):  # A cut shows at its very instant.
                break
            index = following
            if seconds < stop.seconds - 1e-9:
                return Moment(index, max(0, seconds) / stop.seconds)
            seconds -= stop.seconds + stop.hold
        return Moment(index, 1)
