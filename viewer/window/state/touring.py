"""Playing, pausing and stepping through the State's tour. modes/touring.py moves the view to match."""

from dataclasses import replace

from viewer.window.state.state import Pace, State, Touring, noting, with_mode, without_mode

_CATCHING_UP = 1  # seconds, for a move that the tour does not time: going back, or returning from elsewhere


def started(state: State) -> State:
    """The state with the tour playing from its first stop."""
    return _towards(state, 0, _CATCHING_UP, Pace.PLAYING)


def toggled(state: State) -> State:
    """Pause, or go on from whatever the window shows now. A tour that has ended starts again."""
    touring = state.mode(Touring)
    if not state.tour.stops:
        return noting(state, "the tour has no stops yet")
    if touring is None or _has_ended(state, touring):
        return started(state)
    if touring.pace is Pace.PLAYING:
        return noting(with_mode(state, touring._replace(pace=Pace.PAUSED)), "paused")
    if touring.pace is Pace.YIELDED:
        return _towards(state, touring.stop, max(_CATCHING_UP, touring.seconds - touring.clock), Pace.PLAYING)
    return with_mode(replace(state, notice_until=0), touring._replace(pace=Pace.PLAYING, ticked=state.time))


def stepped(state: State, steps: int) -> State:
    """Go to the next stop or the one before, and wait there."""
    touring = state.required(Touring)
    stops = state.tour.stops
    # A move that the tour began by itself, and has not finished, leads to the next stop already.
    unfinished = touring.clock < touring.seconds and touring.pace is not Pace.STEPPING
    stop = touring.stop + steps - (steps == 1 and unfinished)
    stop = stop % len(stops) if state.tour.loop else max(0, min(len(stops) - 1, stop))
    onwards = steps == 1 and (unfinished or stop != touring.stop)
    return _towards(state, stop, stops[stop].seconds if onwards else _CATCHING_UP, Pace.STEPPING)


def jumped(state: State, stop: int) -> State:
    return _towards(state, stop % len(state.tour.stops), _CATCHING_UP, Pace.STEPPING)


def yielded(state: State) -> State:
    """Leave the view to the person, where it is."""
    touring = state.mode(Touring)
    if touring is None or touring.pace is Pace.YIELDED:
        return state
    state = replace(state, wireframe=round(state.wireframe), caption="")
    return with_mode(state, touring._replace(pace=Pace.YIELDED))


def left(state: State) -> State:
    return noting(without_mode(Touring, yielded(state)), "left the tour")


def ticked(state: State, touring: Touring, now: float) -> Touring:
    """The tour's place at a later time. It passes at most one stop, so that each one shows."""
    stops = state.tour.stops
    touring = touring._replace(clock=touring.clock + max(0, now - touring.ticked), ticked=now)
    if touring.pace is Pace.STEPPING:
        return (
            touring
            if touring.clock < touring.seconds
            else touring._replace(clock=touring.seconds, pace=Pace.PAUSED)
        )
    late = touring.clock - touring.seconds - stops[touring.stop].hold
    if late < 0:
        return touring
    if touring.stop == len(stops) - 1 and not state.tour.loop:
        return touring._replace(pace=Pace.PAUSED)
    following = (touring.stop + 1) % len(stops)
    return Touring(following, stops[following].seconds, clock=late, ticked=now)


def due(state: State) -> float:
    """When the tour will next move the view: at once, at the end of a hold, or never."""
    touring = state.mode(Touring)
    if touring is None or touring.pace in (Pace.PAUSED, Pace.YIELDED):
        return float("inf")
    hold = state.tour.stops[touring.stop].hold if touring.pace is Pace.PLAYING else 0
    return touring.ticked + (0 if touring.clock < touring.seconds else touring.seconds + hold - touring.clock)


def _has_ended(state: State, touring: Touring) -> bool:
    stops = state.tour.stops
    is_last = touring.stop == len(stops) - 1 and not state.tour.loop
    return is_last and touring.clock >= touring.seconds + stops[-1].hold


def _towards(state: State, stop: int, seconds: float, pace: Pace) -> State:
    return with_mode(state, Touring(stop, seconds, replace(state, modes=()), pace, ticked=state.time))
