"""Export as: writing the crop, the whole picture or the gallery's selection as new files.

dialog.py asks for the choices (choices.py) and a name. Each file is then a job (job.py) in the queue
(queue.py).
"""

from collections.abc import Callable, Iterator

from viewer.window.actions import Action, Group, Topic
from viewer.window.app import App
from viewer.window.feature import Feature
from viewer.window.features.export.queue import ExportQueue
from viewer.window.ui.canvas import Canvas, Widget
from viewer.window.ui.rect import BOTTOM_LEFT, TOP_RIGHT
from viewer.window.ui.widgets import SPACE, Button, Column, Label, Panel, ProgressBar, Row


class Export(Feature):
    anywhere = True

    def __init__(self, app: App) -> None:
        super().__init__(app)
        self.queue = ExportQueue(app.tasks, app.note)

    def actions(self) -> Iterator[Group]:
        yield Group(Topic.FILE, Action("export", "Export as…", "Ctrl+E", self._ask, anywhere=True))

    def escape(self) -> Callable[[], None] | None:
        return self.queue.cancel if self.queue.running else None

    def delays_quitting(self) -> bool:
        return self.queue.running is not None

    def close(self) -> None:
        self.queue.abandon()

    def panels(self, canvas: Canvas) -> None:
        app, running = self.app, self.queue.running
        if running is None:
            return
        words, cancel = Label(f"exporting {running.name}"), Button("Cancel", self.queue.cancel)
        rows: list[Widget] = [Row([ProgressBar(running.task.progress), SPACE, words, SPACE, cancel])]
        if app.wants_to_quit:
            stay = Button("Stay open", lambda: setattr(app, "wants_to_quit", False))
            rows.append(Row([Label("The window will close when the export ends."), SPACE, stay]))
        # An open mode, such as the crop tool, may have a bar at the bottom.
        canvas.dock(Panel(Column(rows)), TOP_RIGHT if app.modes else BOTTOM_LEFT)

    def _ask(self) -> None:
        from viewer.window.features.export.dialog import ExportOne, ExportSelection

        app = self.app
        if app.screen:
            app.open_mode(ExportSelection(app, self.queue))
        elif app.loaded:
            app.open_mode(ExportOne(app, self.queue, app.loaded))
