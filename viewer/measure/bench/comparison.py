"""Any number of saved runs side by side. Each is measured against the first."""

import statistics
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from viewer.core.errors import ViewerError
from viewer.core.text import markdown, printable
from viewer.measure.bench.report import best_lines, card_line, figure, machine_lines, score_lines
from viewer.measure.bench.results import CaseKey, Results, SavedRun
from viewer.measure.bench.summary import varying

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


def comparison(runs: Sequence[SavedRun]) -> str:
    """Two or more runs as text. Raises ViewerError if one did not do the same work as the first."""
    for run in runs[1:]:
        _check_comparable(runs[0], run)
    lettered = {_letters(number): run.results for number, run in enumerate(runs)}
    introductions = [
        line for letter, run in zip(lettered, runs, strict=True) for line in _introduction(letter, run)
    ]
    tables = [table for time in (_CARD, _FRAME) if (table := _table(time, lettered))]
    if tables:
        tables.append("In brackets: the speed over A's, with ~ if it is within both runs' spread.")
    summary = [
        *_caveats(list(lettered.values())),
        *(line for time in (_CARD, _FRAME) for line in _mean_speeds(time, lettered)),
    ]
    parts = ["\n".join(introductions), *tables, _networks_table(lettered), "\n".join(summary)]
    return "\n\n".join(filter(None, parts))


def _check_comparable(first: SavedRun, other: SavedRun) -> None:
    a, b = first.results, other.results
    reasons = [f"{what} differ" for key, what in _MUST_MATCH.items() if getattr(a, key) != getattr(b, key)]
    if _sizes(a) and _sizes(b) and not _sizes(a) & _sizes(b):
        sizes = (", ".join(sorted(_sizes(each))) for each in (a, b))
        reasons.append("the sizes differ ({} and {})".format(*sizes))
    elif a.cases and b.cases:
        if not a.timed().keys() & b.timed().keys():
            reasons.append("they share no timed case of one scene, method, renderer and sizes")
    elif not ((a.networks and b.networks) or (a.best and b.best)):
        reasons.append("they timed different things")
    if reasons:
        raise ViewerError(f"{first.name} and {other.name} are not comparable: {'; '.join(reasons)}")


def _sizes(results: Results) -> set[str]:
    return {case.size for case in results.cases} | {screen.size for screen in results.best}


def _letters(number: int) -> str:
    """A to Z, then AA, AB and so on."""
    return (_letters(number // 26 - 1) if number >= 26 else "") + chr(ord("A") + number % 26)


def _introduction(letter: str, run: SavedRun) -> list[str]:
    results = run.results
    lines = [card_line(results.machine), *score_lines(results), *best_lines(results)]
    if results.vsync_forced:
        lines.append("The driver forced vsync, so its frame times are the screen's.")
    lines += machine_lines(results.machine)
    name = f"{results.label} ({run.name})" if results.label else run.name
    return [f"{letter}: {printable(name)}", *(f"   {line}" for line in lines)]


def _table(time: _Time, lettered: dict[str, Results]) -> str:
    """The cases for which at least two runs have this time; "" if there are none."""
    medians = [results.timed(time.median) for results in lettered.values()]
    spreads = [results.timed(time.spread) for results in lettered.values()]
    keys = [key for key, count in Counter(key for run in medians for key in run).items() if count > 1]
    names = varying(keys)

    def cell(key: CaseKey, run: int) -> str:
        first, own = medians[0].get(key), medians[run].get(key)
        if not own:
            return "-"
        if run == 0 or not first:
            return figure(own)
        spread = min(spreads[0].get(key, 0), spreads[run].get(key, 0))
        return f"{figure(own)} ({'~' if abs(first - own) <= spread else ''}{first / own:.2f})"

    rows = [
        [*(getattr(key, name) for name in names), *(cell(key, run) for run in range(len(lettered)))]
        for key in keys
    ]
    headings = [*names, *(f"{letter} {time.name} ms" for letter in lettered)]
    return markdown([headings, *rows], words=len(names)) if rows else ""


def _networks_table(lettered: dict[str, Results]) -> str:
    columns = [
        {(each.network, each.device): each.megapixels_a_second for each in results.networks}
        for results in lettered.values()
    ]
    rows = [
        [*key, *(figure(speed) if (speed := speeds.get(key)) else "-" for speeds in columns)]
        for key in dict.fromkeys(key for speeds in columns for key in speeds)
    ]
    headings = ["network", "on the", *(f"{letter} megapixels/s" for letter in lettered)]
    return markdown([headings, *rows], words=2) if rows else ""


def _mean_speeds(time: _Time, lettered: dict[str, Results]) -> list[str]:
    (_, first), *others = lettered.items()
    first_times = first.timed(time.median)
    lines = []
    for letter, results in others:
        # Only the GPU renderers' cases are checked.
        checked = {case.key for case in results.cases if case.correct}
        speeds = [
            first_times[key] / own
            for key, own in results.timed(time.median).items()
            if key in first_times and key in checked
        ]
        if speeds:
            mean = statistics.geometric_mean(speeds)
            lines.append(
                f"{letter}'s speed on the GPU renderers by {time.name} time, as a geometric mean: {mean:.2f}"
            )
    return lines


def _caveats(runs: list[Results]) -> list[str]:
    lines = []
    if left_out := list(Counter(key for results in runs for key in results.timed()).values()).count(1):
        lines.append(f"Cases that only one of them has are left out: {left_out}.")
    lengths = sorted({results.frames for results in runs})
    if len(lengths) > 1:
        lines.append(
            f"The runs have {lengths[0]} to {lengths[-1]} frames a case. "
            "All follow the same routes, but a short run sees less of them."
        )
    for key, what in (("cpu", "processors"), ("software", "kinds of driver, software and card,")):
        if len({getattr(results.machine, key) for results in runs}) > 1:
            lines.append(f"The {what} differ, so frame times do not compare the cards alone.")
    return lines
