"""The bottom mode: the open picture. Each part of its overlay is imported when it first shows."""

import math
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from viewer.core.geometry import Point
from viewer.rendering.gpu.shapes import Ring, Shape
from viewer.window.actions.action import Action, change
from viewer.window.actions.editing import CANCEL_EXPORT
from viewer.window.actions.keymap import Keymap, backs_out
from viewer.window.app import App
from viewer.window.browsing.entries import Entry
from viewer.window.browsing.sources import Stamp
from viewer.window.drawing.frame import Frame
from viewer.window.drawing.overlays import style
from viewer.window.modes import arrows, notices, progress
from viewer.window.modes.mode import Mode
from viewer.window.settings.chords import Button, Chord
from viewer.window.state import comparing, fitting, pointer
from viewer.window.state.state import Comparison, Drag, Fit, inside

if TYPE_CHECKING:
    from viewer.window.drawing.overlays.cell import CellExplainer
    from viewer.window.drawing.overlays.inspector import Inspector
    from viewer.window.drawing.overlays.legend import GapCounter
    from viewer.window.modes.overview import Overview
    from viewer.window.modes.status import Status
    from viewer.window.modes.toolbar import Toolbar

_LEAVE_FULL_SCREEN = change("back_out", "leave full screen", "Esc", lambda s: replace(s, fullscreen=False))


class PictureMode(Mode):
    def __init__(self, app: App, sample: bool) -> None:
        self.app = app
        self.keymap = Keymap(app.settings)
        hints = {"help": "keys", "menu": "menu"} | ({"open": "open a picture"} if sample else {})
        self._hints = [(keys[0], words) for name, words in hints.items() if (keys := self.keymap.keys(name))]

    def action_for(self, chord: Chord) -> Action | None:
        if self.app.exports.running and backs_out(chord, self.keymap):
            return CANCEL_EXPORT
        leaves = self.app.state.fullscreen and backs_out(chord, self.keymap)
        return _LEAVE_FULL_SCREEN if leaves else self.keymap.action(chord)

    def click(self, chord: Chord, at: Point) -> bool:
        app = self.app
        if chord == Chord(Button.LEFT) and (bars := progress.panel(app)) and bars.click(at):
            return True
        if (bar := self._bar) and bar.click(chord, at):
            return True
        if self._on_map(chord, at):
            app.change(self._overview.centred_on(at))
            return True
        if step := chord == Chord(Button.LEFT) and arrows.step_at(app, at):
            app.change(replace(app.state, pointer_moved_at=app.state.time))
            app.library.step(step)
        return bool(step)

    def wheel(self, notch: Chord, steps: float) -> bool:
        if notch not in self.keymap.bound:
            self.app.move(lambda state: pointer.wheel(state, steps, notch.shift, notch.ctrl))
        return notch not in self.keymap.bound

    def grab(self, chord: Chord, at: Point) -> Drag | None:
        if (bar := self._bar) and bar.holds(at):
            return None
        if self._on_map(chord, at):
            return Drag.MAP
        if chord.key == Button.RIGHT or chord.ctrl:
            return Drag.TILT if chord.key == Button.RIGHT else Drag.ROTATE
        return Drag.DIVIDER if pointer.on_divider(self.app.state, at) else Drag.PAN

    def move(self, start: Point, end: Point) -> None:
        if self.app.state.drag is Drag.MAP:
            self.app.change(fitting.at_once(self._overview.centred_on(end)))
        elif self.app.state.drag:
            self.app.move(lambda state: pointer.dragged(state, start, end))

    def advance(self, now: float) -> None:
        if bar := self._bar:
            bar.stay_under_the_pointer()

    def frame(self) -> Frame:
        app = self.app
        return Frame.of(app.state, app.loaded, app.background, app.document.reference)

    def targets(self) -> dict[Entry, Stamp | None]:
        loaded = self.app.loaded
        hidden = self.app.state.comparison is Comparison.REFERENCE
        return {loaded.entry: loaded.stamp} if loaded and not hidden else {}

    def shapes(self) -> list[Shape]:
        app = self.app
        state, loaded, reference = app.state, app.loaded, app.document.reference
        inspected = (state, loaded, reference) if state.inspector and loaded else None
        if inspected and reference and state.comparison is Comparison.REFERENCE:
            inspected = comparing.over_picture(state, reference.size), reference, None
        shapes: list[Shape] = []
        if inspected:
            from viewer.window.drawing.overlays.pixels import pixel_marks

            shapes += pixel_marks(*inspected[:2])
        if state.lens_on:
            shapes.append(Ring(state.lens, state.ui_scale))
        if state.divider is not None and loaded:
            from viewer.window.drawing.overlays.labels import divider

            shapes += divider(state, loaded, reference)
        paired = app.library.listing.partners and app.document.has_shown
        if (reference or state.channel or paired) and (words := self._status.words()):
            from viewer.window.drawing.overlays.labels import label

            corner = (state.size[0] - style.GAP * state.ui_scale, notices.top(state))
            shapes += label(words, state, corner, (1, 0))
        if self._has_map:
            shapes += self._overview.sprites()
        if state.colormap and loaded and state.comparison is not Comparison.DIFFERENCE:
            from viewer.window.drawing.overlays.legend import legend

            shown = reference if reference and state.comparison is Comparison.REFERENCE else loaded
            shapes += legend(state, shown.picture, self._gaps.of(shown))
        if inspected:
            from viewer.window.drawing.overlays.inspector import WIDTH
            from viewer.window.modes.toolbar import floor

            bottom = floor(app, 0, (style.GAP + WIDTH) * state.ui_scale)
            shapes += self._inspector.panel(*inspected, bottom, self._gaps.of(inspected[1]))
        if inspected and state.wireframe and state.pointer:
            for pane in [pane for pane in self.frame().panes if inside(state.pointer, pane.box)][-1:]:
                shapes += self._cells.sprites(inspected[0], pane)
        if pointer.controls_opacity(state) and not ((bar := self._bar) and bar.holds(state.pointer)):
            shapes += arrows.arrows(app)
        if bars := progress.panel(app):
            shapes += bars.sprites
        caption = notices.caption(app, self._hints)
        if (bar := self._bar) and bar.shows:
            rows = 2 if bar.holds(state.pointer) else 1  # A tooltip takes the second.
            caption = [*style.raised(caption, rows * bar.height), *bar.sprites()]
        return [*shapes, *caption, *notices.notice(state)]

    @property
    def _bar(self) -> "Toolbar | None":
        """The toolbar; None under another mode, and until a picture has shown and the pointer has moved."""
        app = self.app
        wanted = app.document.has_shown and math.isfinite(app.state.pointer_moved_at)
        return self._toolbar if wanted and not app.state.modes else None

    @property
    def _has_map(self) -> bool:
        app, state = self.app, self.app.state
        if state.modes or (state.inspector and state.wireframe):  # A cell's explanation takes its corner.
            return False
        return app.settings.map and state.fit is Fit.NONE and app.document.has_shown

    def _on_map(self, chord: Chord, at: Point) -> bool:
        box = self._overview.box() if self._has_map and chord == Chord(Button.LEFT) else None
        return box is not None and inside(at, box)

    @cached_property
    def _toolbar(self) -> "Toolbar":
        from viewer.window.modes.toolbar import Toolbar

        return Toolbar(self.app, self.keymap)

    @cached_property
    def _overview(self) -> "Overview":
        from viewer.window.modes.overview import Overview

        return Overview(self.app)

    @cached_property
    def _inspector(self) -> "Inspector":
        from viewer.window.drawing.overlays.inspector import Inspector

        return Inspector(self.app.tasks)

    @cached_property
    def _cells(self) -> "CellExplainer":
        from viewer.window.drawing.overlays.cell import CellExplainer

        return CellExplainer(self.app.tasks)

    @cached_property
    def _gaps(self) -> "GapCounter":
        from viewer.window.drawing.overlays.legend import GapCounter

        return GapCounter(self.app.tasks)

    @cached_property
    def _status(self) -> "Status":
        from viewer.window.modes.status import Status

        return Status(self.app)
