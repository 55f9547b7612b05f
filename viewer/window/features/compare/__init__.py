"""Comparing the open picture with a reference: flicking between them, a wipe, and their difference."""

import math
import weakref
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from viewer.window import annotations
from viewer.window.actions import Action, Group, Topic
from viewer.window.app import App
from viewer.window.background import Latest
from viewer.window.feature import Feature
from viewer.window.features.compare.layout import Compared, Showing, as_numbers
from viewer.window.features.compare.pairing import Pairing
from viewer.window.library.entries import Loaded
from viewer.window.ui.canvas import Canvas
from viewer.window.view.enhancing import choice, ready_method
from viewer.window.view.layout import SINGLE

_LARGEST_GAIN = 2**16


class Compare(Feature):
    def __init__(self, app: App) -> None:
        super().__init__(app)
        against = app.options.against
        self._reference: Loaded | None = None
        # This is kept even while there is no reference.
        self._showing = Showing.CURRENT if against is None else Showing.WIPE
        self._wipe = 0.5
        self._gain = 4.0
        self._psnr: Latest[float] = Latest(app.tasks)
        self._pairing: Pairing | None = None
        if isinstance(against, Path):
            self._pairing = Pairing(app, against, self._refer_to)
            app.change(replace(app.state, keep_view=True))
        elif against:
            app.messages += against.picture.warnings
            self._refer_to(against.shown_in(app.document.monitor))

    def actions(self) -> Iterator[Group]:
        yield Group(
            Topic.COMPARE,
            Action("mark_reference", "Mark as the reference", "y", self._mark, is_on=self._reference_is_open),
            self._toggling("flick", "Flick to the reference", "Tab", Showing.REFERENCE),
            self._toggling("wipe", "Wipe between the two", "j", Showing.WIPE),
            self._toggling("difference", "Their difference", "J", Showing.DIFFERENCE),
            Action("gain_up", "More gain", "g", partial(self._scale_gain, 2)),
            Action("gain_down", "Less gain", "G", partial(self._scale_gain, 0.5)),
        )

    def escape(self) -> Callable[[], None] | None:
        return partial(self._take_mark, None) if self._reference else None

    def arrived(self, loaded: Loaded, before: Loaded | None) -> None:
        if self._showing is Showing.REFERENCE and before and before.entry is not loaded.entry:
            self._show(Showing.CURRENT)

    def advance(self, now: float) -> None:
        if self._pairing:
            self._pairing.advance()
        if self.app.state.split and self._showing in (Showing.WIPE, Showing.DIFFERENCE):
            self._show(Showing.CURRENT)  # The split view has been asked for, and needs the whole window.

    def marks(self, canvas: Canvas) -> None:
        app = self.app
        wipes = self._reference and self._showing is Showing.WIPE
        if wipes and app.loaded and (divider := app.layout.divider(app.state, app.loaded)):
            annotations.divider(canvas, divider, self._move_wipe)

    def status(self) -> str:
        layout, loaded = self.app.layout, self.app.loaded
        if not (isinstance(layout, Compared) and loaded) or self._showing is Showing.WIPE:
            return ""
        if self._showing is Showing.DIFFERENCE:
            return f"difference ×{self._gain:g}  ·  PSNR {self._psnr_text(loaded, layout.reference)}"
        of_reference, of_loaded = layout.names(loaded)
        return of_reference if self._showing is Showing.REFERENCE or self._reference_is_open() else of_loaded

    def _lay_out(self) -> None:
        reference = self._reference
        self.app.layout = Compared(reference, self._showing, self._wipe, self._gain) if reference else SINGLE

    def _refer_to(self, reference: Loaded | None) -> None:
        self._reference = reference
        self._lay_out()

    def _show(self, showing: Showing) -> None:
        self._showing = showing
        if showing in (Showing.WIPE, Showing.DIFFERENCE):
            self.app.change(replace(self.app.state, divider=None))
        self._lay_out()

    def _reference_is_open(self) -> bool:
        """Whether the reference is the very page and version that is open."""
        return bool(self._reference and self.app.loaded and self._reference.key == self.app.loaded.key)

    def _mark(self) -> None:
        """Make the open picture the reference; if the reference is what shows, clear the mark."""
        app, loaded = self.app, self.app.loaded
        if self._reference_is_open() or (self._reference and self._showing is Showing.REFERENCE):
            self._take_mark(None)
        elif loaded and loaded.is_preview:
            app.tasks.run(partial(loaded.whole, app.document.max_pixels), self._take_mark)
        elif loaded:
            self._take_mark(loaded)

    def _take_mark(self, reference: Loaded | None) -> None:
        self._reference = reference
        self._show(Showing.CURRENT)
        self.app.note("marked as the reference" if reference else "no reference")

    def _toggling(self, name: str, label: str, keys: str, showing: Showing) -> Action:
        def is_on() -> bool:
            return self._reference is not None and self._showing is showing

        def toggle() -> None:
            if self._reference:
                self._show(Showing.CURRENT if is_on() else showing)
            else:
                self.app.note("first mark a picture as the reference")

        return Action(name, label, keys, toggle, is_on=is_on)

    def _move_wipe(self, share: float) -> None:
        self._wipe = share
        self._lay_out()

    def _scale_gain(self, factor: float) -> None:
        if self._showing is Showing.DIFFERENCE:
            self._gain = max(1, min(_LARGEST_GAIN, self._gain * factor))
            self._lay_out()

    def _psnr_text(self, loaded: Loaded, reference: Loaded) -> str:
        from viewer.window.features.compare.psnr import Operand, psnr

        method = choice(self.app.state, self.app.state.method, own_pixels=True).name
        key = (weakref.ref(loaded), weakref.ref(reference), method)
        operands = (
            Operand(each.on_monitor, ready_method(method, each.picture))
            for each in as_numbers(loaded, reference)
        )
        found = None if loaded.is_preview else self._psnr.get(key, partial(psnr, *operands), stand_in=False)
        if found is None:
            return "…"
        return "∞, identical" if found == math.inf else f"{found:.2f} dB"
