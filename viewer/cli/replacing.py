"""The one rule for a file that lies where a command writes: it can be had back, and a line says where.

A file goes without a word only if it is empty, is our own unchanged result, or equals the new one.
"""

import argparse
import contextlib
import filecmp
import os
import shutil
from functools import partial
from pathlib import Path

from viewer.cli.messages import say
from viewer.core import moving
from viewer.core.files import PathLike, Placer, flush, placing_by, temporary_beside
from viewer.core.rewriting import check_unchanged, rewrite
from viewer.core.termination import uninterrupted
from viewer.images.marks import is_own_result, mark


def add_overwrite_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--overwrite", action="store_true", help="replace a file in the way, and keep no copy in the trash"
    )


def guarding_files(args: argparse.Namespace) -> contextlib.AbstractContextManager[None]:
    """Within the block, every file that is written follows the rule. A window guards its own."""
    opens_window = getattr(args, "record", True) is None
    return contextlib.nullcontext() if opens_window else placing_by(partial(_place_result, args))


def _place_result(args: argparse.Namespace, draft: Path, target: Path, name: PathLike) -> None:
    """Mark a command's finished `draft` as ours, and rename it to `target`, which people call `name`."""
    if not getattr(args, "strip", False):
        mark(draft)
        flush(draft)
    keep = _is_worth_keeping(args, draft, target)
    if target.exists():
        shutil.copymode(target, draft)
    with uninterrupted:
        if keep:
            _set_aside(target, name)
        draft.replace(target)


def placer_over_input(args: argparse.Namespace, read_as: os.stat_result, keep_date: bool) -> Placer:
    """The last step of writing a changed picture that replaces its source. The file keeps its identity."""

    def place(draft: Path, target: Path, name: PathLike) -> None:
        if _is_worth_keeping(args, draft, target):
            _set_copy_aside(target, name, read_as)
        rewrite(draft, target, read_as, keep_date)

    return place


def _is_worth_keeping(args: argparse.Namespace, draft: Path, target: Path) -> bool:
    if args.overwrite or not target.exists() or not target.stat().st_size:
        return False
    with contextlib.suppress(OSError):  # A file that cannot be read is kept.
        return not (is_own_result(target) or filecmp.cmp(draft, target, shallow=False))
    return True


def _set_aside(target: Path, name: PathLike) -> None:
    from viewer.core.trash import set_aside

    say(f"{name}: {set_aside(target)}")


def _set_copy_aside(target: Path, name: PathLike, read_as: os.stat_result) -> None:
    """The trash restores a file to the name that it had, so the copy takes the target's for a moment."""
    with temporary_beside(target) as copy:
        moving.copy_over(target, copy)
        parked = copy.with_name(f"{copy.name}.original")
        with uninterrupted:
            check_unchanged(target, read_as)
            target.replace(parked)
            try:
                copy.replace(target)
                _set_aside(target, name)
            finally:
                parked.replace(target)
