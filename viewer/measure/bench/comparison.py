"""Two saved runs side by side, on the figures that both have."""

import statistics
from typing import NamedTuple

from viewer.core.errors import ViewerError
from viewer.core.files import PathLike
from viewer.core.text import markdown, printable
from viewer.measure.bench.report import card_line, figure, machine_lines, report
from viewer.measure.bench.results import FORMAT, VERSION, Case, Results, is_sound, score, timed, varying
from viewer.measure.results import read_results

_MUST_MATCH = {
    "fingerprint": "the pictures",
    "flights": "the scenes' versions",
    "window": "window and off screen",
    "frames": "the numbers of frames",
}


class _Time(NamedTuple):
    name: str
    median: str  # its key in a case
    spread: str


_CARD = _Time("card", "card_ms", "card_spread_ms")
_FRAME = _Time("frame", "median_ms", "spread_ms")


def read(path: PathLike) -> Results:
    """Results of any version so far. Raises ViewerError unless they can be reported and compared."""
    results = read_results(path, FORMAT, VERSION)
    try:
        if is_sound(results) and results.keys() >= _MUST_MATCH.keys() and report(results):
            return results
    except (KeyError, TypeError, ValueError, AttributeError, ArithmeticError, IndexError):
        pass
    raise ViewerError(f"{path}: the benchmark's results are damaged or incomplete")


def comparison(first: Results, second: Results, paths: tuple[PathLike, PathLike]) -> str:
    """Raises ViewerError if the two did not do the same work."""
    before = timed(first)
    after = timed(second)
    pairs = {key: (before[key], after[key]) for key in before if key in after}
    reasons = [f"{what} differ" for key, what in _MUST_MATCH.items() if first[key] != second[key]]
    if not pairs:
        reasons.append("they share no scored case of one scene, method, renderer and sizes")
    if reasons:
        raise ViewerError(f"{paths[0]} and {paths[1]} are not comparable: {'; '.join(reasons)}")

    times = [time for time in (_CARD, _FRAME) if any(_speed(time, *pair) for pair in pairs.values())]
    names = varying(pairs)
    headings = [text for time in times for text in (f"A {time.name} ms", f"B {time.name} ms", "B's speed")]
    rows = [
        [*(a[name] for name in names), *(cell for time in times for cell in _cells(time, a, b))]
        for a, b in pairs.values()
    ]
    lines = [
        *_introduction("A", first, paths[0]),
        *_introduction("B", second, paths[1]),
        "",
        markdown([[*names, *headings], *rows], words=len(names)),
        "",
        "~ within the spread",
    ]
    for time in times:
        speeds = [speed for a, b in pairs.values() if a.get("correct") and (speed := _speed(time, a, b))]
        if speeds:
            mean = statistics.geometric_mean(speeds)
            lines.append(
                f"B's speed on the GPU renderers by {time.name} time, as a geometric mean: {mean:.2f}"
            )
    if left_out := len(before) + len(after) - 2 * len(pairs):
        lines.append(f"Cases that only one of them has are left out: {left_out}.")
    for key, what in (("cpu", "processors"), ("software", "kinds of driver, software and card,")):
        if first["machine"][key] != second["machine"][key]:
            lines.append(f"The {what} differ, so frame times do not compare two cards alone.")
    return "\n".join(lines)


def _introduction(letter: str, results: Results, path: PathLike) -> list[str]:
    lines = [card_line(results["machine"])]
    if points := score(results):
        lines.append(f"score: {figure(points)}")
    if results.get("vsync_forced"):
        lines.append("The driver forced vsync, so its frame times are the screen's.")
    lines += machine_lines(results["machine"])
    return [f"{letter}: {printable(str(path))}", *(f"   {line}" for line in lines)]


def _speed(time: _Time, a: Case, b: Case) -> float | None:
    return float(a[time.median] / b[time.median]) if a.get(time.median) and b.get(time.median) else None


def _cells(time: _Time, a: Case, b: Case) -> list[str]:
    if (speed := _speed(time, a, b)) is None:
        return ["-"] * 3
    spread = ((a.get(time.spread) or 0) + (b.get(time.spread) or 0)) / 2
    mark = "~" if abs(a[time.median] - b[time.median]) <= spread else ""
    return [figure(a[time.median]), figure(b[time.median]), f"{mark}{speed:.2f}"]
