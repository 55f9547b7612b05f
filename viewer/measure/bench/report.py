"""One run's results, as text."""

from typing import NamedTuple

from viewer.core.text import markdown, printable
from viewer.measure.bench.results import (
    FRAMES_NEEDED,
    Case,
    CaseKey,
    Results,
    cost_beside_bilinear,
    has_own_picture,
    key_of,
    networks,
    score,
    shares_of_plain_grid,
    supports,
    timed,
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
    _Column("bits ms", "bits_ms"),
    _Column("strips ms", "strips_ms"),
    _Column("upload ms", "upload_ms"),
    _Column("GPU MB", "gpu_bytes", 1e6),
)
_LEGEND = (
    "card: the card alone. cpu: planning and sending a frame. frame: one after the other. These are medians.",
    "bits, strips, upload: once, for all of a scene's tiles.",
)
_RENDERERS = {"pixel": "with the pixel renderer", "mesh": "as a mesh of triangles"}


def report(results: Results) -> str:
    footer = [
        *machine_lines(results["machine"]),
        f"peak memory: {results['peak_memory_bytes'] / 1e6:.0f} MB",
    ]
    parts = [_headlines(results), _cases(results) if results["cases"] else [], _networks(results), footer]
    return "\n\n".join("\n".join(lines) for lines in parts if lines)


def figure(value: float) -> str:
    """Three digits or so, however fast the card, and never an exponent."""
    decimals = sum(float(f"{value:.3g}") < limit for limit in (100, 10, 1, 0.1, 0.01))
    return f"{value:,.{decimals}f}"


def card_line(machine: Results) -> str:
    kind = " - a SOFTWARE driver: these figures measure the processor, not a graphics card"
    return printable(f"card: {machine['card']}{kind if machine['software'] else ''}")


def machine_lines(machine: Results) -> list[str]:
    versions = ", ".join(f"{name} {version}" for name, version in machine["versions"].items())
    lines = [
        f"driver: {machine['driver']}",
        f"cpu: {machine['cpu']}; {machine['system']}",
        f"versions: {versions}",
    ]
    return [printable(line) for line in lines]


def _headlines(results: Results) -> list[str]:
    lines = [card_line(results["machine"])]
    if points := score(results):
        lines.append(f"score: {figure(points)} frames a second at 1280x720, by the card alone")
    else:
        lines.append("score: none; it needs the default picture, scenes, renderers and size, and ddt")
    costs = [
        f"{cost:.2f} times bilinear's time {where}"
        for renderer, where in _RENDERERS.items()
        if (cost := cost_beside_bilinear(results, renderer))
    ]
    if costs:
        lines.append(f"DDT takes {', and '.join(costs)}")
    if results.get("vsync_forced"):
        lines.append(
            "The driver forces vsync, so frame times are the screen's. Card and cpu times are not affected."
        )
    return lines


def _cases(results: Results) -> list[str]:
    keys = [key_of(case) for case in results["cases"]]
    names = varying(keys)
    columns = [column for column in _COLUMNS if supports(results, column.key)]
    rows = [[*(case[name] for name in names), *_figures(case, columns)] for case in results["cases"]]
    needed = FRAMES_NEEDED["p99"]
    return [
        markdown([[*names, *(column.heading for column in columns)], *rows], words=len(names)),
        "",
        *_LEGEND,
        "p99: the 99th percentile."
        if supports(results, "p99_ms")
        else f"The slowest frames are left out: a 1% low needs {needed} frames a case (--frames {needed}).",
        *(
            printable(f"The {key.method} mesh of {key.picture} into {key.size} has ")
            + f"{share:.2f} of the plain grid's triangle rate."
            for key, share in shares_of_plain_grid(results).items()
        ),
        _conditions(results, keys, names),
    ]


def _networks(results: Results) -> list[str]:
    return [
        printable(f"network: {each['network']}, on the {each['device']}: ")
        + (f"{figure(speed)} megapixels a second" if (speed := each["megapixels_a_second"]) else "cannot run")
        for each in networks(results)
    ]


def _conditions(results: Results, keys: list[CaseKey], names: list[str]) -> str:
    parts = [f"picture: {results['picture']}"]
    if "picture" not in names:
        parts += {f"at {key.picture}" for key in keys if not has_own_picture(key)}
    if "size" not in names:
        parts.append(f"output {keys[0].size}")
    parts.append(f"{results['frames']} frames a case, {'in a window' if results['window'] else 'off screen'}")
    if on_card := timed(results, "card_ms").values():
        share = sum(case["frames_by_timer"] for case in on_card) / (len(on_card) * results["frames"])
        parts.append(f"{share:.0%} timed by the card's timer" if share else "timed by the wall clock")
    return printable("; ".join(parts))


def _figures(case: Case, columns: list[_Column]) -> list[str]:
    if case.get("correct") is False:
        return ["WRONG", *["-"] * (len(columns) - 1)]
    return [figure(case[each.key] / each.unit) if case.get(each.key) else "-" for each in columns]
