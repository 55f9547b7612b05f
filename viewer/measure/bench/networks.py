"""How many megapixels of a picture the shipped networks work through in a second."""

import statistics
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from viewer.core.arrays import Bytes
from viewer.core.errors import NoRuntimeError
from viewer.core.inference.network import last_device, on_processor, settle
from viewer.core.inference.sessions import PROCESSOR
from viewer.core.workers import CORES
from viewer.measure.workloads import workloads

_SIDE = 480  # the side, in pixels, of the corner of the picture that is timed
_ROUNDS = 5
_ENOUGH_SECONDS = 5  # No round begins after this long, since one round can take as long on a software driver.

Work = Callable[[], object]


def network_speeds(pixels: Bytes) -> list[dict[str, Any]]:
    """A result for each network on the processor, and on the card if it has chosen one.

    The speed is None without onnxruntime.
    """
    corner = np.ascontiguousarray(pixels[:_SIDE, :_SIDE])
    height, width = corner.shape[:2]
    return [
        {
            "network": network,
            "device": "processor" if device == PROCESSOR else "card",
            "device_name": device,
            "picture": f"{width}x{height}",
            "megapixels_a_second": seconds and width * height / 1e6 / seconds,
        }
        for network, work in workloads(corner).items()
        for device, seconds in _on_each_device(work)
    ]


def _on_each_device(work: Work) -> list[tuple[str, float | None]]:
    try:
        work()  # This loads the network, and gives the card something to be tried on.
    except NoRuntimeError:
        return [(PROCESSOR, None)]
    settle()
    with on_processor():
        times: list[tuple[str, float | None]] = [(PROCESSOR, _on_every_core(work))]
    work()
    if last_device() not in (PROCESSOR, ""):
        seconds = _on_every_core(work)
        if last_device() != PROCESSOR:  # The card may have failed meanwhile.
            times.append((last_device(), seconds))
    return times


def _on_every_core(work: Work) -> float:
    """The median seconds for each call of `work`, while every core makes one."""
    times: list[float] = []
    with ThreadPoolExecutor(CORES) as pool:
        while len(times) < _ROUNDS and sum(times) < _ENOUGH_SECONDS:
            start = time.perf_counter()
            for job in [pool.submit(work) for _ in range(CORES)]:
                job.result()
            times.append(time.perf_counter() - start)
    return statistics.median(times) / CORES
