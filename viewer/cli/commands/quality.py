"""`ddtview quality`: score the methods on a person's own pictures."""

import argparse
import warnings
from collections.abc import Sequence
from pathlib import Path

from tqdm import tqdm

from viewer.api import render
from viewer.cli import values
from viewer.cli.messages import say
from viewer.cli.outputs import check_outputs
from viewer.core.errors import UsageError, ViewerError, ViewerWarning, check_choice
from viewer.images.folders import expand
from viewer.images.load import load
from viewer.measure.plots import check_plot_path
from viewer.measure.quality import report as quality_report
from viewer.measure.quality import run as quality
from viewer.measure.quality.histories import HISTORIES
from viewer.measure.quality.reductions import JPEG_QUALITY, REDUCTIONS
from viewer.measure.results import write_results
from viewer.methods.table import METHODS, method_named

_MOST_FACTOR = 16
_RENDERERS = ("auto", "pixel", "cpu")  # Not `mesh`, which draws only the methods that are made of triangles.


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("pictures", nargs="+", metavar="PICTURE", help="files, or folders of them")
    add("--methods", metavar="NAME,...", help=f"or model files; default: all of {', '.join(METHODS)}")
    add("--factor", type=values.count, metavar="N", help="reduce and enlarge by this much (default: 2)")
    add("--reduction", choices=REDUCTIONS, help="how the small picture is made (default: bicubic)")
    add(
        "--jpeg-quality",
        type=_qualities,
        metavar="N,...",
        help=f"use the jpeg reduction, at each of these (default: {JPEG_QUALITY})",
    )
    add(
        "--history",
        type=_histories,
        metavar="NAME,...",
        help=f"save the small picture in each of these ways: all, or some of {', '.join(HISTORIES)}",
    )
    add("--renderer", choices=_RENDERERS, help="what draws the enlargements (default: auto)")
    add("--demosaic", action="store_true", help="score the demosaicing methods instead, on RGGB mosaics")
    add("--json", type=Path, metavar="FILE", help="write every picture's figures")
    add("--plot", type=Path, metavar="FILE", help="draw quality against time")
    add("--sheet", type=Path, metavar="FILE", help="draw a contact sheet of crops")


def run(args: argparse.Namespace) -> int:
    task, methods = _task(args)
    methods = quality.rows(methods, args.history or args.jpeg_quality or [])
    paths, _ = expand(args.pictures, with_siblings=False)
    if not paths:
        raise ViewerError(f"{', '.join(args.pictures)}: no pictures there")
    for figure in filter(None, (args.plot, args.sheet)):
        check_plot_path(figure)
    check_outputs((args.json, args.plot, args.sheet), paths)
    scored = _score_all(task, paths, methods)
    if not scored:
        return 1

    results = quality.results(task, scored)
    title = f"{task.title}: " + ("one picture" if len(scored) == 1 else f"means of {len(scored)} pictures")
    print(f"{title}\n\n{quality_report.table(results['means'])}", flush=True)
    if args.json:
        write_results(args.json, quality.FORMAT, quality.VERSION, results)
    if args.plot:
        quality_report.write_plot(args.plot, title, results["means"])
    if args.sheet:
        if len(scored) > quality_report.MOST_ON_SHEET:
            say(f"warning: {args.sheet}: it shows the first {quality_report.MOST_ON_SHEET} pictures only")
        quality_report.write_sheet(args.sheet, scored[: quality_report.MOST_ON_SHEET])
    return 0 if len(scored) == len(paths) else 1


def _task(args: argparse.Namespace) -> tuple[quality.Task, list[str]]:
    if args.demosaic:
        from viewer.demosaicing.demosaic import DEMOSAICERS

        for option in ("factor", "reduction", "jpeg-quality", "history", "renderer"):
            if getattr(args, option.replace("-", "_")):
                raise UsageError(f"--{option} is for enlarging, and does not go with --demosaic")
        task = quality.demosaicing()
        known = list(DEMOSAICERS)
    else:
        factor = args.factor or 2
        if not 2 <= factor <= _MOST_FACTOR:
            raise UsageError(f"--factor must be from 2 to {_MOST_FACTOR}, not {factor}")
        reduction = args.reduction or ("jpeg" if args.jpeg_quality else "bicubic")
        renderer = args.renderer or "auto"
        if args.history and reduction != "bicubic":
            raise UsageError("--history does not go with --jpeg-quality, or with another --reduction")
        if args.history:
            task = quality.enlarging_histories(render, factor, args.history, renderer)
        elif reduction == "jpeg":
            task = quality.enlarging_jpegs(render, factor, args.jpeg_quality or [JPEG_QUALITY], renderer)
        elif args.jpeg_quality:
            raise UsageError(f"--jpeg-quality is for the jpeg reduction, and not for {reduction}")
        else:
            task = quality.enlarging(render, factor, reduction, renderer)
        known = list(METHODS)
    if args.methods is None:
        return task, known
    chosen = list(dict.fromkeys(name.strip() for name in args.methods.split(",")))
    for name in chosen:
        if args.demosaic:
            check_choice("method", name, known)
        else:
            method_named(name)  # A model that cannot be used is reported before any picture is read.
    return task, chosen


def _qualities(text: str) -> list[int]:
    qualities = list(dict.fromkeys(map(values.count, text.split(","))))
    if max(qualities) > 100:
        raise argparse.ArgumentTypeError(f"{max(qualities)} is not a quality from 1 to 100")
    return qualities


def _histories(text: str) -> list[str]:
    names = list(HISTORIES if text == "all" else dict.fromkeys(name.strip() for name in text.split(",")))
    for name in names:
        try:
            check_choice("history", name, HISTORIES)
        except UsageError as error:
            raise argparse.ArgumentTypeError(str(error)) from None
    return names


def _score_all(
    task: quality.Task, paths: Sequence[Path], methods: Sequence[str]
) -> list[quality.PictureResult]:
    """A picture that cannot be scored gets one line, and the rest go on."""
    scored: list[quality.PictureResult] = []
    with tqdm(total=len(paths) * len(methods), unit="try", leave=False, disable=None) as progress:
        for path in paths:
            try:
                picture = load(path)
                original = quality.original(task, str(path), picture.pixels)
            except ViewerError as error:
                progress.clear()
                say(str(error))
                progress.update(len(methods))
                continue
            for message in picture.warnings:
                warnings.warn(message, ViewerWarning, stacklevel=1)
            if not scored:
                quality.warm_up(task, original, methods)
            scored.append(quality.score_picture(task, str(path), original, methods, progress.update))
    return scored
