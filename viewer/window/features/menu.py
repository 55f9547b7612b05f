"""The menu: a few common actions, and a submenu for each Topic."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from msgspec import Struct
from msgspec.structs import replace

from viewer.core.geometry import Point
from viewer.window.actions import Action, Group, Topic, fixed_key, never
from viewer.window.app import App
from viewer.window.feature import Feature
from viewer.window.keymap import Keymap
from viewer.window.layers import Mode
from viewer.window.settings.chords import Chord, Key, MouseButton
from viewer.window.ui import style
from viewer.window.ui.canvas import Canvas, Spot
from viewer.window.ui.lists import List, Scroll
from viewer.window.ui.rect import LEFT, RIGHT, Extent, Rect
from viewer.window.ui.widgets import Panel

_FIRST = ("next_file", "previous_file", "gallery")
_LAST = ("fullscreen", "help", "quit")
_ROW = 25
_TIGHT_ROW = 17  # Rows close up this far in a low window, and then the menu scrolls.
_PADDING = 5
_TICK = 24
_WIDEST_LABEL = 260


class Menu(Feature):
    def actions(self) -> Iterator[Group]:
        app = self.app
        yield Group(
            Topic.WINDOW,
            Action("menu", "Menu", "MouseRight Menu", lambda: app.open_mode(OpenMenu(app)), anywhere=True),
        )


class Item(Struct):
    """An action, or a submenu's title."""

    label: str
    key: str = ""
    action: Action | None = None
    submenu: Sequence["Item"] = ()
    ruled: bool = False  # True if a line separates it from the item above.


def items_of(keymap: Keymap) -> list[Item]:
    topics = keymap.by_topic()
    topics.pop(Topic.WINDOW, None)  # Its actions stand in the menu itself.

    def of_actions(actions: Sequence[Action]) -> list[Item]:
        return [Item(action.label, keymap.first_key(action.name), action) for action in actions]

    def of_names(names: Sequence[str]) -> list[Item]:
        return of_actions([keymap.actions[name] for name in names if name in keymap.actions])

    def submenus(path: tuple[str, ...]) -> list[Item]:
        depth = len(path)
        titles = (
            topic.value[depth] for topic in topics if topic.value[:depth] == path and topic.value[depth:]
        )
        return [Item(title, submenu=under((*path, title))) for title in dict.fromkeys(titles)]

    def under(path: tuple[str, ...]) -> list[Item]:
        own = [of_actions(group.actions) for group in topics.get(Topic(path), ())]
        return _with_rules([*own, submenus(path)])

    return _with_rules([of_names(_FIRST), submenus(()), of_names(_LAST)])


def _with_rules(sections: list[list[Item]]) -> list[Item]:
    items: list[Item] = []
    for first, *others in filter(None, sections):
        items += [replace(first, ruled=bool(items)), *others]
    return items


class OpenMenu(Mode):
    modal = True

    def __init__(self, app: App) -> None:
        self._app = app
        state = app.state
        self._at = state.pointer or (state.size[0] / 3, state.size[1] / 4)
        self._items = items_of(app.keymap)
        self._path: list[int] = []  # the highlighted row of the menu, of its submenu, and so on
        self._expanded = False  # The last of those rows shows its submenu, in which none is highlighted.
        self._scrolls: dict[tuple[int, ...], Scroll] = defaultdict(Scroll)  # each panel's, by its path
        self._notches = 0.0

    def escape(self) -> Callable[[], None]:
        return self._close

    def action_for(self, chord: Chord, usual: Action | None) -> Action:
        """The arrows move, and Enter chooses. Any other key closes the menu, and does what it always does."""
        own: dict[str, Action] = {
            Key.UP: fixed_key(partial(self._step, -1), repeats=True),
            Key.DOWN: fixed_key(partial(self._step, 1), repeats=True),
            Key.RIGHT: fixed_key(self._enter),
            Key.LEFT: fixed_key(self._leave),
            Key.ENTER: fixed_key(self._choose),
            Key.SPACE: fixed_key(self._choose),
        }
        if chord.key in own:
            return own[chord.key]
        if usual is None or chord.key in (Key.ESCAPE, Key.MENU):
            return fixed_key(self._close)
        return replace(usual, run=partial(self._close, usual), repeats=never)

    def panels(self, canvas: Canvas) -> None:
        canvas.add(Spot(canvas.window, click=self._click_outside, wheel=self._wheel, solid=True))
        x, y = canvas.point(self._at)
        beside = Rect(x - 1, y, 2, 0)
        for depth in range(len(self._path) + 1 if self._expanded else max(1, len(self._path))):
            beside = self._paint_panel(canvas, self._path[:depth], beside)

    def _paint_panel(self, canvas: Canvas, parents: list[int], beside: Rect) -> Rect:
        """Paint a submenu to the right of `beside`, or else to its left.

        Returns where its own submenu goes.
        """
        window, items = canvas.window, self._items_at(parents)
        chosen = self._path[len(parents)] if len(parents) < len(self._path) else None
        height = max(_TIGHT_ROW, min(_ROW, (window.height - 2 * _PADDING) // len(items)))
        rows = [_Row(item, row == chosen, self, [*parents, row]) for row, item in enumerate(items)]
        scroll = self._scrolls[tuple(parents)]
        listed = List(rows, _width(canvas, items), scroll, height)
        panel = Panel(listed, style.SOLID_PANEL, (_PADDING, _PADDING))
        extent = panel.extent(canvas, window.extent)
        leftwards = beside.right + extent[0] > window.right and beside.left > window.right - beside.right
        rect = Rect(beside.left - extent[0] if leftwards else beside.right, beside.top, *extent).kept_within(
            window
        )
        panel.paint(canvas, rect)
        # The wheel moves the highlight, and the menu scrolls to follow.
        canvas.add(Spot(rect.grown(style.GAP), wheel=self._wheel))
        return rect._replace(top=rect.top + ((chosen or 0) - round(scroll.first)) * height)

    def point_at(self, path: list[int], expand: bool) -> None:
        self._path, self._expanded = path, expand and bool(self._items_at(path))

    def click(self, path: list[int]) -> None:
        self.point_at(path, expand=True)
        if not self._expanded:
            self._choose()

    def _items_at(self, path: list[int]) -> Sequence[Item]:
        items: Sequence[Item] = self._items
        for row in path:
            items = items[row].submenu
        return items

    def _step(self, rows: int) -> None:
        parents = self._path[:-1]
        row = self._path[-1] + rows if self._path else min(rows, 0)
        self._highlight(parents, row % len(self._items_at(parents)))

    def _highlight(self, parents: list[int], row: int) -> None:
        self.point_at([*parents, row], expand=False)
        self._scrolls[tuple(parents)].reveal(row)

    def _enter(self) -> None:
        if self._path and self._items_at(self._path):
            self._highlight(self._path, 0)

    def _leave(self) -> None:
        self.point_at(self._path if self._expanded else self._path[:-1] or self._path, expand=False)

    def _choose(self) -> None:
        if not self._path:
            self._close()
        elif action := self._items_at(self._path[:-1])[self._path[-1]].action:
            self._close(action)
        else:
            self._enter()

    def _close(self, then: Action | None = None) -> None:
        self._app.close_mode(self)
        if then:
            then.run()

    def _click_outside(self, *_: Chord | Point) -> bool:
        self._close()
        return True

    def _wheel(self, notch: Chord, notches: float) -> bool:
        if notch.key in (MouseButton.WHEEL_UP, MouseButton.WHEEL_DOWN):
            self._notches -= notches
            for _ in range(min(20, abs(whole := int(self._notches)))):
                if self._expanded:
                    self._enter()
                self._step(1 if whole > 0 else -1)
            self._notches -= whole
        return True


class _Row(Struct):
    item: Item
    highlighted: bool
    menu: OpenMenu
    path: list[int]

    def extent(self, canvas: Canvas, room: Extent) -> Extent:
        return room[0], _ROW

    def paint(self, canvas: Canvas, rect: Rect) -> None:
        item = self.item
        if self.highlighted:
            canvas.rounded(rect, 4, style.HIGHLIGHT)
        elif item.ruled:
            canvas.fill(rect._replace(height=1), style.RULE)
        left, y = rect.point(LEFT)
        if item.action and item.action.is_on():
            canvas.text("✓", (left + 7, y), LEFT, style.ACCENT)
        canvas.text(item.label, (left + _TICK, y), LEFT, room=min(_WIDEST_LABEL, rect.width - _TICK))
        if item.submenu:
            canvas.icon("next", (rect.right - 12, y), style.DIM, 13, 1.4)
        elif item.key:
            canvas.text(item.key, (rect.right - 8, y), RIGHT, style.DIM)

        def hover() -> None:
            # A submenu that would cover this panel waits for a click.
            room = max(rect.left, canvas.window.right - rect.right) - 3 * _PADDING
            self.menu.point_at(self.path, expand=bool(item.submenu) and _width(canvas, item.submenu) <= room)

        def click(*_: Chord | Point) -> bool:
            self.menu.click(self.path)
            return True

        canvas.add(Spot(rect, click=click, hover=hover))


def _width(canvas: Canvas, items: Sequence[Item]) -> float:
    widths = (
        min(_WIDEST_LABEL, canvas.text_extent(i.label)[0]) + canvas.text_extent(i.key)[0] for i in items
    )
    return max(widths) + _TICK + 40
