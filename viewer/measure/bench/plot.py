"""Any number of runs as one chart: a named bar for each one's score, then frames a second by scene."""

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
from viewer.measure.bench.results import FRAMES_NEEDED, CaseKey, Machine, Results, SavedRun
from viewer.measure.bench.routes import ROUTES
from viewer.measure.bench.summary import STANDARD_SIZE, has_own_picture, scores, varying
from viewer.measure.plots import plotted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which the colour-blind can tell apart; then Paul Tol's.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#332288", "#999933", "#882255")
_HATCHES = ("", "///", "...", "xxx")  # for each further round of the colours
_DRIVERS_WORDS = re.compile(r"/(PCIe|AGP|SSE2|integrated).*| \([^()]*[,\d][^()]*\)$|^Mesa |\((R|TM)\)")
_OPENGL_VERSION = re.compile(r".*, OpenGL [\d.]+ (?:\(.*? Profile\) |Core Profile Context )?(?:- )?(?=\S)")
_LONGEST_NAME = 90  # characters

# Lengths, in inches.
_WIDTH = 10
_MARGIN = 0.25
_TITLE = 0.65
_HEADING = 0.5
_SCORE_ROW = 0.55
_BAR = 0.19
_LINE = 0.15

_FILLED = 0.8  # the share of a row that its bars take


class Bar(NamedTuple):
    value: float
    low: float | None = None  # the rate of the slowest 1% of frames
    note: str = ""  # follows the figure


class Chart(NamedTuple):
    title: str
    rows: dict[str, list[Bar | None]]  # by label, with a bar for each run


def write_plot(path: PathLike, runs: Sequence[SavedRun]) -> None:
    """The best score comes first. A run has one colour, and one place in each group of bars."""
    from matplotlib.patches import Patch

    size = _charted_size(runs)
    runs = sorted(runs, key=lambda run: -scores(run.results).get(size, 0))
    names = run_names(runs)
    results = [run.results for run in runs]
    bands = [
        band for band in (scene_panels(results), _best_panels(results), _network_panels(results)) if band
    ]
    heights = [_SCORE_ROW * len(runs), *(_BAR * (len(runs) + 0.7) * len(band[0].rows) for band in bands)]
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
        _draw_scores(chart.add_subplot(grid[0, :]), names, results, size)
        for row, band in enumerate(bands, 1):
            for column, panel in enumerate(band):
                axes = chart.add_subplot(grid[row, column] if len(band) > 1 else grid[row, :])
                _draw_panel(axes, panel)
                axes.tick_params(labelleft=not column)


def _charted_size(runs: Sequence[SavedRun]) -> str:
    """The size at which most runs have a score. Scores at different sizes do not compare."""
    counts = Counter(size for run in runs for size in scores(run.results))
    return max([STANDARD_SIZE, *counts], key=lambda size: counts[size])


def run_names(runs: Sequence[SavedRun]) -> list[str]:
    """Each run's label, or else its card. Runs of one name also get their file's name, or its whole path."""

    def name_of(results: Results) -> str:
        name = (results.label or _shop_name(results.machine))[:_LONGEST_NAME]
        caveats = {"software": results.machine.software, "vsync forced": results.vsync_forced}
        marks = ", ".join(mark for mark, applies in caveats.items() if applies)
        return f"{name} ({marks})" if marks else name

    names = [name_of(run.results) for run in runs]
    stems = [f"{name}: {PurePath(run.name).stem}" for name, run in zip(names, runs, strict=True)]
    paths = [f"{name}: {run.name[-_LONGEST_NAME:]}" for name, run in zip(names, runs, strict=True)]
    counts = Counter(names + stems)
    return [
        printable(name if counts[name] == 1 else stem if counts[stem] == 1 else whole)
        for name, stem, whole in zip(names, stems, paths, strict=True)
    ]


def _shop_name(machine: Machine) -> str:
    """The card as a shop names it."""
    return _DRIVERS_WORDS.sub("", machine.card).strip()


def _hardware(results: Results) -> str:
    """The driver and the processor, and the card too if a label has taken the place of its name."""
    machine = results.machine
    parts = [f"driver: {_OPENGL_VERSION.sub('', machine.driver)}", f"processor: {machine.cpu}"]
    if results.label:
        parts.insert(0, _shop_name(machine))
    return printable("; ".join(part[:_LONGEST_NAME] for part in parts))


def scene_panels(runs: Sequence[Results]) -> list[Chart]:
    """Frames a second for each scene: by the card alone, if any run timed that, and for whole frames.

    A bar is a geometric mean over the renderers that every run of that scene has timed.
    """
    alone, whole = {}, {}
    for label, keys in _scenes(runs).items():
        found = [keys & results.timed().keys() for results in runs]
        shared = keys.intersection(*filter(None, found))
        alone[label] = [_card_bar(results, shared) for results in runs]
        whole[label] = [_frame_bar(results, shared) for results in runs]
    panels = [Chart("Frames a second: the card alone", alone), Chart("Frames a second: whole frames", whole)]
    return [panel for panel in panels if any(map(any, panel.rows.values()))]


def _method(runs: Sequence[Results]) -> str:
    """The method that is charted: `ddt`, or else the first that was timed."""
    methods = [key.method for results in runs for key in results.timed() if not has_own_picture(key)]
    return "ddt" if "ddt" in methods or not methods else methods[0]


def _scenes(runs: Sequence[Results]) -> dict[str, set[CaseKey]]:
    """The charted cases under each row's label. The `cpu` renderer counts only where no other was timed."""
    method = _method(runs)
    keys = [
        key for results in runs for key in results.timed() if key.method == method or has_own_picture(key)
    ]
    keys = [key for key in keys if key.renderer in ("mesh", "pixel")] or [
        key for key in keys if key.renderer == "cpu"
    ]
    names = varying(keys)
    scenes: dict[str, set[CaseKey]] = {}
    for key in keys:
        label = ROUTES[key.scene].title if key.scene in ROUTES else key.scene
        if "picture" in names:
            label += f", from {key.picture}"
        if "size" in names:
            label += f", at {key.size}"
        scenes.setdefault(printable(label), set()).add(key)
    return scenes


def _rate(milliseconds: dict[CaseKey, float], keys: set[CaseKey]) -> float | None:
    """The mean frames a second of these cases; None unless all were timed."""
    if not keys or not keys <= milliseconds.keys():
        return None
    return statistics.geometric_mean(1000 / milliseconds[key] for key in keys)


def _card_bar(results: Results, keys: set[CaseKey]) -> Bar | None:
    rate = _rate(results.timed("card_ms"), keys)
    return Bar(rate) if rate else None


def _frame_bar(results: Results, keys: set[CaseKey]) -> Bar | None:
    rate = _rate({key: 1000 / each for key, each in results.timed("frames_a_second").items()}, keys)
    low = _rate(results.timed("p99_ms"), keys) if results.supports("p99_ms") else None
    return Bar(rate, low) if rate else None


def _network_panels(runs: Sequence[Results]) -> list[Chart]:
    jobs = {"refined": "Enlarging", "restoring": "Restoring a JPEG", "demosaicing": "Demosaicing"}
    rows: dict[str, list[Bar | None]] = {}
    for number, results in enumerate(runs):
        for each in results.networks:
            if each.megapixels_a_second:
                label = printable(f"{jobs.get(each.network, each.network)} ({each.device})")
                rows.setdefault(label, [None] * len(runs))[number] = Bar(each.megapixels_a_second)
    return [Chart("Neural networks: megapixels a second", dict(sorted(rows.items())))] if rows else []


def _best_panels(runs: Sequence[Results]) -> list[Chart]:
    rows: dict[str, list[Bar | None]] = {}
    for number, results in enumerate(runs):
        for each in results.best:
            if each.seconds:
                bar = Bar(each.seconds, note=printable(f" on {each.device_name[:_LONGEST_NAME]}"))
                rows.setdefault(printable(each.size), [None] * len(runs))[number] = bar
    return [Chart("Seconds until best has finished a screen: lower is better", rows)] if rows else []


def _notes(runs: Sequence[Results]) -> str:
    sizes = {key.size for results in runs for key in results.timed()}
    notes = ["Higher rates are better. The score leaves out panning, the relief and the networks."]
    if sizes:
        at = f" at {min(sizes)}" if len(sizes) == 1 else ""
        where = "in a window" if runs[0].window else "off screen"
        notes.append(f"Scenes are drawn with {_method(runs)}{at}, {where}.")
        notes.append("Whole frames include the processor's share.")
        if any(results.supports("p99_ms") for results in runs):
            notes.append("The darker part of a bar, and the figure in brackets, are the 1% low.")
        if not all(results.supports("p99_ms") for results in runs):
            notes.append(f"1% lows need a run of {FRAMES_NEEDED['p99']} frames a scene.")
    if any(results.machine.software for results in runs):
        notes.append("A software driver measures the processor, not a card.")
    return printable(" ".join(notes))


def _style(number: int) -> dict[str, Any]:
    lap, place = divmod(number, len(_COLOURS))
    return {"facecolor": _COLOURS[place], "hatch": _HATCHES[lap % len(_HATCHES)], "edgecolor": "white"}


def _draw_scores(axes: "Axes", names: list[str], runs: list[Results], size: str) -> None:
    points = [scores(results).get(size, 0) for results in runs]
    for number, score in enumerate(points):
        axes.barh(number, score, 0.44, **_style(number))
        if score:
            _label(axes, figure(score), score, number, size=12, weight="bold")
        else:
            _label(axes, "no score: that needs the standard scenes, at this size", 0, number)
    for number, results in enumerate(runs):
        _label(axes, _hardware(results), 0, number + 0.37, size=7.5, color="0.35", in_layout=False)
    title = printable(f"Score: frames a second at {size}, by the card alone")
    _frame(axes, title, [textwrap.fill(name, 40) for name in names], 1.12 * max(points))


def _draw_panel(axes: "Axes", panel: Chart) -> None:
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
            low = f" ({figure(bar.low)})" if bar.low else ""
            _label(axes, f"{figure(bar.value)}{low}{bar.note}", bar.value, place)
    longest = max(bar.value for bars in panel.rows.values() for bar in bars if bar)
    has_notes = any(bar.note for bars in panel.rows.values() for bar in bars if bar)
    _frame(axes, panel.title, list(panel.rows), longest * (2 if has_notes else 1.35))


def _label(axes: "Axes", text: str, x: float, y: float, size: float = 9, **style: Any) -> None:
    axes.annotate(text, (x, y), (4, 0), textcoords="offset points", va="center_baseline", size=size, **style)


def _frame(axes: "Axes", title: str, labels: list[str], right: float) -> None:
    """Every bar carries its figure, so there is no scale. Bars start at zero."""
    axes.set_title(title, loc="left", fontsize=12, weight="bold", pad=8)
    axes.set_yticks(range(len(labels)), labels)
    axes.set(xlim=(0, right or 1), ylim=(len(labels) - 0.5, -0.5), xticks=[])
    axes.tick_params(length=0, pad=6)
    axes.spines[["top", "right", "bottom"]].set_visible(False)
