"""glfw's callbacks, turned into calls on the controller."""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

from viewer.window.controller import Controller
from viewer.window.input import pointer
from viewer.window.input.keys import NAMED_KEYS
from viewer.window.platform.library import glfw
from viewer.window.platform.native import NativeWindow
from viewer.window.state import State

_GLFW_NAMES = {"Esc": "ESCAPE", "PageUp": "PAGE_UP", "PageDown": "PAGE_DOWN"}
_NAMED = {getattr(glfw, f"KEY_{_GLFW_NAMES.get(name, name.upper())}"): name for name in NAMED_KEYS}
_CTRL = glfw.MOD_CONTROL | (glfw.MOD_SUPER if sys.platform == "darwin" else 0)
_BUTTONS = {
    glfw.MOUSE_BUTTON_LEFT: "left",
    glfw.MOUSE_BUTTON_MIDDLE: "left",
    glfw.MOUSE_BUTTON_RIGHT: "right",
}


class Events:
    """Queues what happens while the window waits, for `deliver` to act on outside glfw's callbacks."""

    def __init__(self, window: NativeWindow, control: Controller, drop: Callable[[list[str]], None]) -> None:
        self.exposed = False  # The window's contents were lost.
        self._window, self._control = window, control
        self._queue: list[Callable[[], None]] = []
        self._last_key = (0, False)  # its scancode, and whether it was repeating
        handle = window.handle
        glfw.set_key_callback(handle, self._on_key)
        glfw.set_char_callback(handle, self._on_character)
        glfw.set_mouse_button_callback(handle, self._on_button)
        glfw.set_cursor_pos_callback(handle, self._on_move)
        glfw.set_cursor_enter_callback(handle, self._on_enter)
        glfw.set_scroll_callback(handle, self._on_wheel)
        glfw.set_window_refresh_callback(handle, self._on_expose)
        glfw.set_drop_callback(handle, lambda _, paths: self._queue.append(partial(drop, paths)))

    def wait(self, seconds: float) -> None:
        try:
            self._window.wait(seconds)
        except UnicodeDecodeError:  # from glfw's own handling of a drop
            self._control.report("a dropped file's name is not UTF-8; open it from the command line")

    def deliver(self) -> None:
        queue, self._queue = self._queue, []
        for event in queue:
            event()

    def _change(self, change: Callable[..., State], *arguments: Any, takes_over: bool = False) -> None:
        def apply() -> None:
            if takes_over:
                self._control.take_over()
            self._control.state = change(self._control.state, *arguments)

        self._queue.append(apply)

    def _on_key(self, _: Any, key: int, scancode: int, action: int, modifiers: int) -> None:
        if action == glfw.RELEASE:  # glfw also releases every key when the window loses the focus.
            self._queue.append(partial(self._control.keyboard.release, scancode))
            return
        self._last_key = scancode, action == glfw.REPEAT
        # Key codes are positions on a US keyboard, so what types a character waits for that callback.
        # Ctrl with Alt is AltGr on Windows, and types too.
        ctrl = modifiers & _CTRL and not modifiers & glfw.MOD_ALT
        name = _NAMED.get(key) or (ctrl and _letter(key, scancode))
        if name:
            self._queue.append(partial(self._control.key, f"Ctrl+{name}" if ctrl else name, *self._last_key))

    def _on_character(self, _: Any, codepoint: int) -> None:
        if chr(codepoint) != " ":
            self._queue.append(partial(self._control.key, chr(codepoint), *self._last_key))

    def _on_button(self, handle: Any, button: int, action: int, modifiers: int) -> None:
        if action == glfw.RELEASE:
            self._change(pointer.released)
        elif button in _BUTTONS:
            self._change(pointer.pressed, _BUTTONS[button], bool(modifiers & _CTRL), takes_over=True)

    def _on_move(self, _: Any, x: float, y: float) -> None:
        ratio = self._window.pixel_ratio
        self._change(pointer.moved, (x * ratio, y * ratio))

    def _on_enter(self, handle: Any, entered: int) -> None:
        if entered:
            self._change(
                pointer.entered,
                tuple(along * self._window.pixel_ratio for along in glfw.get_cursor_pos(handle)),
            )
        else:
            self._change(pointer.left)

    def _on_wheel(self, handle: Any, sideways: float, steps: float) -> None:
        def down(*keys: int) -> bool:
            return any(glfw.get_key(handle, key) == glfw.PRESS for key in keys)

        shift = down(glfw.KEY_LEFT_SHIFT, glfw.KEY_RIGHT_SHIFT)
        ctrl = down(glfw.KEY_LEFT_CONTROL, glfw.KEY_RIGHT_CONTROL)
        self._change(pointer.wheel, sideways, steps, shift, ctrl, takes_over=True)

    def _on_expose(self, _: Any) -> None:
        self.exposed = True


def _letter(key: int, scancode: int) -> str | None:
    """What a key types in this layout; in one without Latin letters, the letter at its place."""
    name = glfw.get_key_name(key, scancode)
    if name and not name.isascii() and glfw.KEY_A <= key <= glfw.KEY_Z:
        return chr(key).lower()
    return name and name.lower()
