"""How values become colours: exposure, the display range, single channels and false colour."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from viewer.core.workers import Lane
from viewer.rendering.appearance import EXPOSURE_LIMIT, Channel
from viewer.rendering.colormaps import COLORMAPS, palette
from viewer.window import annotations
from viewer.window.actions import Action, Group, Topic, stepwise
from viewer.window.app import App
from viewer.window.feature import Feature
from viewer.window.ui.canvas import Canvas


class Tone(Feature):
    def __init__(self, app: App) -> None:
        super().__init__(app)
        self._gaps = annotations.GapCounter(app.tasks)

    def actions(self) -> Iterator[Group]:
        app, move = self.app, self._move_range
        yield Group(
            Topic.BRIGHTNESS,
            stepwise("brighter", "Exposure up", "e", lambda steps: self._expose(steps / 2)),
            stepwise("darker", "Exposure down", "E", lambda steps: self._expose(-steps / 2)),
        )
        # Narrowing takes 1/20 off the range, so widening adds 1/19 to undo it exactly.
        yield Group(
            Topic.BRIGHTNESS,
            stepwise("black_up", "Black level up", "b", lambda steps: move(black=steps / 20)),
            stepwise("black_down", "Black level down", "B", lambda steps: move(black=-steps / 19)),
            stepwise("white_down", "White level down", "x", lambda steps: move(white=-steps / 20)),
            stepwise("white_up", "White level up", "X", lambda steps: move(white=steps / 19)),
            Action("stretch", "Stretch to the values present", "n", self._stretch),
        )
        yield Group(Topic.CHANNELS, *map(self._choosing, Channel))
        yield Group(
            Topic.CHANNELS,
            Action("next_channel", "Next channel", "u", partial(self._step_channel, 1)),
            Action("previous_channel", "Previous channel", "U", partial(self._step_channel, -1)),
            Action(
                "colormap",
                "Next false colour",
                "F",
                self._next_colormap,
                is_on=lambda: bool(app.state.colormap),
            ),
        )

    def status(self) -> str:
        channel = self.app.state.channel
        return f"{channel.name.lower()} only" if channel else ""

    def panels(self, canvas: Canvas) -> None:
        app = self.app
        if app.state.colormap and app.loaded and app.frame().appearance.colormap:
            shown = app.layout.front(app.loaded)
            annotations.legend(canvas, app.state, shown.picture, self._gaps.of(shown))

    def _expose(self, stops: float) -> None:
        app = self.app
        exposure = round(max(-EXPOSURE_LIMIT, min(EXPOSURE_LIMIT, app.state.exposure + stops)), 6)
        app.change(replace(app.state, exposure=exposure))
        app.note(f"exposure {exposure:+.2f}", 1.2)

    def _move_range(self, black: float = 0, white: float = 0) -> None:
        """Move each end of the display range by that share of it."""
        low, high = self.app.state.display_range
        width = high - low
        low += max(-0.5, min(0.5, black)) * width
        high += max(-0.5, min(0.5, white)) * width
        if 1e-6 * max(abs(low), abs(high), 1e-20) < high - low < 1e20:  # The shaders' floats have 32 bits.
            self._set_range((low, high))

    def _stretch(self) -> None:
        """Set the display range to the values present, or from there back to the picture's own."""
        from viewer.window.library.statistics import range_present

        app, loaded = self.app, self.app.loaded

        def apply(present: tuple[float, float] | None) -> None:
            if loaded and app.loaded and app.loaded.entry is loaded.entry:
                back = present is None or app.state.display_range == present
                self._set_range(present if present and not back else loaded.picture.display_range)

        if loaded:
            app.tasks.run(lambda: range_present(loaded.whole(app.document.max_pixels).scene.stored), apply)

    def _set_range(self, display_range: tuple[float, float]) -> None:
        app = self.app
        if app.loaded and display_range != app.state.display_range:
            app.change(replace(app.state, display_range=display_range))
            app.note(annotations.range_text(display_range, app.loaded.picture), 1.2)

    def _choosing(self, channel: Channel) -> Action:
        app, name = self.app, channel.name.lower()

        def is_on() -> bool:
            return app.state.channel is channel

        def toggle() -> None:
            app.change(replace(app.state, channel=None if is_on() else channel))

        return Action(f"channel_{name}", f"{name.capitalize()} only", f"Alt+{name[0]}", toggle, is_on=is_on)

    def _step_channel(self, steps: int) -> None:
        state, choices = self.app.state, [None, *Channel]
        self.app.change(
            replace(state, channel=choices[(choices.index(state.channel) + steps) % len(choices)])
        )

    def _next_colormap(self) -> None:
        """Step once a worker has read the colour maps, since importing matplotlib would freeze the window."""
        app, choices = self.app, [None, *COLORMAPS]

        def step(_: object) -> None:
            now = app.state.colormap
            name = choices[(choices.index(now) + 1) % len(choices)] if now in choices else None
            app.change(replace(app.state, colormap=name))
            app.note(f"false colour: {name or 'off'}", 1.2)

        app.tasks.run(partial(palette, COLORMAPS[0]), step, lane=Lane.IO)
