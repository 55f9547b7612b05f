"""Checks of our networks: as they really run, against their float files run plainly on the processor."""

from collections.abc import Callable, Iterator
from functools import cache, partial

from viewer.core.arrays import Stored
from viewer.core.files import SAMPLE
from viewer.core.inference.network import last_device, on_processor, settle, why_no_card
from viewer.images.load import load
from viewer.measure.check.comparing import Check
from viewer.measure.workloads import workloads

_SIDE = 192  # Large enough that the card is timed on something like a real tile.

# Layers in 8 bits stray by under a level as a rule, and by more at a few sharp edges.
_check = partial(Check, levels=3, strays=0.005)

Work = Callable[[], Stored]


class NetworkChecks:
    def __init__(self) -> None:
        self.devices: dict[str, str] = {}  # by network: where it ran, and why no card did

    def all(self) -> Iterator[Check]:
        """Each network on the processor, which may use 8-bit layers, and on the device that it chooses."""
        for name, work in workloads(load(SAMPLE).pixels[:_SIDE, :_SIDE, :3]).items():
            plainly = cache(partial(_on_processor, work, plainly=True))
            yield _check(f"{name} on the processor", partial(_both, partial(_on_processor, work), plainly))
            yield _check(name, partial(_both, partial(self._as_chosen, name, work), plainly))

    def _as_chosen(self, name: str, work: Work) -> Stored:
        work()  # This gives the card something to be tried on.
        settle()
        result = work()
        self.devices[name] = f"{last_device()} ({why_no_card()})" if why_no_card() else last_device()
        return result


def _on_processor(work: Work, plainly: bool = False) -> Stored:
    with on_processor(plainly):
        return work()


def _both(actual: Work, expected: Work) -> tuple[Stored, Stored]:
    return actual(), expected()
