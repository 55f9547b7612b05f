"""The scores for people: a table, a plot of quality against time, and a contact sheet."""

from collections.abc import Mapping, Sequence
from typing import Any

from viewer.core.files import PathLike
from viewer.core.text import markdown, printable
from viewer.measure.plots import plotted
from viewer.measure.quality.run import CROP, PictureResult

Means = Mapping[str, Mapping[str, Any]]  # by method, then by figure

MOST_ON_SHEET = 24  # pictures

_COLUMNS = {
    "psnr_luma": ("PSNR luma", ".2f"),
    "psnr_rgb": ("PSNR RGB", ".2f"),
    "ssim": ("SSIM", ".4f"),
    "zigzag": ("zigzag", ".3f"),
    "mse": ("MSE", ".1f"),
    "mse_red": ("MSE R", ".1f"),
    "mse_green": ("MSE G", ".1f"),
    "mse_blue": ("MSE B", ".1f"),
    "seconds": ("seconds", ".3f"),
}
_ENLARGED = 3  # Sheet pixels to a crop's pixel.
_ACROSS = 4  # Crops in a row of the sheet.
_GAP = 8  # Pixels between them, and for a line of text.
_LINE = 22


def table(means: Means) -> str:
    """The methods, best luma PSNR first."""
    rows = [["method", *(heading for heading, _ in _COLUMNS.values())]]
    for method in sorted(means, key=lambda method: -means[method]["psnr_luma"]):
        figures = [(means[method][key], style) for key, (_, style) in _COLUMNS.items()]
        rows.append([method, *("-" if value is None else format(value, style) for value, style in figures)])
    return markdown(rows)


def write_plot(path: PathLike, title: str, means: Means) -> None:
    """Each method as a point. Many lie close together, so they are numbered, and named in a legend."""
    from matplotlib.ticker import LogLocator, NullFormatter

    ranked = sorted(means, key=lambda method: -means[method]["psnr_luma"])
    with plotted(path, (9, 5.5)) as figure:
        axes = figure.subplots()
        for rank, method in enumerate(ranked, 1):
            place = means[method]["seconds"], means[method]["psnr_luma"]
            marker = "s" if rank > 10 else "o"  # There are only ten colours.
            axes.scatter(*place, color=f"C{rank - 1}", marker=marker, label=f"{rank}  {method}", zorder=2)
            axes.annotate(str(rank), place, xytext=(5, 3), textcoords="offset points", fontsize=8)
        axes.set(title=title, xscale="log", xlabel="seconds a picture", ylabel="luma PSNR (dB)")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.grid(alpha=0.3)
        figure.legend(loc="outside right center", frameon=False)


def write_sheet(path: PathLike, scored: Sequence[PictureResult]) -> None:
    """For each picture, its name over one crop of the original and of each method's result."""
    side = CROP * _ENLARGED
    crops = len(scored[0].methods) + 1
    block = _LINE + -(-crops // _ACROSS) * (side + _LINE)
    width = min(crops, _ACROSS) * (side + _GAP) + _GAP
    height = len(scored) * block + _GAP
    with plotted(path, (width / 100, height / 100)) as figure:
        figure.set_layout_engine("none")
        axes = figure.add_axes((0, 0, 1, 1))
        for place, picture in enumerate(scored):
            axes.text(_GAP, place * block + _LINE - 5, printable(picture.name), fontsize=9, weight="bold")
            labelled = {"original": picture.crop} | {
                f"{method}  {result.scores.psnr_luma:.2f} dB": result.crop
                for method, result in picture.methods.items()
            }
            for index, (label, crop) in enumerate(labelled.items()):
                row, column = divmod(index, _ACROSS)
                left = _GAP + column * (side + _GAP)
                top = place * block + _LINE + row * (side + _LINE)
                right = left + crop.shape[1] * _ENLARGED
                bottom = top + crop.shape[0] * _ENLARGED
                axes.imshow(crop, extent=(left, right, bottom, top), interpolation="nearest")
                axes.text(left, bottom + 14, label, fontsize=8)
        axes.set(xlim=(0, width), ylim=(height, 0))
        axes.set_axis_off()
