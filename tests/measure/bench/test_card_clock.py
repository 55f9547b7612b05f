"""The card's clock, on a made-up card whose true speed is known, and its copies on the real driver."""

import contextlib
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from support import noise

from viewer import View
from viewer.measure.bench import card_clock
from viewer.measure.bench.testbed import off_screen
from viewer.methods.table import method_named
from viewer.rendering.pipeline import DrawRequest, Pipeline
from viewer.rendering.scene import Scene

SENDING = 0.0003
WAKING = 0.0002


class Card(contextlib.AbstractContextManager):
    """The painter, its context, the timer query and the wall clock, for a frame that takes `seconds`."""

    def __init__(self, seconds, timer_error):
        self.software = False
        self.copies = 1
        self.context = SimpleNamespace(finish=self._finish)
        self.now = self.longest = self._queued = 0
        self._seconds = seconds
        self._timer_error = timer_error

    def paint(self):
        self.now += SENDING
        self._queued += self.copies * self._seconds

    def __exit__(self, *_):
        self.elapsed = round(1e9 * self._queued * self._timer_error)

    def _finish(self):
        self.now += WAKING + self._queued
        self.longest = max(self.longest, self._queued)
        self._queued = 0


def timed(monkeypatch, seconds, timer_error=1):
    card = Card(seconds, timer_error)
    monkeypatch.setattr(card_clock, "time", SimpleNamespace(perf_counter=lambda: card.now))
    clock = card_clock.CardClock(card, card)
    sending = clock.sending(card.paint)
    reading = clock.drawing(card.paint, sending)
    assert sending == pytest.approx(SENDING)
    assert card.copies == 1
    assert card.longest <= max(seconds, 0.02)
    return reading


@pytest.mark.parametrize("seconds", [2e-6, 1e-4, 0.01, 0.5])
def test_a_card_is_timed_rightly_however_much_faster_than_python_it_is(monkeypatch, seconds):
    reading = timed(monkeypatch, seconds)
    assert reading.timer_agrees
    assert reading.seconds == pytest.approx(seconds)


@pytest.mark.parametrize("timer_error", [0, 0.05, 3, -1])
def test_the_wall_clock_overrules_a_false_timer(monkeypatch, timer_error):
    reading = timed(monkeypatch, 2e-5, timer_error)
    assert not reading.timer_agrees
    assert reading.seconds == pytest.approx(2e-5, rel=0.13)


def test_a_frame_that_costs_nothing_still_ends(monkeypatch):
    assert 0 < timed(monkeypatch, 0).seconds < 1e-7


@pytest.mark.parametrize("software", [True, False])
@pytest.mark.parametrize("renderer", ["mesh", "pixel"])
def test_every_copy_of_a_frame_is_drawn_and_they_leave_the_same_picture(monkeypatch, renderer, software):
    request = DrawRequest(Scene(noise(60, 60)), View(4, 27), (64, 48), method_named("ddt"), renderer=renderer)

    def drawn(testbed, copies):
        monkeypatch.setattr(testbed.painter, "copies", copies)
        pixels = np.empty((48, 64, 3), np.uint8)
        fragments = testbed.painter.context.query(samples=True)
        with fragments:
            Pipeline(testbed.painter).draw(request, testbed.target)
        testbed.painter.readback.read(testbed.target, pixels)
        return fragments.samples, pixels

    with off_screen((64, 48), None) as testbed:
        monkeypatch.setattr(testbed.painter, "software", software)
        none, one, five = (testbed.on_context(partial(drawn, testbed, copies)) for copies in (0, 1, 5))
    assert (none[0], one[0], five[0]) == (0, 64 * 48, 5 * 64 * 48)
    assert np.array_equal(one[1], five[1])
