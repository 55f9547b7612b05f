"""The window's side of `viewer.show(block=False)`: the whole of its process."""

import contextlib
from dataclasses import replace
from functools import partial
from typing import Any

from viewer.core.children.channel import MessageChannel
from viewer.core.errors import ViewerError
from viewer.core.workers import Lane, Priority, exit_without_waiting
from viewer.images import load as loader
from viewer.images.picture import Picture
from viewer.images.source import Source
from viewer.window import launch
from viewer.window.app import App
from viewer.window.library.entries import Entry, Loaded
from viewer.window.remote.protocol import Reply


class Caller:
    """The program that opened the window."""

    def __init__(self, channel: MessageChannel) -> None:
        self._channel = channel

    def receive(self) -> Any:
        """Wait for the caller's next message. Returns None if the window is to close."""
        try:
            message = self._channel.receive()
        except EOFError:
            return None
        self.tell(Reply.TAKEN)
        return message

    def tell(self, reply: Reply, text: str = "") -> None:
        with contextlib.suppress(EOFError):  # `receive` will find that it has gone.
            self._channel.send((reply, text))


class Feed:
    """Shows the caller's pictures. One is read while the last one's tiles are built and a third is drawn."""

    def __init__(self, caller: Caller, app: App) -> None:
        self._caller = caller
        self._app = app
        # The caller's pictures get an entry of their own, so that no key can cull the file that they
        # replaced.
        self._entry: Entry | None = None
        self._waiting: Picture | None = None
        self._preparing = False
        self._read_next()

    def _read_next(self) -> None:
        def read() -> Picture | None:
            parcel = self._caller.receive()
            return (
                parcel if isinstance(parcel, Picture | None) else loader.load(parcel, max_pixels=max_pixels)
            )

        def failed(error: ViewerError) -> None:
            self._app.report(error)
            self._read_next()

        max_pixels = self._app.document.max_pixels
        self._app.tasks.run(read, self._take, failed, lane=Lane.IO)

    def _take(self, picture: Picture | None) -> None:
        if picture is None:
            self._app.wants_to_quit = True
        self._waiting = picture
        self._prepare_next()

    def _prepare_next(self) -> None:
        if self._preparing or self._waiting is None:
            return
        app, picture = self._app, self._waiting
        self._waiting, self._preparing = None, True
        self._entry = self._entry or Entry(Source.of(picture))
        brief = app.state.time < app.document.changing_until
        loaded = replace(Loaded.of(self._entry, None, picture), brief=brief)
        prepare = app.preparing() or (lambda _: None)
        monitor = app.document.monitor

        def prepared() -> Loaded:
            prepare(converted := loaded.shown_in(monitor))
            return converted

        # It is shown even after an error, which the renderer will meet again, and report.
        app.tasks.run(prepared, self._show, lambda _: self._show(loaded), priority=Priority.OPEN)
        self._read_next()

    def _show(self, loaded: Loaded) -> None:
        app, entry = self._app, loaded.entry
        entry.source = Source.of(loaded.picture)
        if app.library.entry is not entry:
            app.library.open(app.library.listing.of_others([entry]))
            if app.state.entry:  # It takes the open picture's place, and so its view.
                app.change(replace(app.state, entry=entry))
        app.document.put(loaded, app.state.time)
        self._preparing = False
        self._prepare_next()


def main(channel: MessageChannel) -> None:
    caller = Caller(channel)
    try:
        if request := caller.receive():
            launch.run(
                request.options(),
                partial(caller.tell, Reply.WARNING),
                attach=lambda control: Feed(caller, control.app),
            )
    except ViewerError as error:
        caller.tell(Reply.FAILED, str(error))
    exit_without_waiting(0)
