"""The one way to change a person's file: only the very file that they saw, in order, and with an undo."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from viewer.core.errors import ViewerError
from viewer.core.stamp import Stamp
from viewer.core.workers import Lane, attempt
from viewer.window.files.companions import Companions
from viewer.window.files.together import Change, Irreversible, Make, Together, summary
from viewer.window.library.document import Document
from viewer.window.library.entries import Entry
from viewer.window.library.listing import Listing
from viewer.window.library.pairs import pairs_among
from viewer.window.platform.writers import Writers

# Seconds for which a picture must show before a key may change its file. No one reacts sooner, so an earlier
# key was aimed at the picture before.
SEEING = 0.15
_LONGEST_WAIT = 3600  # seconds, for a note that the next one replaces


class Seen(NamedTuple):
    """An entry as the screen showed it."""

    stamp: Stamp | None  # of the file that its pixels came from
    partner: Entry | None  # the other half of its pair


class Operation(NamedTuple):
    """What to do to each file of an entry. Both functions run on a worker."""

    make: Make
    destination: Callable[[Path], Path] | None = None  # where it puts a file, if it puts it anywhere


class _Job(NamedTuple):
    """A snapshot of one entry, and what is to be done to it."""

    entry: Entry
    operation: Operation
    path: Path
    stamp: Stamp | None  # when it was seen
    partner: Path | None
    partner_was_seen: bool


class _Outcome(NamedTuple):
    """The result of a step or its undo: each changed entry's changes, and why the others were left."""

    changed: list[list[Change]]
    problems: list[ViewerError]


class FileOps:
    """Refuses, with a note, any change to a file that is not on the screen as the disk now has it."""

    def __init__(self, document: Document, note: Callable[[str, float], None]) -> None:
        self.busy: set[Entry] = set()  # entries that are being changed
        self.due = math.inf  # when what is on the screen will count as seen
        # Each is called on the worker after a step, with the paths that the files had before it.
        self.after_change: list[Callable[[list[Path]], None]] = []
        self._document = document
        self._library = document.library
        self._tasks = document.tasks
        self._note = note
        self._on_screen: Mapping[Entry, Seen] = {}
        self._history: list[list[Together]] = []  # Only the FILES lane uses it, so undo stays in order.

    def drawn(self, on_screen: Mapping[Entry, Seen], now: float) -> None:
        """Note which entries the frame shows as the target of a key."""
        if on_screen != self._on_screen:
            self._on_screen = dict(on_screen)
            self.due = now + SEEING

    def advance(self, now: float) -> None:
        """Count the screen as seen if it is time. Call it after the input, so that no early key counts."""
        if now >= self.due:
            self.due = math.inf

    def change(self, makes: Mapping[Entry, Make], then: Callable[[], None] = lambda: None) -> None:
        """Give each entry's own file to its function, as one step of undo. `then` follows any change."""
        self._start({entry: Operation(make) for entry, make in makes.items()}, then, with_companions=False)

    def send(self, operations: Mapping[Entry, Operation], then: Callable[[], None] = lambda: None) -> None:
        """Change several entries as one step of undo. Each goes with all its companions, or stays."""
        self._start(operations, then, with_companions=self._library.listing.pairing)

    def undo(self) -> None:
        """Take back the last step. What fails for a cause that can be put right stays the last."""
        self._tasks.run(self._undo, self._undone, lane=Lane.FILES)

    def _start(
        self, operations: Mapping[Entry, Operation], then: Callable[[], None], with_companions: bool
    ) -> None:
        if refusal := next(filter(None, map(self.refusal, operations)), None):
            self._note(refusal, 2)
            return
        listing = self._library.listing
        jobs = []
        for entry, operation in operations.items():
            assert entry.source.path
            seen, partner = self._on_screen[entry], listing.partners.get(entry)
            partner_path = partner.source.path if partner and with_companions else None
            jobs.append(
                _Job(entry, operation, entry.source.path, seen.stamp, partner_path, partner is seen.partner)
            )
        if len(jobs) > 1:
            self._note(f"working on {len(jobs):,} pictures", _LONGEST_WAIT)
        if jobs:
            self.busy.update(operations)
            work = partial(self._make, jobs, _Checks(listing, Companions() if with_companions else None))
            self._tasks.run(
                work, partial(self._made, jobs, then), partial(self._failed, jobs), lane=Lane.FILES
            )

    def refusal(self, entry: Entry) -> str:
        """Why a key may not act on the entry's file now; empty if it may."""
        if self._library.own_path(entry) is None:
            return "this picture has no file of its own"
        if entry in self.busy:
            return f"{entry.name} is still being changed"
        # Until the first scan, the entry may have a partner that nobody knows of.
        if entry not in self._on_screen or not self._library.listing.complete or self.due < math.inf:
            return f"{entry.name} was not on the screen yet, so it is left alone"
        return ""

    def _make(self, jobs: Sequence[_Job], checks: "_Checks") -> _Outcome:
        outcome = _Outcome([], [])
        step = []
        for job in jobs:
            together = Together(job.operation.make)
            problem = attempt(partial(checks.carry_out, job, together))
            if together.changes:
                step.append(together)
            if isinstance(problem, ViewerError):
                outcome.problems.append(problem)
            else:
                outcome.changed.append(list(together.changes))
        if step:
            self._history.append(step)
            changes = (change for together in step for change in together.changes)
            # A file that was only copied or rated is still there, and still shows the same.
            if outdated := [each.path for each in changes if each.rewrites or not os.path.lexists(each.path)]:
                for listener in self.after_change:
                    listener(outdated)
        return outcome

    def _made(self, jobs: Sequence[_Job], then: Callable[[], None], outcome: _Outcome) -> None:
        entries = {job.path: job.entry for job in jobs}
        self.busy.difference_update(entries.values())
        firsts = [changes[0] for changes in outcome.changed]
        self._tell(firsts[0].done if firsts else "", outcome)
        self._library.edit(
            self._library.listing.without([entries[each.path] for each in firsts if each.leaves])
        )
        for change in firsts:
            if change.rewrites:
                self._document.reload(entries[change.path])
        if firsts:
            then()

    def _failed(self, jobs: Sequence[_Job], problem: ViewerError) -> None:
        self.busy.difference_update(job.entry for job in jobs)
        self._tasks.report(problem)

    def _undo(self) -> _Outcome:
        outcome = _Outcome([], [])
        again: list[Together] = []
        for together in reversed(self._history.pop() if self._history else []):
            changes = list(together.changes)
            problem = attempt(together.undo)
            if problem is None:
                outcome.changed.append(changes)
                continue
            outcome.problems.append(problem)
            if not isinstance(problem, Irreversible):
                again.append(together)
        if again:
            self._history.append(again[::-1])
        return outcome

    def _undone(self, outcome: _Outcome) -> None:
        if not (outcome.changed or outcome.problems):
            self._note("nothing to undo", 2)
        change = outcome.changed[-1][0] if outcome.changed else None
        self._tell(change.undone if change else "", outcome)
        if change:
            self._library.reveal(change.path)
            if change.rewrites and (file := self._library.listing.files.get(change.path)):
                self._document.reload(file.entry)

    def _tell(self, note: str, outcome: _Outcome) -> None:
        for problem in outcome.problems:
            self._tasks.report(problem)
        if outcome.changed and outcome.problems:
            left = f"{len(outcome.problems):,} could not be: {outcome.problems[0]}"
            self._note(f"{summary(note, outcome.changed)}; {left}", 6)
        elif outcome.changed:
            self._note(summary(note, outcome.changed), 2)


class _Checks:
    """The last checks of one step, on its worker, against the disk itself."""

    def __init__(self, listing: Listing, companions: Companions | None) -> None:
        self._listing = listing
        self._companions = companions
        self._writers = Writers()

    def carry_out(self, job: _Job, together: Together) -> None:
        """Change all the entry's files, its own first. Raises ViewerError if any is not to be touched."""
        pictures = [job.path, job.partner] if job.partner else [job.path]
        files = pictures + self._companions.of(pictures) if self._companions else pictures
        self._check_as_seen(job, files)
        destination = job.operation.destination
        if not (destination and self._companions):
            together.do(files)
            return
        new_paths = list(map(destination, pictures))
        if job.partner and not pairs_among(new_paths):
            raise ViewerError(
                f"{job.path}: as {new_paths[0].name} it would be parted from {job.partner.name}"
            )
        if stranger := self._companions.stranger(new_paths, files):
            raise ViewerError(f"{job.path}: {stranger} is there already, so that name is taken")
        together.do(files)
        for path in files:
            self._companions.add(destination(path))

    def _check_as_seen(self, job: _Job, files: Sequence[Path]) -> None:
        for path in files:
            if self._writers.have_open(path):
                raise ViewerError(f"{path}: it is still being written, so it is left alone")
        if job.stamp is None or Stamp.of(job.path) != job.stamp:
            raise ViewerError(f"{job.path}: it has changed since it was shown, so it is left alone")
        if not job.partner_was_seen:
            raise ViewerError(f"{job.path}: its pair has changed since it was shown, so it is left alone")
        if job.partner and not self._listing.is_current(job.partner):
            raise ViewerError(f"{job.partner}: it has just changed, so the pair is left alone")
