"""Making a tour in the window. What writes it is imported only when it is saved."""

from dataclasses import replace
from functools import partial

from viewer.window.actions.files import export
from viewer.window.app import App


def add_stop(app: App) -> None:
    """Add what the window shows as the tour's last stop."""
    from viewer.window.demo.staging import stop_of, zoom_scale

    if app.loaded is None:
        return
    state = app.state
    tour = state.tour if state.tour.stops else replace(state.tour, size=state.size)
    suits_any_picture = tour.stops and not any(stop.picture for stop in tour.stops)
    picture = None if suits_any_picture else app.library.own_path(app.loaded.entry)
    stops = (*tour.stops, stop_of(state, picture, zoom_scale(tour, state)))
    app.change(replace(state, tour=replace(tour, stops=stops)))
    app.note(f"added stop {len(stops)}; the tour is not saved yet")


def save_tour(app: App) -> None:
    from viewer.window.files import exporting

    if app.loaded and app.state.tour.stops:
        export(app, partial(exporting.save_tour, app.state.tour, app.loaded.entry, app.settings.save_folder))
    else:
        app.note("the tour has no stops yet")
