"""glfw's callbacks, turned into calls on the keyboard and the mouse."""

import sys
from collections.abc import Callable
from functools import partial

from viewer.window.actions.models import take_dropped
from viewer.window.app import App
from viewer.window.input.keyboard import Keyboard
from viewer.window.input.mouse import Mouse
from viewer.window.platform.glfw_setup import glfw
from viewer.window.platform.native import NativeWindow
from viewer.window.settings.chords import FUNCTION_KEYS, Button, Chord, Key
from viewer.window.state import pointer
from viewer.window.state.typing import Prompt

_NAMED: dict[int, str] = {
    **{getattr(glfw, f"KEY_{key.name}"): key for key in Key},
    **dict(enumerate(FUNCTION_KEYS, glfw.KEY_F1)),
    glfw.KEY_KP_ENTER: Key.ENTER,
}
_CTRL = glfw.MOD_CONTROL | (glfw.MOD_SUPER if sys.platform == "darwin" else 0)
_BUTTONS = {
    glfw.MOUSE_BUTTON_LEFT: Button.LEFT,
    glfw.MOUSE_BUTTON_MIDDLE: Button.MIDDLE,
    glfw.MOUSE_BUTTON_RIGHT: Button.RIGHT,
    glfw.MOUSE_BUTTON_4: Button.BACK,
    glfw.MOUSE_BUTTON_5: Button.FORWARD,
}


class Events:
    """Queues what happens while the window waits, for `deliver` to act on outside glfw's callbacks."""

    def __init__(
        self,
        window: NativeWindow,
        app: App,
        keyboard: Keyboard,
        mouse: Mouse,
        on_press: Callable[[], None],
    ) -> None:
        """`on_press` comes before each key, button and turn of the wheel."""
        self._window = window
        self._app = app
        self._keyboard = keyboard
        self._mouse = mouse
        self._on_press = on_press
        self._queue: list[Callable[[], None]] = []
        self._last_move: Callable[[], None] | None = None
        self._pointer_known = False  # It has reported since the window last moved under it.
        self._scancode = 0  # of the last key to go down
        self._repeating = False
        self._modifiers = 0
        handle = window.handle
        glfw.set_input_mode(handle, glfw.LOCK_KEY_MODS, True)
        glfw.set_key_callback(handle, self._on_key)
        glfw.set_char_callback(handle, self._on_character)
        glfw.set_mouse_button_callback(handle, self._on_button)
        glfw.set_cursor_pos_callback(handle, self._on_move)
        glfw.set_cursor_enter_callback(handle, self._on_enter)
        glfw.set_window_pos_callback(handle, self._on_window_moved)
        glfw.set_scroll_callback(handle, self._on_wheel)
        glfw.set_drop_callback(handle, lambda _, paths: self._queue.append(partial(take_dropped, app, paths)))

    def wait(self, seconds: float) -> None:
        try:
            self._window.wait(seconds)
        except UnicodeDecodeError:  # from glfw's own handling of a drop
            self._app.report("a dropped file's name is not UTF-8; open it from the command line")

    def deliver(self) -> None:
        queue = self._queue
        self._queue = []
        for event in queue:
            self._app.perform(event)

    def _take_over(self, event: Callable[[], None]) -> None:
        self._queue += [self._on_press, event]

    def _press(self, chord: Chord) -> None:
        if not self._modifiers & glfw.MOD_SUPER & ~_CTRL:  # Chords with Super are the desktop's.
            self._take_over(partial(self._keyboard.press, chord, self._scancode, self._repeating))

    def _on_key(self, _: object, key: int, scancode: int, action: int, modifiers: int) -> None:
        if action == glfw.RELEASE:  # glfw also releases every key when the window loses the focus.
            self._queue.append(partial(self._keyboard.release, scancode))
            return
        self._scancode = scancode
        self._repeating = action == glfw.REPEAT
        self._modifiers = modifiers
        # Key codes are positions on a US keyboard, so what types a character waits for that callback.
        chord = _chord(_NAMED.get(key, ""), modifiers)
        if not chord.key and (chord.ctrl or chord.alt):
            chord = chord._replace(key=_letter(key, scancode))
        if chord.key:
            self._press(chord)

    def _on_character(self, _: object, codepoint: int) -> None:
        character = chr(codepoint)
        if self._modifiers & glfw.MOD_CAPS_LOCK and not self._app.state.mode(Prompt):
            # As a command, only Shift makes a capital.
            character = character.upper() if self._modifiers & glfw.MOD_SHIFT else character.lower()
        if character != " ":
            self._press(Chord(character))

    def _on_button(self, handle: object, button: int, action: int, modifiers: int) -> None:
        if button not in _BUTTONS:
            return
        if action == glfw.RELEASE:
            self._queue.append(partial(self._mouse.release, _BUTTONS[button]))
        else:
            if not self._pointer_known:  # Only then, as this says where it is now, not where it was pressed.
                self._on_move(handle, *glfw.get_cursor_pos(handle))
            self._take_over(partial(self._mouse.press, _chord(_BUTTONS[button], modifiers)))

    def _on_move(self, _: object, x: float, y: float) -> None:
        # A mouse may report 1,000 times a second, so only the last of a run of moves is acted on. Nor is the
        # window asked anything here: on X11 that reads more events, and glfw would never run out of them.
        if self._queue and self._queue[-1] is self._last_move:
            self._queue.pop()
        self._pointer_known = True
        self._last_move = partial(self._move, x, y)
        self._queue.append(self._last_move)

    def _on_window_moved(self, *_: object) -> None:
        self._pointer_known = False

    def _move(self, x: float, y: float) -> None:
        ratio = self._window.pixel_ratio
        self._mouse.move((x * ratio, y * ratio))

    def _on_enter(self, handle: object, entered: int) -> None:
        x, y = (along * self._window.pixel_ratio for along in glfw.get_cursor_pos(handle))
        app = self._app
        crossed = partial(pointer.entered, point=(x, y)) if entered else pointer.left
        self._queue.append(lambda: app.change(crossed(app.state)))

    def _on_wheel(self, handle: object, sideways: float, steps: float) -> None:
        def down(name: str) -> bool:
            return any(
                glfw.get_key(handle, getattr(glfw, f"KEY_{side}_{name}")) for side in ("LEFT", "RIGHT")
            )

        ctrl = down("CONTROL") or (sys.platform == "darwin" and down("SUPER"))
        self._take_over(partial(self._mouse.wheel, sideways, steps, ctrl, down("ALT"), down("SHIFT")))


def _chord(key: str, modifiers: int) -> Chord:
    return Chord(
        key, bool(modifiers & _CTRL), bool(modifiers & glfw.MOD_ALT), bool(modifiers & glfw.MOD_SHIFT)
    )


def _letter(key: int, scancode: int) -> str:
    """What a key types in this layout; in one without Latin letters, the letter or digit at its place."""
    name: str = glfw.get_key_name(key, scancode) or ""
    if not name.isascii() and (glfw.KEY_A <= key <= glfw.KEY_Z or glfw.KEY_0 <= key <= glfw.KEY_9):
        return chr(key).lower()
    return name.lower()
