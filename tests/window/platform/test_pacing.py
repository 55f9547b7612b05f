"""Waits on a fake clock."""

from types import SimpleNamespace

import pytest

from viewer.window.platform import pacing


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=100.0, perf_counter=lambda: clock.now)
    clock.sleep = lambda seconds: setattr(clock, "now", clock.now + seconds)
    monkeypatch.setattr(pacing, "time", clock)
    return clock


@pytest.mark.parametrize(("rates", "rate"), [([60, 144], 144), ([], 60)])
def test_the_metronome_holds_quick_frames_to_the_screen_s_rate_even_after_a_pause(clock, rates, rate):
    metronome = pacing.Metronome(rates)
    for _ in range(2):
        clock.now += 5
        start = clock.now
        metronome.wait()
        assert clock.now == start
        for _ in range(rate):
            clock.now += 0.003
            metronome.wait()
        assert clock.now == pytest.approx(start + 1)


@pytest.mark.parametrize(
    ("platform", "seconds", "slept"),
    [("win32", 0.003, 0.003), ("win32", 0.012, 0.004), ("win32", 0.25, 0), ("linux", 0.003, 0)],
)
def test_only_windows_s_short_waits_are_slept(clock, monkeypatch, platform, seconds, slept):
    monkeypatch.setattr(pacing, "sys", SimpleNamespace(platform=platform))
    assert pacing.nap_instead(seconds) == bool(slept)
    assert clock.now == pytest.approx(100 + slept)
