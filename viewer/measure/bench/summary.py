"""The figures that sum up a run, and the few words that tell its cases apart."""

import statistics
from collections.abc import Iterable

from viewer.measure.bench.results import CaseKey, Results
from viewer.measure.bench.routes import PLAIN_GRID, ROUTES

SAMPLE_FINGERPRINT = "e294b793500ebe1a"
STANDARD_SIZE = "1280x720"


def scores(results: Results) -> dict[str, float]:
    """The score at each size that has one, with the standard size first.

    It is the frames a second that the card could draw if never kept waiting: a geometric mean of fixed cases.
    """
    if results.fingerprint != SAMPLE_FINGERPRINT:
        return {}
    times = results.timed("card_ms")
    sizes = dict.fromkeys([STANDARD_SIZE, *(key.size for key in times)])
    return {
        size: statistics.geometric_mean(1000 / times[key] for key in _scored_cases(size))
        for size in sizes
        if times.keys() >= _scored_cases(size)
    }


def _scored_cases(size: str) -> set[CaseKey]:
    return {
        *(
            CaseKey(scene, "ddt", renderer, "768x512", size)
            for scene in ("zoom", "rotation", "perspective", "lens")
            for renderer in ("mesh", "pixel")
        ),
        CaseKey("whole", "ddt", "mesh", "768x512", size),
        CaseKey("photo", "ddt", "pixel", "6000x4000", size),
    }


def cost_beside_bilinear(results: Results, renderer: str) -> float | None:
    """The card's time for DDT with a renderer over that for bilinear: a geometric mean of shared scenes."""
    times = results.timed("card_ms")
    ratios = [
        time / bilinear
        for key, time in times.items()
        if (key.method, key.renderer) == ("ddt", renderer)
        and (bilinear := times.get(key._replace(method="bilinear", renderer="pixel")))
    ]
    return statistics.geometric_mean(ratios) if ratios else None


def shares_of_plain_grid(results: Results) -> dict[CaseKey, float]:
    """For each whole mesh, the card's triangle rate over its rate for a plain grid of the same vertices."""
    times = results.timed("card_ms")
    return {
        key: grid / time
        for key, time in times.items()
        if key.method != PLAIN_GRID and (grid := times.get(key._replace(method=PLAIN_GRID)))
    }


def varying(keys: Iterable[CaseKey]) -> list[str]:
    """The parts of the keys that are needed to tell them apart. A scene's own picture goes without saying."""
    keys = list(keys)
    names = ["scene", "method", "renderer"]
    if len({key.picture for key in keys if not has_own_picture(key)}) > 1:
        names.append("picture")
    if len({key.size for key in keys}) > 1:
        names.append("size")
    return names


def has_own_picture(key: CaseKey) -> bool:
    return key.scene in ROUTES and ROUTES[key.scene].shrinks is not None
