"""One run's results, as text."""

from typing import NamedTuple

from viewer.core.text import markdown, printable
from viewer.measure.bench.results import FRAMES_NEEDED, Case, CaseKey, Machine, NetworkSpeed, Results
from viewer.measure.bench.summary import (
    cost_beside_bilinear,
    has_own_picture,
    scores,
    shares_of_plain_grid,
    varying,
)


class _Column(NamedTuple):
    heading: str
    key: str
    unit: float = 1


_COLUMNS = (
    _Column("card ms", "card_ms"),
    _Column("card p99 ms", "card_p99_ms"),
    _Column("cpu ms", "cpu_ms"),
    _Column("frame ms", "median_ms"),
    _Column("frame p99 ms", "p99_ms"),
    _Column("frames/s", "frames_a_second"),
    _Column("Mtri/s", "triangles_a_second", 1e6),
    _Column("GPU MB", "gpu_bytes", 1e6),
)
_LEGEND = (
    "card: the card alone. cpu: planning and sending a frame. frame: one after the other. These are medians."
)
_RENDERERS = {"pixel": "with the pixel renderer", "mesh": "as a mesh of triangles"}


def report(results: Results) -> str:
    parts = [
        _headlines(results),
        _cases(results) if results.cases else [],
        [_network_line(each) for each in results.networks],
        [*machine_lines(results.machine), f"peak memory: {results.peak_memory_bytes / 1e6:.0f} MB"],
    ]
    return "\n\n".join("\n".join(lines) for lines in parts if lines)


def figure(value: float) -> str:
    """Three digits or so, however fast the card, and never an exponent."""
    decimals = sum(float(f"{value:.3g}") < limit for limit in (100, 10, 1, 0.1, 0.01))
    return f"{value:,.{decimals}f}"


def card_line(machine: Machine) -> str:
    kind = " - a SOFTWARE driver: these figures measure the processor, not a graphics card"
    return printable(f"card: {machine.card}{kind if machine.software else ''}")


def machine_lines(machine: Machine) -> list[str]:
    versions = ", ".join(f"{name} {version}" for name, version in machine.versions.items())
    lines = [f"driver: {machine.driver}", f"cpu: {machine.cpu}; {machine.system}", f"versions: {versions}"]
    return [printable(line) for line in lines]


def score_lines(results: Results) -> list[str]:
    return [
        printable(f"score: {figure(points)} frames a second at {size}, by the card alone")
        for size, points in scores(results).items()
    ]


def best_lines(results: Results) -> list[str]:
    return [
        printable(
            f"best: finishes a screen of {each.size} in {figure(each.seconds)} s, "
            f"with its networks on {each.device_name}"
            if each.seconds
            else f"best: cannot run at {each.size}"
        )
        for each in results.best
    ]


def _headlines(results: Results) -> list[str]:
    lines = [printable(f"label: {results.label}")] if results.label else []
    lines.append(card_line(results.machine))
    lines += score_lines(results) or [
        "score: none; it needs the default picture, scenes and renderers, and ddt"
    ]
    lines += best_lines(results)
    costs = [
        f"{cost:.2f} times bilinear's time {where}"
        for renderer, where in _RENDERERS.items()
        if (cost := cost_beside_bilinear(results, renderer))
    ]
    if costs:
        lines.append(f"DDT takes {', and '.join(costs)}")
    if results.vsync_forced:
        lines.append(
            "The driver forces vsync, so frame times are the screen's. Card and cpu times are not affected."
        )
    return lines


def _cases(results: Results) -> list[str]:
    keys = [case.key for case in results.cases]
    names = varying(keys)
    columns = [column for column in _COLUMNS if results.supports(column.key)]
    rows = [[*(getattr(case, name) for name in names), *_figures(case, columns)] for case in results.cases]
    headings = [*names, *(column.heading for column in columns)]
    lines = [markdown([headings, *rows], words=len(names)), "", _LEGEND]
    if results.supports("p99_ms"):
        lines.append("p99: the 99th percentile.")
    else:
        needed = FRAMES_NEEDED["p99"]
        lines.append(
            f"The slowest frames are left out: a 1% low needs {needed} frames a case (--frames {needed})."
        )
    for key, share in shares_of_plain_grid(results).items():
        mesh = printable(f"The {key.method} mesh of {key.picture} into {key.size}")
        lines.append(f"{mesh} has {share:.2f} of the plain grid's triangle rate.")
    return [*lines, _conditions(results, keys, names)]


def _network_line(speed: NetworkSpeed) -> str:
    rate = speed.megapixels_a_second
    outcome = f"{figure(rate)} megapixels a second" if rate else "cannot run"
    return printable(f"network: {speed.network}, on {speed.device_name or f'the {speed.device}'}: {outcome}")


def _conditions(results: Results, keys: list[CaseKey], names: list[str]) -> str:
    parts = [f"picture: {results.picture}"]
    if "picture" not in names:
        parts += {f"at {key.picture}" for key in keys if not has_own_picture(key)}
    if "size" not in names:
        parts.append(f"output {keys[0].size}")
    parts.append(f"{results.frames} frames a case, {'in a window' if results.window else 'off screen'}")
    if on_card := results.timed("card_ms"):
        share = sum(results.timed("frames_by_timer").values()) / (len(on_card) * results.frames)
        parts.append(f"{share:.0%} timed by the card's timer" if share else "timed by the wall clock")
    return printable("; ".join(parts))


def _figures(case: Case, columns: list[_Column]) -> list[str]:
    if case.correct is False:
        return ["WRONG", *["-"] * (len(columns) - 1)]
    return [figure(value / each.unit) if (value := getattr(case, each.key)) else "-" for each in columns]
