"""A run's results as they are stored, and the figures that sum them up. docs/benchmark.md lists the keys."""

import math
import statistics
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from viewer.measure.bench.routes import PLAIN_GRID, ROUTES

FORMAT = "ddtview-bench"
VERSION = 2  # Version 1 lacks the card's and the processor's times, and the score. "networks" is optional.

Results = Mapping[str, Any]
Case = Mapping[str, Any]

SAMPLE_FINGERPRINT = "e294b793500ebe1a"

# The numbers that a case may have.
FIGURES = (
    *("frames_a_second", "median_ms", "p95_ms", "p99_ms", "spread_ms"),
    *("card_ms", "card_p95_ms", "card_p99_ms", "card_spread_ms", "frames_by_timer"),
    *("cpu_ms", "cpu_p95_ms", "cpu_p99_ms", "cpu_spread_ms"),
    *("triangles", "triangles_a_second", "draw_calls", "bits_ms", "strips_ms", "upload_ms", "gpu_bytes"),
)
# With fewer frames, at most one lies beyond the percentile, which then says no more than "the slowest frame".
FRAMES_NEEDED = {"p95": 40, "p99": 200}


class Run(NamedTuple):
    name: str  # its file's, as it was given; "" if it has none
    results: Results


class CaseKey(NamedTuple):
    scene: str
    method: str
    renderer: str
    picture: str
    size: str


_SCORED = [
    *(
        CaseKey(scene, "ddt", renderer, "768x512", "1280x720")
        for scene in ("zoom", "rotation", "perspective", "lens")
        for renderer in ("mesh", "pixel")
    ),
    CaseKey("whole", "ddt", "mesh", "768x512", "1280x720"),
    CaseKey("photo", "ddt", "pixel", "6000x4000", "1280x720"),
]


def key_of(case: Case) -> CaseKey:
    return CaseKey(*(case[name] for name in CaseKey._fields))


def timed(results: Results, figure: str = "median_ms") -> dict[CaseKey, Case]:
    """The cases that have this figure. One that drew a wrong picture has no times."""
    return {key_of(case): case for case in results["cases"] if case.get(figure) is not None}


def supports(results: Results, figure: str) -> bool:
    """False for a percentile that the run had too few frames for. It is stored, but must not be shown."""
    return all(results["frames"] >= needed for name, needed in FRAMES_NEEDED.items() if name in figure)


def supported(results: Results, case: Case, figure: str) -> float | None:
    """One of a case's figures; None if it is missing, or the run's frames cannot support it."""
    return case.get(figure) if supports(results, figure) else None


def networks(results: Results) -> list[Mapping[str, Any]]:
    return list(results.get("networks", []))


def varying(keys: Iterable[CaseKey]) -> list[str]:
    """The parts of the keys that are needed to tell them apart. A scene's own picture goes without saying."""
    keys = list(keys)
    pictures = {key.picture for key in keys if not has_own_picture(key)}
    sizes = {key.size for key in keys}
    return ["scene", "method", "renderer", *["picture"] * (len(pictures) > 1), *["size"] * (len(sizes) > 1)]


def has_own_picture(key: CaseKey) -> bool:
    return key.scene in ROUTES and ROUTES[key.scene].shrinks is not None


def score(results: Results) -> float | None:
    """The frames a second that the card could draw if never kept waiting: a geometric mean of fixed cases."""
    cases = timed(results, "card_ms")
    if results["fingerprint"] != SAMPLE_FINGERPRINT or not cases.keys() >= set(_SCORED):
        return None
    return statistics.geometric_mean(1000 / cases[key]["card_ms"] for key in _SCORED)


def cost_beside_bilinear(results: Results, renderer: str) -> float | None:
    """The card's time for DDT with a renderer over that for bilinear: a geometric mean of shared scenes."""
    cases = timed(results, "card_ms")
    ratios = [
        case["card_ms"] / bilinear["card_ms"]
        for key, case in cases.items()
        if (key.method, key.renderer) == ("ddt", renderer)
        and (bilinear := cases.get(key._replace(method="bilinear", renderer="pixel")))
    ]
    return statistics.geometric_mean(ratios) if ratios else None


def shares_of_plain_grid(results: Results) -> dict[CaseKey, float]:
    """For each whole mesh, the card's triangle rate over its rate for a plain grid of the same vertices."""
    cases = timed(results, "card_ms")
    return {
        key: grid["card_ms"] / case["card_ms"]
        for key, case in cases.items()
        if key.method != PLAIN_GRID and (grid := cases.get(key._replace(method=PLAIN_GRID)))
    }


def is_sound(results: Results) -> bool:
    """Whether something was timed, names are text, and every divisor is above 0. Other faults raise."""
    divisors = ("median_ms", "card_ms", "p99_ms", "frames_a_second")
    times = [case[figure] for figure in divisors for case in timed(results, figure).values()]
    others = [case.get(figure) for case in results["cases"] for figure in FIGURES]
    others += [each["megapixels_a_second"] for each in networks(results)]
    names = [name for case in results["cases"] for name in key_of(case)]
    names += [each[name] for each in networks(results) for name in ("network", "device")]
    return (
        bool(names)
        and all(isinstance(name, str) for name in names)
        and type(results["frames"]) is int
        and results["frames"] > 0
        and all(1e-9 < time < 1e9 for time in times)
        and all(value is None or 0 <= value < math.inf for value in others)
    )
