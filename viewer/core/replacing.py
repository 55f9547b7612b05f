"""The one rule for a file that lies where we write: it goes to the trash, and the user is told.

A file is simply replaced only if it is empty, if it equals the new one, or if the user said to overwrite it.
"""

import filecmp
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from viewer.core import moving
from viewer.core.files import PathLike, temporary_beside
from viewer.core.rewriting import check_unchanged, rewrite
from viewer.core.termination import uninterrupted
from viewer.core.workers import checkpoint


@dataclass(frozen=True)
class Replacer:
    """The last step of writing a file. `tell` is given its name, and words for where the old one went."""

    tell: Callable[[PathLike, str], None]
    overwrite: bool = False

    def place(self, draft: Path, target: Path, name: PathLike) -> None:
        """Rename the finished `draft` to `target`, which the user calls `name`."""
        keep = self._is_worth_keeping(draft, target)
        checkpoint()  # This is the last moment at which a job can be cancelled.
        with uninterrupted:
            if keep:
                self._set_aside(target, name)
            draft.replace(target)

    def place_over_source(
        self, read_as: os.stat_result, keep_date: bool, draft: Path, target: Path, name: PathLike
    ) -> None:
        """Like `place`, for a target that was read with the status `read_as`. Its links and owner stay."""
        if self._is_worth_keeping(draft, target):
            self._set_copy_aside(target, name, read_as)
        rewrite(draft, target, read_as, keep_date)

    def _is_worth_keeping(self, draft: Path, target: Path) -> bool:
        if self.overwrite or not target.exists() or not target.stat().st_size:
            return False
        try:
            return not filecmp.cmp(draft, target, shallow=False)
        except OSError:
            return True  # A file that cannot be read may hold anything.

    def _set_aside(self, target: Path, name: PathLike) -> None:
        from viewer.core.trash import set_aside

        self.tell(name, set_aside(target))

    def _set_copy_aside(self, target: Path, name: PathLike, read_as: os.stat_result) -> None:
        """Trash a copy of the target under the target's own name, to which the trash would restore it."""
        with temporary_beside(target) as copy:
            moving.copy_over(target, copy)
            parked = copy.with_name(f"{copy.name}.original")
            with uninterrupted:
                check_unchanged(target, read_as)
                target.replace(parked)
                try:
                    copy.replace(target)
                    self._set_aside(target, name)
                finally:
                    parked.replace(target)
