"""Any number of runs as one chart: a named bar a card for the score, then frames a second by scene."""

import math
import re
import statistics
import textwrap
from collections import Counter
from collections.abc import Sequence
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, NamedTuple

from viewer.core.files import PathLike
from viewer.core.text import printable
from viewer.measure.bench.report import figure
from viewer.measure.bench.results import (
    FRAMES_NEEDED,
    CaseKey,
    Results,
    Run,
    has_own_picture,
    networks,
    score,
    supported,
    timed,
    varying,
)
from viewer.measure.bench.routes import ROUTES
from viewer.measure.plots import plotted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which the colour-blind can tell apart; then Paul Tol's.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#332288", "#999933", "#882255")
_HATCHES = ("", "///", "...", "xxx")  # for each further round of the colours
_DRIVERS_WORDS = re.compile(r"/(PCIe|AGP|SSE2|integrated).*| \([^()]*[,\d][^()]*\)$|^Mesa |\((R|TM)\)")
_LONGEST_NAME = 90  # characters
_WIDTH, _MARGIN, _TITLE, _HEADING, _BAR, _LINE = 10, 0.25, 0.65, 0.5, 0.19, 0.15  # inches
_FILLED = 0.8  # the share of a row that its bars take


class Bar(NamedTuple):
    value: float
    low: float | None = None  # the rate of the slowest 1% of frames


class Panel(NamedTuple):
    title: str
    rows: dict[str, list[Bar | None]]  # by label, with a bar for each run


def write_plot(path: PathLike, runs: Sequence[Run]) -> None:
    """The best score comes first. A run has one colour, and one place in each group of bars."""
    from matplotlib.patches import Patch

    runs = sorted(runs, key=lambda run: -(score(run.results) or 0))
    names = card_names(runs)
    results = [run.results for run in runs]
    bands = [band for band in (scene_panels(results), _network_panels(results)) if band]
    heights = [2 * _BAR * len(runs), *(_BAR * (len(runs) + 0.7) * len(band[0].rows) for band in bands)]
    notes = textwrap.fill(_notes(results), 150)
    notes_height = _MARGIN + _LINE * (notes.count("\n") + 1)
    key_rows = math.ceil(len(runs) / 2) if len(runs) > 1 else 0
    foot = notes_height + _MARGIN + 1.4 * _LINE * key_rows
    height = _TITLE + sum(heights) + _HEADING * len(heights) + foot

    with plotted(path, (_WIDTH, height), dpi=150) as chart:
        left = _MARGIN / _WIDTH
        body = (left, foot / height, 1 - 2 * left, 1 - (foot + _TITLE) / height)
        chart.set_layout_engine("constrained", rect=body, h_pad=0.1, hspace=0)
        chart.text(left, 1 - _MARGIN / height, "ddtview graphics benchmark", va="top", size=18, weight="bold")
        chart.text(left, _MARGIN / height, notes, va="bottom", size=8, color="0.35")
        if key_rows:
            swatches = [Patch(**_style(number)) for number in range(len(runs))]
            corner = (left, notes_height / height)
            chart.legend(swatches, names, loc=corner, ncols=2, frameon=False, fontsize=9)

        grid = chart.add_gridspec(len(heights), 2, height_ratios=heights)
        _draw_scores(chart.add_subplot(grid[0, :]), names, [score(each) for each in results])
        for row, band in enumerate(bands, 1):
            for column, panel in enumerate(band):
                axes = chart.add_subplot(grid[row, column] if len(band) > 1 else grid[row, :])
                _draw_panel(axes, panel)
                axes.tick_params(labelleft=not column)


def card_names(runs: Sequence[Run]) -> list[str]:
    """Each card as a shop names it. Runs on the same card also get their file's name, or its whole path."""

    def card(results: Results) -> str:
        name = _DRIVERS_WORDS.sub("", str(results["machine"]["card"])).strip()
        marks = ["software"] * bool(results["machine"]["software"])
        marks += ["vsync forced"] * bool(results.get("vsync_forced"))
        return name[:_LONGEST_NAME] + (f" ({', '.join(marks)})" if marks else "")

    cards = [card(run.results) for run in runs]
    stems = [f"{name}: {PurePath(run.name).stem}" for name, run in zip(cards, runs, strict=True)]
    paths = [f"{name}: {run.name[-_LONGEST_NAME:]}" for name, run in zip(cards, runs, strict=True)]
    counts = Counter(cards + stems)
    return [
        printable(name if counts[name] == 1 else stem if counts[stem] == 1 else whole)
        for name, stem, whole in zip(cards, stems, paths, strict=True)
    ]


def scene_panels(runs: Sequence[Results]) -> list[Panel]:
    """Frames a second for each scene: by the card alone, if any run timed that, and for whole frames.

    A bar is a geometric mean over the renderers that every run of that scene has timed.
    """
    alone, whole = {}, {}
    for label, keys in _scenes(runs).items():
        found = [keys & timed(results).keys() for results in runs]
        shared = keys.intersection(*filter(None, found))
        alone[label] = [_card_bar(results, shared) for results in runs]
        whole[label] = [_frame_bar(results, shared) for results in runs]
    panels = [Panel("Frames a second: the card alone", alone), Panel("Frames a second: whole frames", whole)]
    return [panel for panel in panels if any(map(any, panel.rows.values()))]


def _method(runs: Sequence[Results]) -> str:
    """The method that is charted: `ddt`, or else the first that was timed."""
    methods = [key.method for results in runs for key in timed(results) if not has_own_picture(key)]
    return "ddt" if "ddt" in methods or not methods else methods[0]


def _scenes(runs: Sequence[Results]) -> dict[str, set[CaseKey]]:
    """The charted cases under each row's label. The `cpu` renderer counts only where no other was timed."""
    method = _method(runs)
    keys = [key for results in runs for key in timed(results) if key.method == method or has_own_picture(key)]
    keys = [key for key in keys if key.renderer in ("mesh", "pixel")] or [
        key for key in keys if key.renderer == "cpu"
    ]
    names = varying(keys)
    scenes: dict[str, set[CaseKey]] = {}
    for key in keys:
        label = ROUTES[key.scene].title if key.scene in ROUTES else key.scene
        label += f", from {key.picture}" * ("picture" in names) + f", at {key.size}" * ("size" in names)
        scenes.setdefault(printable(label), set()).add(key)
    return scenes


def _card_bar(results: Results, keys: set[CaseKey]) -> Bar | None:
    cases = timed(results, "card_ms")
    if not keys or not keys <= cases.keys():
        return None
    return Bar(statistics.geometric_mean(1000 / cases[key]["card_ms"] for key in keys))


def _frame_bar(results: Results, keys: set[CaseKey]) -> Bar | None:
    cases = timed(results, "frames_a_second")
    if not keys or not keys <= cases.keys():
        return None
    lows = [1000 / slow for key in keys if (slow := supported(results, cases[key], "p99_ms"))]
    return Bar(
        statistics.geometric_mean(cases[key]["frames_a_second"] for key in keys),
        statistics.geometric_mean(lows) if len(lows) == len(keys) else None,
    )


def _network_panels(runs: Sequence[Results]) -> list[Panel]:
    jobs = {"refined": "Enlarging", "restoring": "Restoring a JPEG"}
    rows: dict[str, list[Bar | None]] = {}
    for number, results in enumerate(runs):
        for each in networks(results):
            if speed := each["megapixels_a_second"]:
                label = printable(f"{jobs.get(each['network'], each['network'])} ({each['device']})")
                rows.setdefault(label, [None] * len(runs))[number] = Bar(speed)
    return [Panel("Neural networks: megapixels a second", dict(sorted(rows.items())))] if rows else []


def _notes(runs: Sequence[Results]) -> str:
    sizes = {key.size for results in runs for key in timed(results)}
    notes = ["Higher is better. The score leaves out panning, the relief and the networks."]
    if sizes:
        at = f" at {next(iter(sizes))}" * (len(sizes) == 1)
        where = "in a window" if runs[0]["window"] else "off screen"
        notes.append(f"Scenes are drawn with {_method(runs)}{at}, {where}.")
        notes.append("Whole frames include the processor's share.")
        if any(results["frames"] >= FRAMES_NEEDED["p99"] for results in runs):
            notes.append("The darker part of a bar, and the figure in brackets, are the 1% low.")
        if any(results["frames"] < FRAMES_NEEDED["p99"] for results in runs):
            notes.append(f"1% lows need a run of {FRAMES_NEEDED['p99']} frames a scene.")
    if any(results["machine"]["software"] for results in runs):
        notes.append("A software driver measures the processor, not a card.")
    return printable(" ".join(notes))


def _style(number: int) -> dict[str, Any]:
    lap, place = divmod(number, len(_COLOURS))
    return {"facecolor": _COLOURS[place], "hatch": _HATCHES[lap % len(_HATCHES)], "edgecolor": "white"}


def _draw_scores(axes: "Axes", names: list[str], scores: list[float | None]) -> None:
    for number, points in enumerate(scores):
        axes.barh(number, points or 0, 0.72, **_style(number))
        if points:
            _label(axes, figure(points), points, number, size=12, weight="bold")
        else:
            _label(axes, "no score: that needs the standard scenes and size", 0, number)
    labels = [textwrap.fill(name, 40) for name in names]
    longest = max(points or 0 for points in scores)
    _frame(axes, "Score: frames a second at 1280x720, by the card alone", labels, 1.12 * longest)


def _draw_panel(axes: "Axes", panel: Panel) -> None:
    for row, bars in enumerate(panel.rows.values()):
        height = _FILLED / len(bars)
        for number, bar in enumerate(bars):
            place = row + height * (number - (len(bars) - 1) / 2)
            if not bar:
                _label(axes, "not measured", 0, place, color="0.5")
                continue
            axes.barh(place, bar.value, height, **_style(number))
            if bar.low:
                axes.barh(place, min(bar.low, bar.value), height, color="black", alpha=0.35, linewidth=0)
            _label(axes, figure(bar.value) + (f" ({figure(bar.low)})" if bar.low else ""), bar.value, place)
    longest = max(bar.value for bars in panel.rows.values() for bar in bars if bar)
    _frame(axes, panel.title, list(panel.rows), 1.35 * longest)


def _label(axes: "Axes", text: str, x: float, y: float, size: float = 9, **style: Any) -> None:
    axes.annotate(text, (x, y), (4, 0), textcoords="offset points", va="center_baseline", size=size, **style)


def _frame(axes: "Axes", title: str, labels: list[str], right: float) -> None:
    """Every bar carries its figure, so there is no scale. Bars start at zero."""
    axes.set_title(title, loc="left", fontsize=12, weight="bold", pad=8)
    axes.set_yticks(range(len(labels)), labels)
    axes.set(xlim=(0, right or 1), ylim=(len(labels) - 0.5, -0.5), xticks=[])
    axes.tick_params(length=0, pad=6)
    axes.spines[["top", "right", "bottom"]].set_visible(False)
