"""All that the file says of itself, in a panel at the right."""

from collections.abc import Callable, Iterator
from functools import partial

from viewer.core.text import printable
from viewer.methods.method import LoadedModel
from viewer.methods.table import short_name
from viewer.window.actions import Action, Group, Topic, fixed_key
from viewer.window.app import App
from viewer.window.background import Latest
from viewer.window.feature import Feature
from viewer.window.library.entries import Loaded
from viewer.window.library.facts import facts
from viewer.window.settings.chords import Chord
from viewer.window.ui import style
from viewer.window.ui.canvas import Canvas, Widget
from viewer.window.ui.lists import Heading, List, Pair, Scroll, table
from viewer.window.ui.rect import TOP_RIGHT
from viewer.window.ui.widgets import Panel

_WIDTH = 356
_PADDING = 12
_NAMES = 0.42  # the share of the panel's width that the names take
# These two bound what is laid out. A copy has everything.
_MOST_ROWS = 1000
_LONGEST_VALUE = 2000

Sections = dict[str, list[tuple[str, str]]]  # names and values, under their headings


class Details(Feature):
    def __init__(self, app: App) -> None:
        super().__init__(app)
        self._is_open = False
        self._scroll = Scroll()
        self._metadata: Latest[Sections] = Latest(app.tasks)
        self._laid_out: tuple[object, list[Widget]] = None, []  # what the lines were made from, and the lines

    def actions(self) -> Iterator[Group]:
        yield Group(
            Topic.TOOLS,
            Action("details", "Details", "Ctrl+I I Alt+Enter", self._toggle, is_on=lambda: self._is_open),
        )

    def escape(self) -> Callable[[], None] | None:
        return self._toggle if self._is_open else None

    def action_for(self, chord: Chord, usual: Action | None) -> Action | None:
        if not self._is_open:
            return usual
        if rows := self._scroll.rows_for(chord):
            return fixed_key(partial(self._scroll.by, rows), repeats=True)
        return fixed_key(self._copy) if usual and usual.name == "copy" else usual

    def needs_pointer(self) -> bool:
        return self._is_open

    def panels(self, canvas: Canvas) -> None:
        if not (self._is_open and (sections := self._sections())):
            return
        from viewer.window.ui import fonts

        width = min(_WIDTH, canvas.window.width - 2 * (style.GAP + _PADDING))
        basis = sections, width, canvas.scale, fonts.generation()
        if basis != self._laid_out[0]:
            self._laid_out = basis, _lines(canvas, sections, width)
        lines = List(self._laid_out[1], width, self._scroll)
        canvas.dock(Panel(lines, style.SOLID_PANEL, (_PADDING, _PADDING)), TOP_RIGHT)

    def _toggle(self) -> None:
        self._is_open, self._scroll = not self._is_open, Scroll()

    def _sections(self) -> Sections:
        loaded = self.app.loaded
        if loaded is None:
            return {}
        page = None if loaded.picture.animated else loaded.page  # An animation's frames share their details.
        key = loaded.key._replace(page=page), loaded.entry.name, loaded.is_preview
        found = self._metadata.get(key, partial(_metadata, loaded))
        return {"File": found["File"], "Drawing": self._drawing()} | found if found else {}

    def _drawing(self) -> list[tuple[str, str]]:
        from viewer.core.inference.network import last_device

        method = self.app.state.method
        rows = {
            "Method": short_name(method),
            "At this zoom": self.app.what_is_drawn(),
            "The model runs on": method.device if isinstance(method, LoadedModel) else "",
            "Networks run on": last_device(),
        }
        return [(name, value) for name, value in rows.items() if value]

    def _copy(self) -> None:
        lines = []
        for heading, rows in self._sections().items():
            lines += [f"[{heading}]", *(f"{name}: {value}" for name, value in rows)]
        self.app.text_to_copy = "\n".join(map(printable, lines))
        self.app.note("copied the details")


def _metadata(loaded: Loaded) -> Sections:
    from viewer.images.metadata.everything import sections

    metadata, path = loaded.picture.metadata, loaded.entry.source.path
    own = {
        "name": loaded.entry.name,
        **facts(loaded),
        "author": metadata.author,
        "copyright": metadata.copyright,
        "folder": str(path.absolute().parent) if path else "",
    }
    return {"File": [(name.capitalize(), value) for name, value in own.items() if value]} | sections(metadata)


def _lines(canvas: Canvas, sections: Sections, width: float) -> list[Widget]:
    lines: list[Widget] = []
    for heading, rows in sections.items():
        shown = ((name, value[:_LONGEST_VALUE]) for name, value in rows[: max(0, _MOST_ROWS - len(lines))])
        lines += [Pair(), Heading(heading), *table(canvas, shown, width, _NAMES * width, 80)]
    return lines[1:]
