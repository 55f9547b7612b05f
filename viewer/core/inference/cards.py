"""A network on a card, and the trial that it must pass there.

Each provider runs in a child process, which all networks share. So a driver that crashes, hangs or prints
takes nothing of ours with it.
"""

import os
import threading
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from viewer.core.arrays import Stored
from viewer.core.children.executor import ChildError, ChildExecutor
from viewer.core.errors import ViewerError
from viewer.core.inference import providers
from viewer.core.inference.sessions import CardError, Inputs, Outputs, cause_of, is_exiting

_T = TypeVar("_T")

START_SECONDS = 120.0  # for loading a network, and for its first run, which compiles its shaders
RUN_SECONDS = 10.0  # for any later run, on top of three times what it should take

_WORST_OVER_TYPICAL = 16  # how far any one value may exceed the tolerance
# A card is timed until it wins once, or this long. It may have to speed up from idle, beside busy cores.
TIMING_SECONDS = 0.5
# A card may take at most this share of the processor's time. A tie is not worth a second process.
_NEEDED_SHARE = 0.9
# A card is given up once it has taken this much longer than the processor would have, in all.
_SECONDS_BEHIND = 3.0


class Sample(NamedTuple):
    """A real piece of work that the processor has done, to try a card with."""

    inputs: Inputs
    outputs: Outputs  # what the processor gave, perhaps from 8-bit layers
    exact: Outputs  # what the file itself gives
    seconds: float  # the time that the processor takes for it
    # The root-mean-square difference from `exact` that is always allowed, as a share of white.
    tolerance: float


class _Children:
    """The child process of each provider, which lasts while any network uses it."""

    def __init__(self) -> None:
        self.one_trial_at_a_time = threading.Lock()  # Otherwise each trial would time the others' work too.
        self.broken: dict[str, str] = {}  # the providers whose process has crashed or hung, with the cause
        self._lock = threading.Lock()
        self._running: dict[str, ChildExecutor] = {}
        self._users: Counter[str] = Counter()

    def acquire(self, provider: str) -> ChildExecutor:
        with self._lock:
            if provider in self.broken:
                raise CardError(self.broken[provider])
            if provider not in self._running:
                self._running[provider] = ChildExecutor()
            self._users[provider] += 1
            return self._running[provider]

    def release(self, provider: str) -> None:
        with self._lock:
            self._users[provider] -= 1
            if not self._users[provider]:
                self._running.pop(provider).end()


class CardNetwork:
    """An ONNX file on one provider's card, until `close`. Whatever goes wrong there raises CardError."""

    def __init__(self, provider: str) -> None:
        self.device = ""  # its name, once loaded
        self._provider = provider
        self._key = id(self)
        self._seconds_saved = 0.0
        self._slowness = 1.0  # its last run's time over the processor's
        self._children = _children
        self._child = _children.acquire(provider)
        self._closed = False

    def load(self, path: Path, software: bool) -> None:
        self.device = self._call(START_SECONDS, providers.load, path, self._provider, software)

    def close(self) -> None:
        self._closed = True
        self._child.submit(providers.unload, self._key)
        self._children.release(self._provider)

    @property
    def fallen_behind(self) -> bool:
        """Whether it has been slower than the processor, as a provider that compiles for each size may be."""
        return self._seconds_saved < -_SECONDS_BEHIND

    def run(self, inputs: Inputs, processor_seconds: float) -> Outputs:
        expected = processor_seconds * max(1, self._slowness)
        outputs, seconds = self._call(min(RUN_SECONDS + 3 * expected, START_SECONDS), providers.run, inputs)
        self._slowness = seconds / processor_seconds
        self._seconds_saved += processor_seconds - seconds
        return outputs

    def prove(self, sample: Sample, timed: bool) -> None:
        """Check that the card gives the sample's outputs and, if `timed`, beats the processor."""
        outputs, _ = self._call(START_SECONDS, providers.run, sample.inputs)
        _check_agreement(outputs, sample)
        deadline = time.perf_counter() + TIMING_SECONDS
        while True:
            start = time.perf_counter()
            outputs = self.run(sample.inputs, sample.seconds)
            share = (time.perf_counter() - start) / sample.seconds
            _check_agreement(outputs, sample)
            if share < _NEEDED_SHARE or not timed:
                return
            if time.perf_counter() > deadline:
                raise CardError(f"it takes {share:.2g} times as long as the processor")

    def _call(self, seconds: float, function: Callable[..., _T], *arguments: Any) -> _T:
        try:
            return self._child.call(function, self._key, *arguments, seconds=seconds)
        except ChildError as error:
            cause = f"its process {error}"
            if not self._closed:
                self._children.broken[self._provider] = cause
            raise CardError(cause) from error
        except (ViewerError, MemoryError, RuntimeError) as error:
            raise CardError(cause_of(error)) from error


def best_card(path: Path, sample: Sample, insisting: bool) -> CardNetwork:
    """The network on the first provider that passes its trial. Raises CardError, with each one's fault.

    `insisting` skips the test of speed, and accepts a software driver. This takes seconds.
    """
    faults = []
    with _children.one_trial_at_a_time:
        for provider in providers.installed(software=insisting):
            if is_exiting():
                break
            try:
                return _tried(provider, path, sample, insisting)
            except CardError as error:
                faults.append(f"{providers.NAMES[provider]}: {error}")
    raise CardError("; ".join(faults) or "no card, or no provider for one, was found")


def _tried(provider: str, path: Path, sample: Sample, insisting: bool) -> CardNetwork:
    network = CardNetwork(provider)
    try:
        network.load(path, software=insisting)
        network.prove(sample, timed=not insisting)
    except CardError:
        network.close()
        raise
    return network


def _check_agreement(outputs: Outputs, sample: Sample) -> None:
    """A card may stray by the tolerance, or as far as the processor's own 8-bit layers do."""
    for actual, processor, expected in zip(outputs, sample.outputs, sample.exact, strict=True):
        if actual.shape != expected.shape:
            raise CardError(f"it gives the shape {actual.shape}, and the processor {expected.shape}")
        white = np.iinfo(expected.dtype).max if expected.dtype.kind == "u" else np.abs(expected).max()
        allowed = max(sample.tolerance * float(white), _errors(processor, expected)[0])
        typical, worst = _errors(actual, expected)
        if not (typical <= allowed and worst <= _WORST_OVER_TYPICAL * allowed):
            raise CardError("its result differs from the processor's")


def _errors(actual: Stored, expected: Stored) -> tuple[float, float]:
    """The root-mean-square difference, and the largest."""
    errors = np.abs(actual.astype(np.float64) - expected)
    return float(np.sqrt(np.mean(errors**2))), float(errors.max())


def _forget_children() -> None:
    """A forked process cannot use its parent's children, and may have been forked while a lock was held."""
    global _children
    _children = _Children()


_children = _Children()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_children)
