"""What the window has learnt that the driver will not draw, and what it draws instead."""

import contextlib
from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace

from viewer.core.errors import ShaderError, ViewerError
from viewer.core.renderer import Renderer
from viewer.rendering.making_do import refusal_note, with_next_renderer
from viewer.rendering.pipeline import DrawRequest


class Refusals:
    """Remembers the kinds of request whose shaders were refused, and reports each refusal once."""

    def __init__(self, report: Callable[[ViewerError], None]) -> None:
        self._report = report
        self._said: set[str] = set()
        self._kinds: set[Hashable] = set()

    def usable(self, request: DrawRequest) -> DrawRequest:
        """The request on the first renderer that has not refused it. What only a card draws is left out."""
        while not request.on_cpu and _kind(request) in self._kinds:
            if request.needs_gpu:
                request = replace(request, relief=0) if request.relief else replace(request, wireframe=0)
            else:
                request = with_next_renderer(request)
        return request

    def stand_in(self, request: DrawRequest) -> DrawRequest | None:
        """The card's draft of a request that the processor paints; None if the card has refused that too."""
        draft = self.usable(replace(request.plain(), renderer=Renderer.AUTO, draft=True))
        return None if draft.on_cpu else draft

    def learn(self, request: DrawRequest, error: ShaderError) -> None:
        """Note that drawing a usable request failed. Raises the error if there is no other way to try."""
        refused = self.stand_in(request) if request.on_cpu else request
        if refused is None:
            raise error
        self._kinds.add(_kind(refused))
        self._say(error)

    @contextlib.contextmanager
    def tolerated(self) -> Iterator[None]:
        """For drawing that has no second way: a refusal ends the block, and the window goes on."""
        try:
            yield
        except ShaderError as error:
            self._say(error)

    def _say(self, error: ShaderError) -> None:
        if (note := refusal_note(error)) not in self._said:
            self._said.add(note)
            self._report(ViewerError(note))


def _kind(request: DrawRequest) -> Hashable:
    return request.method.surface, request.renderer, request.needs_gpu, bool(request.relief)
