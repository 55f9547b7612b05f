"""The one way to change a person's file: only the very file that they saw, in order, and with an undo."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from viewer.core.errors import ViewerError
from viewer.core.workers import Lane, attempt
from viewer.window.browsing.document import Document
from viewer.window.browsing.entries import Entry
from viewer.window.browsing.listing import Listing
from viewer.window.browsing.pairs import Sidecars
from viewer.window.browsing.sources import Stamp
from viewer.window.files.together import Change, Irreversible, Make, Together, summary
from viewer.window.platform.writers import is_open_for_writing

SEEING = 0.15  # seconds. No one reacts sooner, so an earlier key was aimed at whatever showed before.
_LONGEST_WAIT = 3600  # seconds, for a note that the next one replaces


class _Order(NamedTuple):
    """A snapshot of one entry, and what is to be done to it."""

    entry: Entry
    make: Make
    path: Path
    seen: Stamp | None
    partner: Path | None


class _Outcome(NamedTuple):
    """The result of a step or its undo: each changed entry's changes, and why the others were left."""

    changed: list[list[Change]]
    problems: list[ViewerError]


class FileOps:
    """Refuses, with a note, any change to a file that is not on the screen as the disk now has it."""

    def __init__(self, document: Document, note: Callable[[str, float], None]) -> None:
        self.busy: set[Entry] = set()  # entries that are being changed
        self.due = math.inf  # when what is on the screen will count as seen
        self._document = document
        self._library = document.library
        self._tasks = document.tasks
        self._note = note
        self._on_screen: dict[Entry, tuple[Stamp | None, Entry | None]] = {}  # each with its partner
        self._history: list[list[Together]] = []  # Only the FILES lane uses it, so undo keeps its turn.

    def drawn(self, on_screen: Mapping[Entry, Stamp | None], now: float) -> None:
        """Note which entries the frame shows as the target of a key, each with the stamp of its pixels."""
        partners = self._library.listing.partners
        shown = {entry: (stamp, partners.get(entry)) for entry, stamp in on_screen.items()}
        if shown != self._on_screen:
            self._on_screen = shown
            self.due = now + SEEING

    def advance(self, now: float) -> None:
        """Count the screen as seen if it is time. Call it after the input, so that no early key counts."""
        if now >= self.due:
            self.due = math.inf

    def change(self, entry: Entry, make: Make, then: Callable[[], None]) -> None:
        """Have `make` change the entry's own file on the FILES lane. `then` follows if it did."""
        self._start({entry: make}, then, with_companions=False)

    def send(self, makes: Mapping[Entry, Make], then: Callable[[], None] = lambda: None) -> None:
        """Change several entries as one step of undo. Each goes with all its companions, or stays."""
        self._start(makes, then, with_companions=self._library.listing.pairing)

    def undo(self) -> None:
        """Take back the last step. What fails for a cause that can be put right stays the last."""
        self._tasks.run(self._undo, self._undone, lane=Lane.FILES)

    def _start(self, makes: Mapping[Entry, Make], then: Callable[[], None], with_companions: bool) -> None:
        if refusal := next(filter(None, map(self._refusal, makes)), None):
            self._note(refusal, 2)
            return
        listing = self._library.listing
        orders = []
        for entry, make in makes.items():
            path, (stamp, partner) = entry.source.path, self._on_screen[entry]
            assert path
            orders.append(
                _Order(entry, make, path, stamp, partner.source.path if partner and with_companions else None)
            )
        if len(orders) > 1:
            self._note(f"working on {len(orders):,} pictures", _LONGEST_WAIT)
        if orders:
            self.busy.update(makes)
            job = partial(self._make, orders, listing, Sidecars() if with_companions else None)
            self._tasks.run(
                job, partial(self._made, orders, then), partial(self._failed, orders), lane=Lane.FILES
            )

    def _refusal(self, entry: Entry) -> str:
        listing = self._library.listing
        if self._library.own_path(entry) is None:
            return "this picture has no file of its own"
        if entry in self.busy:
            return f"{entry.name} is still being changed"
        seen = entry in self._on_screen and self._on_screen[entry][1] is listing.partners.get(entry)
        if not (seen and listing.complete) or self.due < math.inf:  # The first scan finds any partner.
            return f"{entry.name} was not on the screen yet, so it is left alone"
        return ""

    def _make(self, orders: Sequence[_Order], listing: Listing, sidecars: Sidecars | None) -> _Outcome:
        outcome = _Outcome([], [])
        step = []
        for order in orders:
            together = Together(order.make)
            problem = attempt(lambda: together.do(_files(order, listing, sidecars)))  # noqa: B023
            step += [together] if together.changes else []
            if isinstance(problem, ViewerError):
                outcome.problems.append(problem)
            else:
                outcome.changed.append(list(together.changes))
        self._history += [step] if step else []
        return outcome

    def _made(self, orders: Sequence[_Order], then: Callable[[], None], outcome: _Outcome) -> None:
        entries = {order.path: order.entry for order in orders}
        self.busy.difference_update(order.entry for order in orders)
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

    def _failed(self, orders: Sequence[_Order], problem: ViewerError) -> None:
        self.busy.difference_update(order.entry for order in orders)
        self._tasks.report(problem)

    def _undo(self) -> _Outcome:
        outcome = _Outcome([], [])
        again: list[Together] = []
        for together in reversed(self._history.pop() if self._history else []):
            changes = list(together.changes)
            if isinstance(problem := attempt(together.undo), ViewerError):
                outcome.problems.append(problem)
                again += [] if isinstance(problem, Irreversible) else [together]
            else:
                outcome.changed.append(changes)
        self._history += [again[::-1]] if again else []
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


def _files(order: _Order, listing: Listing, sidecars: Sidecars | None) -> list[Path]:
    """The entry's files, its own first. Raises ViewerError if any of them is not to be touched."""
    paths = [order.path, order.partner] if order.partner else [order.path]
    paths += sidecars.of(paths) if sidecars else []
    for path in paths:
        if is_open_for_writing(path):
            raise ViewerError(f"{path}: it is still being written, so it is left alone")
    if order.seen is None or Stamp.of(order.path) != order.seen:
        raise ViewerError(f"{order.path}: it has changed since it was shown, so it is left alone")
    if order.partner and not listing.is_current(order.partner):
        raise ViewerError(f"{order.partner}: it has just changed, so the pair is left alone")
    return paths
