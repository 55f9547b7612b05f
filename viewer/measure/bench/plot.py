"""One or two runs as a figure: a row for each case, and a colour for each method."""

from typing import TYPE_CHECKING, NamedTuple

from viewer.core.files import PathLike
from viewer.core.text import printable
from viewer.measure.bench.results import CaseKey, Results, timed, varying
from viewer.measure.plots import plotted

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class _Panel(NamedTuple):
    title: str
    median: str  # its key in a case
    worst: str


_PANELS = (_Panel("the card alone", "card_ms", "card_p99_ms"), _Panel("a whole frame", "median_ms", "p99_ms"))
_MARKERS = "oD"  # of the first run and the second


def write_plot(path: PathLike, runs: list[Results]) -> None:
    """A mark at each median, with a line to the 99th percentile. Version 1 has no panel for the card."""
    from matplotlib import colormaps
    from matplotlib.lines import Line2D

    keys = list(dict.fromkeys(key for run in runs for key in timed(run)))
    methods = list(dict.fromkeys(key.method for key in keys))
    # The table holds pairs of a strong and a pale colour. The strong ones go first.
    shades = [colormaps["tab20"]((2 * index + index // 10) % 20) for index in range(len(methods))]
    colours = dict(zip(methods, shades, strict=True))
    panels = [panel for panel in _PANELS if all(timed(run, panel.median) for run in runs)] or [_PANELS[-1]]
    names = varying(keys)

    with plotted(path, (11, 2 + (0.1 + 0.1 * len(runs)) * len(keys))) as figure:
        (row,) = figure.subplots(1, len(panels), sharey=True, squeeze=False)
        for axes, panel in zip(row, panels, strict=True):
            _draw_panel(axes, panel, keys, runs, colours)
        labels = [printable("  ".join(getattr(key, name) for name in names)) for key in keys]
        row[0].set_yticks(range(len(keys)), labels)
        row[0].set_ylim(len(keys), -1)

        cards = [run["machine"]["card"] + ", software" * run["machine"]["software"] for run in runs]
        marks = [Line2D([], [], color="grey", marker=marker, ls="") for marker in _MARKERS[: len(runs)]]
        figure.legend(marks, list(map(printable, cards)), loc="outside upper center", frameon=False)
        swatches = [Line2D([], [], color=colour, linewidth=6) for colour in colours.values()]
        figure.legend(
            swatches, list(map(printable, methods)), loc="outside lower center", ncols=6, frameon=False
        )


def _draw_panel(
    axes: "Axes",
    panel: _Panel,
    keys: list[CaseKey],
    runs: list[Results],
    colours: dict[str, tuple[float, float, float, float]],
) -> None:
    for number, run in enumerate(runs):
        for key, case in timed(run, panel.median).items():
            place = keys.index(key) + 0.4 * (number - (len(runs) - 1) / 2)
            median = case[panel.median]
            reach = [median, max(median, case.get(panel.worst) or 0)]
            axes.plot(reach, [place] * 2, color=colours[key.method], marker=_MARKERS[number], markevery=[0])
    for index in range(1, len(keys)):
        if keys[index].scene != keys[index - 1].scene:
            axes.axhline(index - 0.5, color="0.6", linewidth=0.6)
    axes.set(xscale="log", title=panel.title, xlabel="ms: the median, and to the 99th percentile")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(lambda x, _: f"{x:g}" if f"{x:e}"[0] in "25" else "")
    axes.grid(alpha=0.25, which="both")
