"""Choosing between the processor and a card, for one network.

The processor begins. Once it has spent a moment on the network, a thread tries the cards on a piece of that
work, and the first to pass takes over. A card that fails later hands the work back for good.
"""

import contextlib
import math
import os
import threading
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from viewer.core.errors import ViewerWarning
from viewer.core.inference.sessions import PROCESSOR, CardError, Inputs, Outputs, is_exiting
from viewer.core.workers import checkpoint

if TYPE_CHECKING:  # It is imported for the first trial, since it would add 20 ms to every launch.
    from viewer.core.inference.cards import CardNetwork, Sample

Run = Callable[[Inputs], Outputs]

# Root-mean-square differences from the processor that a card is allowed, as shares of white.
HALF_A_LEVEL = 0.5 / 255
ONE_DEEP_LEVEL = 1 / 65535

TRIAL_AFTER_SECONDS = 0.1  # of the processor's time. A smaller job is over before any card could start.
_ROUND_TRIP_SECONDS = 0.0005  # A call that the processor finishes sooner than this never goes to the card.
_FEWEST_VALUES = 256  # in the inputs with which a card is tried
_GLANCE = 0.05  # seconds between looks at whether a waiting job has been cancelled

_waits_for_card = True
_said_why_not = False


def setting() -> str:
    """DDTVIEW_DEVICE: `card` insists on a card, and `software` keeps the networks on the processor."""
    return os.environ.get("DDTVIEW_DEVICE", "")


def never_wait() -> None:
    """For a window: let the processor work during a card's trial, even under DDTVIEW_DEVICE=card.

    This also releases a call that is waiting already, such as one that demosaics the first picture.
    """
    global _waits_for_card
    _waits_for_card = False


class DeviceChooser:
    """Runs the ONNX file at `path` on whichever device is better. Any number of threads may call it at once.

    `on_processor` runs the file here, and `side_by_side` says how many such calls the cores can take at once.
    If it runs an approximation of the file, `exactly` must run the file itself, to check a card against.
    """

    def __init__(
        self,
        path: Path,
        on_processor: Run,
        *,
        side_by_side: int = 1,
        exactly: Run | None = None,
        tolerance: float = HALF_A_LEVEL,
    ) -> None:
        self.device = ""  # the name of the device that last ran it, to follow the word "on"
        self.why_not = ""  # why no card runs it, once that is known
        self._path = path
        self._on_processor = on_processor
        self._side_by_side = side_by_side
        self._exactly = exactly
        self._tolerance = tolerance
        self._lock = threading.Lock()
        self._seconds_spent = 0.0
        self._seconds_per_value = math.inf  # the processor's best so far, with every core at work
        self._richest: tuple[Inputs, Outputs] | None = None  # the call with the most detail so far
        self._most_detail = 0.0
        self._trial: threading.Thread | None = None
        self._card: CardNetwork | None = None

    def run(self, inputs: Inputs) -> Outputs:
        insisting = setting() == "card"
        waits = insisting and _waits_for_card
        if waits:
            self._await_trial(lambda: _waits_for_card)
        card = self._card
        if not card:
            self.device = PROCESSOR
            outputs = self._run_on_processor(inputs)
            if waits:
                self._await_trial(lambda: _waits_for_card)
            # The caller that set off the trial gets the card's result too.
            return self.run(inputs) if waits and self._card else outputs

        seconds = self._seconds_per_value * _count_values(inputs)
        if seconds < _ROUND_TRIP_SECONDS and not insisting:
            return self._on_processor(inputs)
        try:
            outputs = card.run(inputs, seconds)
        except CardError as error:
            outputs = self._on_processor(inputs)  # If this raises too, the inputs are at fault, not the card.
            self._give_up(card, str(error))
            return outputs
        self.device = card.device
        if card.fallen_behind and not insisting:
            self._give_up(card, "it has been slower than the processor")
        return outputs

    def settle(self) -> None:
        """If the network has run at all, try the cards now, and wait until the device is chosen."""
        self._begin_trial()
        self._await_trial(lambda: True)

    def _await_trial(self, still_wanted: Callable[[], bool]) -> None:
        while self._trial and self._trial.is_alive() and still_wanted():
            self._trial.join(_GLANCE)
            checkpoint()

    def _run_on_processor(self, inputs: Inputs) -> Outputs:
        start = time.perf_counter()
        outputs = self._on_processor(inputs)
        seconds = time.perf_counter() - start
        if self._trial or setting() == "software":
            return outputs
        detail = _detail_in(inputs)
        with self._lock:
            self._seconds_spent += seconds
            rate = seconds / self._side_by_side / _count_values(inputs)
            self._seconds_per_value = min(self._seconds_per_value, rate)
            if not self._trial and detail > self._most_detail:
                copies = {name: array.copy() for name, array in inputs.items()}
                self._richest = copies, [output.copy() for output in outputs]
                self._most_detail = detail
        if self._seconds_spent >= TRIAL_AFTER_SECONDS or setting() == "card":
            self._begin_trial()
        return outputs

    def _begin_trial(self) -> None:
        from viewer.core.inference import cards, providers

        with self._lock:
            if self._trial or not self._richest:
                return
            inputs, outputs = self._richest
            exact = outputs
            # Not on the trial's thread: a daemon thread inside onnxruntime would abort Python's exit.
            if self._exactly and providers.installed(software=setting() == "card"):
                exact = self._exactly(inputs)
            seconds = self._seconds_per_value * _count_values(inputs)
            sample = cards.Sample(inputs, outputs, exact, seconds, self._tolerance)
            trial = threading.Thread(target=self._try_cards, args=[sample], name="ddtview-trial", daemon=True)
            trial.start()
            self._trial, self._richest = trial, None

    def _try_cards(self, sample: "Sample") -> None:
        from viewer.core.inference.cards import best_card

        try:
            self._card = best_card(self._path, sample, insisting=setting() == "card")
        except CardError as error:
            self._do_without_card(str(error))

    def _give_up(self, card: "CardNetwork", why: str) -> None:
        with self._lock:
            if self._card is not card:  # Another thread has already given this card up.
                return
            self._card = None
        card.close()
        self._do_without_card(f"{card.device}: {why}")

    def _do_without_card(self, why: str) -> None:
        global _said_why_not
        self.device, self.why_not = PROCESSOR, why
        if setting() == "card" and not _said_why_not and not is_exiting():
            _said_why_not = True
            message = f"DDTVIEW_DEVICE asks for the card, but the processor runs the networks: {why}"
            with contextlib.suppress(ViewerWarning):  # Where warnings are errors, the work still goes on.
                warnings.warn(message, ViewerWarning, stacklevel=1)


def _detail_in(inputs: Inputs) -> float:
    """How well these inputs would test a card. A flat piece of sky, or a sliver, proves nothing."""
    largest = max(inputs.values(), key=np.size)
    if largest.size < _FEWEST_VALUES or not np.isfinite(largest).all():
        return 0
    return largest.size * float(largest.std(dtype=np.float64))


def _count_values(inputs: Inputs) -> int:
    return max(1, sum(array.size for array in inputs.values()))
