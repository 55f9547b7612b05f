"""The benchmark's results: stored, printed, plotted and compared."""

import math
import statistics
from collections.abc import Mapping
from typing import Any

from viewer.core.errors import ViewerError
from viewer.core.files import PathLike
from viewer.core.text import markdown, printable
from viewer.measure.bench.flights import PLAIN_GRID
from viewer.measure.plots import plotted
from viewer.measure.results import read_results

FORMAT, VERSION = "ddtview-bench", 1
Results = Mapping[str, Any]

_NAMES = ("scene", "method", "renderer", "picture", "size")
_COLUMNS = {  # heading: key, unit and decimals
    "median": ("median_ms", 1, 2),
    "spread": ("spread_ms", 1, 2),
    "p95": ("p95_ms", 1, 2),
    "p99": ("p99_ms", 1, 2),
    "fps": ("frames_a_second", 1, 1),
    "Mtri/s": ("triangles_a_second", 1e6, 2),
    "bits": ("bits_ms", 1, 1),
    "strips": ("strips_ms", 1, 1),
    "upload": ("upload_ms", 1, 1),
    "GPU MB": ("gpu_bytes", 1e6, 1),
}
_MUST_MATCH = {
    "fingerprint": "the pictures",
    "flights": "the scenes' versions",
    "window": "window and off screen",
    "frames": "the numbers of frames",
}


def report(results: Results) -> str:
    cases, machine = results["cases"], results["machine"]
    names = _varying(cases)
    rows = [[*(case[name] for name in names), *_figures(case)] for case in cases]
    lines = [
        *_machine_lines(machine),
        f"picture: {printable(results['picture'])}; {_constants(cases, names)}"
        + f"{results['frames']} frames a case, {'in a window' if results['window'] else 'off screen'}",
        "",
        markdown([[*names, *_COLUMNS], *rows], words=len(names)),
        "",
        "Times are in ms. spread: between the quartiles. bits, strips, upload: for all of a scene's tiles.",
        *_grid_shares(cases),
        f"peak memory: {results['peak_memory_bytes'] / 1e6:.0f} MB",
    ]
    return "\n".join(lines)


def read(path: PathLike) -> Results:
    results = read_results(path, FORMAT, VERSION)
    try:
        report(results)
        if not (results["cases"] and results.keys() >= _MUST_MATCH.keys()):
            raise ValueError
        if not all(0 < case.get("median_ms", 1) < math.inf for case in results["cases"]):
            raise ValueError
    except (KeyError, TypeError, ValueError, AttributeError, ZeroDivisionError, IndexError):
        raise ViewerError(f"{path}: the benchmark's results are damaged or incomplete") from None
    return results


def comparison(first: Results, second: Results, paths: tuple[PathLike, PathLike]) -> str:
    """Raises ViewerError if the two did not do the same work."""
    before, after = (_timed(results) for results in (first, second))
    shared = [key for key in before if key in after]
    reasons = [f"{what} differ" for key, what in _MUST_MATCH.items() if first[key] != second[key]]
    if not shared:
        reasons.append("they share no scored case of one scene, method, renderer and sizes")
    if reasons:
        raise ViewerError(f"{paths[0]} and {paths[1]} are not comparable: {'; '.join(reasons)}")

    names, rows, speeds = _varying([before[key] for key in shared]), [], []
    for a, b in ((before[key], after[key]) for key in shared):
        noise = abs(a["median_ms"] - b["median_ms"]) <= (a.get("spread_ms", 0) + b.get("spread_ms", 0)) / 2
        speed = a["median_ms"] / b["median_ms"]
        speeds += [speed] if a.get("correct") else []
        figures = (f"{a['median_ms']:.2f}", f"{b['median_ms']:.2f}", f"{'~' * noise}{speed:.2f}")
        rows.append([*(a[name] for name in names), *figures])
    lines = []
    for letter, results, path in zip("AB", (first, second), paths, strict=True):
        lines += [
            f"{letter}: {printable(str(path))}",
            *(f"   {line}" for line in _machine_lines(results["machine"])),
        ]
    lines += [
        "",
        markdown([[*names, "A ms", "B ms", "B's speed"], *rows], words=len(names)),
        "",
        "~ within the spread",
    ]
    if speeds:
        lines.append(
            f"B's speed on the GPU paths, as a geometric mean: {statistics.geometric_mean(speeds):.2f}"
        )
    if left_out := len(before) + len(after) - 2 * len(shared):
        lines.append(f"Cases that only one of them has are left out: {left_out}.")
    for key, what in (("cpu", "processors"), ("software", "kinds of renderer, software and card,")):
        if first["machine"][key] != second["machine"][key]:
            lines.append(f"The {what} differ, so this does not compare two cards alone.")
    return "\n".join(lines)


def write_plot(path: PathLike, runs: list[Results]) -> None:
    """A bar for each case of each run: the median frame time, with a whisker to the 99th percentile."""
    timed = [_timed(results) for results in runs]
    cases = {key: case for each in timed for key, case in each.items()}
    names = _varying(list(cases.values()))
    with plotted(path, (9, 1.6 + 0.2 * len(cases) * len(runs))) as figure:
        axes, height, bars = figure.subplots(), 0.8 / len(runs), []
        for number, each in enumerate(timed):
            places = [index - 0.4 + height * (number + 0.5) for index, key in enumerate(cases) if key in each]
            medians, worst = (
                [each[key].get(name, 0) for key in cases if key in each] for name in ("median_ms", "p99_ms")
            )
            whiskers = [
                [0] * len(places),
                [max(0, high - low) for low, high in zip(medians, worst, strict=True)],
            ]
            bars.append(axes.barh(places, medians, height, xerr=whiskers))
        labels = [printable("  ".join(case[name] for name in names)) for case in cases.values()]
        axes.set_yticks(range(len(cases)), labels)
        axes.set(ylim=(len(cases), -1), xlabel="ms a frame: median, and to the 99th percentile")
        axes.grid(axis="x", alpha=0.3)
        cards = [
            printable(run["machine"]["card"]) + ", software" * run["machine"]["software"] for run in runs
        ]
        figure.legend([each[0] for each in bars], cards, loc="outside upper center")


def _timed(results: Results) -> dict[tuple[str, ...], Results]:
    return {tuple(case[name] for name in _NAMES): case for case in results["cases"] if "median_ms" in case}


def _varying(cases: list[Results]) -> list[str]:
    return [
        name for name in _NAMES if name not in ("picture", "size") or len({case[name] for case in cases}) > 1
    ]


def _constants(cases: list[Results], varying: list[str]) -> str:
    words = {"picture": "at", "size": "output"}
    return "".join(
        f"{word} {printable(cases[0][name])}; " for name, word in words.items() if name not in varying
    )


def _figures(case: Results) -> list[str]:
    if case.get("correct") is False:
        return ["WRONG", *["-"] * (len(_COLUMNS) - 1)]
    return [
        f"{case[key] / unit:.{decimals}f}" if case.get(key) else "-"
        for key, unit, decimals in _COLUMNS.values()
    ]


def _machine_lines(machine: Results) -> list[str]:
    kind = " - a SOFTWARE renderer: these figures measure the processor, not a graphics card"
    versions = ", ".join(f"{name} {version}" for name, version in machine["versions"].items())
    lines = [
        f"card: {machine['card']}{kind * machine['software']}",
        f"driver: {machine['driver']}",
        f"cpu: {machine['cpu']}; {machine['system']}",
        f"versions: {versions}",
    ]
    return [printable(line) for line in lines]


def _grid_shares(cases: list[Results]) -> list[str]:
    whole = [case for case in cases if case["scene"] == "whole" and "median_ms" in case]
    grids = {(case["picture"], case["size"]): case for case in whole if case["method"] == PLAIN_GRID}
    return [
        printable(f"{case['method']} mesh, {case['picture']} into {case['size']}: ")
        + f"{grid['median_ms'] / case['median_ms']:.2f} of the plain grid's triangle rate"
        for case in whole
        if (grid := grids.get((case["picture"], case["size"]))) and grid is not case
    ]
