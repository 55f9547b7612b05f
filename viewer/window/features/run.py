"""Keys that start the user's own commands, such as an editor, on the selected files."""

import math
import os
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from viewer.core.errors import ViewerError
from viewer.core.workers import Lane
from viewer.window.actions import Action, Group, Topic
from viewer.window.app import App
from viewer.window.feature import Feature

FILES = "{}"  # a word of a command that stands for the files
_WATCHED = 5  # seconds for which we stay awake to see whether a command fails
_GLANCE = 0.25  # seconds


class RunCommands(Feature):
    def __init__(self, app: App) -> None:
        super().__init__(app)
        self._running: dict[subprocess.Popen[bytes], str] = {}  # with each one's name
        self._watch_until = -math.inf

    def actions(self) -> Iterator[Group]:
        yield Group(
            Topic.COMMANDS,
            *(
                Action(
                    f"run {chord}",
                    f"Run {_name(words)}",
                    "",
                    partial(self._run, words),
                    anywhere=True,
                    exact=True,
                )
                for chord, words in self.app.settings.run.items()
            ),
        )

    def advance(self, now: float) -> None:
        for process in [each for each in self._running if each.poll() is not None]:
            name = self._running.pop(process)
            if process.returncode:
                self.app.report(f"{name} failed, with exit status {process.returncode}")

    def due(self) -> float:
        now = self.app.state.time
        return now + _GLANCE if self._running and now < self._watch_until else math.inf

    def _run(self, words: Sequence[str]) -> None:
        app, entries = self.app, self.app.selection
        # A command may do anything to a file, so it has the same guards as the trash.
        if refusal := next(filter(None, map(app.files.refusal, entries)), None):
            app.note(refusal)
        elif paths := [entry.source.path for entry in entries if entry.source.path]:
            app.tasks.run(partial(_start, words, paths), partial(self._started, _name(words)), lane=Lane.IO)

    def _started(self, name: str, process: subprocess.Popen[bytes]) -> None:
        self._running[process] = name
        self._watch_until = self.app.state.time + _WATCHED
        self.app.note(f"started {name}")


def _name(words: Sequence[str]) -> str:
    return Path(words[0]).name


def _start(words: Sequence[str], paths: Sequence[Path]) -> subprocess.Popen[bytes]:
    """Start the command with no shell, and each file as one argument. It outlives the window."""
    program = shutil.which(words[0])
    if program is None:
        raise ViewerError(f"{words[0]}: no such program")
    if program.lower().endswith((".bat", ".cmd")):
        raise ViewerError(f"{words[0]}: Windows would pass the file's name through its shell; name a program")
    files = list(map(os.path.abspath, paths))  # So none starts with "-", as an option does.
    arguments = list(words[1:])
    place = arguments.index(FILES) if FILES in arguments else len(arguments)
    arguments[place : place + 1] = files
    try:
        return subprocess.Popen([program, *arguments], stdin=subprocess.DEVNULL, start_new_session=True)
    except OSError as error:
        raise ViewerError(f"{words[0]}: cannot start it: {error.strerror}") from error
