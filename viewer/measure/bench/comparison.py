"""Any number of saved runs side by side. Each is measured against the first."""

import statistics
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from viewer.core.errors import ViewerError
from viewer.core.files import PathLike
from viewer.core.text import markdown, printable
from viewer.measure.bench.report import card_line, figure, machine_lines, report
from viewer.measure.bench.results import (
    FORMAT,
    VERSION,
    Case,
    Results,
    Run,
    is_sound,
    networks,
    score,
    timed,
    varying,
)
from viewer.measure.results import read_results

_MUST_MATCH = {
    "fingerprint": "the pictures",
    "flights": "the scenes' versions",
    "window": "window and off screen",
}


class _Time(NamedTuple):
    name: str
    median: str  # its key in a case
    spread: str


_CARD = _Time("card", "card_ms", "card_spread_ms")
_FRAME = _Time("frame", "median_ms", "spread_ms")


def read(path: PathLike) -> Run:
    """Results of any version so far. Raises ViewerError unless they can be reported and compared."""
    results = read_results(path, FORMAT, VERSION)
    try:
        if is_sound(results) and results.keys() >= _MUST_MATCH.keys() and report(results):
            return Run(str(path), results)
    except (KeyError, TypeError, ValueError, AttributeError, ArithmeticError, IndexError):
        pass
    raise ViewerError(f"{path}: the benchmark's results are damaged or incomplete")


def comparison(runs: Sequence[Run]) -> str:
    """Two or more runs as text. Raises ViewerError if one did not do the same work as the first."""
    for run in runs[1:]:
        _check_comparable(runs[0], run)
    lettered = {_letters(number): run.results for number, run in enumerate(runs)}
    introductions = [
        line for letter, run in zip(lettered, runs, strict=True) for line in _introduction(letter, run)
    ]
    times = [_table(time, lettered) for time in (_CARD, _FRAME)]
    summary = [
        *_caveats(list(lettered.values())),
        *(line for time in (_CARD, _FRAME) for line in _mean_speeds(time, lettered)),
    ]
    legend = "In brackets: the speed over A's, with ~ if it is within both runs' spread." * any(times)
    parts = ["\n".join(introductions), *times, legend, _networks_table(lettered), "\n".join(summary)]
    return "\n\n".join(filter(None, parts))


def _check_comparable(first: Run, other: Run) -> None:
    a, b = first.results, other.results
    reasons = [f"{what} differ" for key, what in _MUST_MATCH.items() if a[key] != b[key]]
    only_networks = networks(a) and networks(b) and not (a["cases"] and b["cases"])
    if not (timed(a).keys() & timed(b).keys() or only_networks):
        reasons.append("they share no scored case of one scene, method, renderer and sizes")
    if reasons:
        raise ViewerError(f"{first.name} and {other.name} are not comparable: {'; '.join(reasons)}")


def _letters(number: int) -> str:
    """A to Z, then AA, AB and so on."""
    return (_letters(number // 26 - 1) if number >= 26 else "") + chr(ord("A") + number % 26)


def _introduction(letter: str, run: Run) -> list[str]:
    lines = [card_line(run.results["machine"])]
    if points := score(run.results):
        lines.append(f"score: {figure(points)}")
    if run.results.get("vsync_forced"):
        lines.append("The driver forced vsync, so its frame times are the screen's.")
    lines += machine_lines(run.results["machine"])
    return [f"{letter}: {printable(run.name)}", *(f"   {line}" for line in lines)]


def _table(time: _Time, lettered: dict[str, Results]) -> str:
    """The cases for which at least two runs have this time; "" if there are none."""
    columns = [timed(results, time.median) for results in lettered.values()]
    keys = [key for key, count in Counter(key for cases in columns for key in cases).items() if count > 1]
    names = varying(keys)
    first, *others = columns
    rows = [
        [
            *(getattr(key, name) for name in names),
            _cell(time, first.get(key), None),
            *(_cell(time, cases.get(key), first.get(key)) for cases in others),
        ]
        for key in keys
    ]
    headings = [*names, *(f"{letter} {time.name} ms" for letter in lettered)]
    return markdown([headings, *rows], words=len(names)) if rows else ""


def _cell(time: _Time, case: Case | None, first: Case | None) -> str:
    if not case:
        return "-"
    if not first:
        return figure(case[time.median])
    spread = min(first.get(time.spread) or 0, case.get(time.spread) or 0)
    mark = "~" if abs(first[time.median] - case[time.median]) <= spread else ""
    return f"{figure(case[time.median])} ({mark}{first[time.median] / case[time.median]:.2f})"


def _networks_table(lettered: dict[str, Results]) -> str:
    columns = [
        {(each["network"], each["device"]): each["megapixels_a_second"] for each in networks(results)}
        for results in lettered.values()
    ]
    rows = [
        [*key, *(figure(speed) if (speed := speeds.get(key)) else "-" for speeds in columns)]
        for key in dict.fromkeys(key for speeds in columns for key in speeds)
    ]
    headings = ["network", "on the", *(f"{letter} megapixels/s" for letter in lettered)]
    return markdown([headings, *rows], words=2) if rows else ""


def _mean_speeds(time: _Time, lettered: dict[str, Results]) -> list[str]:
    (_, first), *others = ((letter, timed(results, time.median)) for letter, results in lettered.items())
    lines = []
    for letter, cases in others:
        speeds = [
            first[key][time.median] / case[time.median]
            for key, case in cases.items()
            if key in first and case.get("correct")
        ]
        if speeds:
            mean = statistics.geometric_mean(speeds)
            lines.append(
                f"{letter}'s speed on the GPU renderers by {time.name} time, as a geometric mean: {mean:.2f}"
            )
    return lines


def _caveats(runs: list[Results]) -> list[str]:
    lines = []
    if left_out := list(Counter(key for results in runs for key in timed(results)).values()).count(1):
        lines.append(f"Cases that only one of them has are left out: {left_out}.")
    lengths = sorted({results["frames"] for results in runs})
    if len(lengths) > 1:
        lines.append(
            f"The runs have {lengths[0]} to {lengths[-1]} frames a case. "
            "All follow the same routes, but a short run sees less of them."
        )
    for key, what in (("cpu", "processors"), ("software", "kinds of driver, software and card,")):
        if any(results["machine"][key] != runs[0]["machine"][key] for results in runs):
            lines.append(f"The {what} differ, so frame times do not compare the cards alone.")
    return lines
