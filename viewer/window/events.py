"""glfw's callbacks, translated into calls on the keyboard and the mouse."""

import sys
import unicodedata
from collections.abc import Callable
from functools import partial

from viewer.window.controller import Controller
from viewer.window.platform import wayland
from viewer.window.platform.glfw_setup import glfw
from viewer.window.platform.native import NativeWindow
from viewer.window.settings.chords import FUNCTION_KEYS, Chord, Key, MouseButton

_NAMED: dict[int, str] = {
    **{getattr(glfw, f"KEY_{key.name}"): key for key in Key},
    **dict(enumerate(FUNCTION_KEYS, glfw.KEY_F1)),
    glfw.KEY_KP_ENTER: Key.ENTER,
}
_CTRL = glfw.MOD_CONTROL | (glfw.MOD_SUPER if sys.platform == "darwin" else 0)
_SHIFTED = str.maketrans("`-=[]\\;',./", '~_+{}|:"<>?')
_BUTTONS = {
    glfw.MOUSE_BUTTON_LEFT: MouseButton.LEFT,
    glfw.MOUSE_BUTTON_MIDDLE: MouseButton.MIDDLE,
    glfw.MOUSE_BUTTON_RIGHT: MouseButton.RIGHT,
    glfw.MOUSE_BUTTON_4: MouseButton.BACK,
    glfw.MOUSE_BUTTON_5: MouseButton.FORWARD,
}


class Events:
    """Queues what happens while the window waits, for `deliver` to act on outside glfw's callbacks."""

    def __init__(self, window: NativeWindow, control: Controller) -> None:
        self._window = window
        self._app = control.app
        self._keyboard = control.keyboard
        self._mouse = control.mouse
        self._queue: list[Callable[[], None]] = []
        self._last_move: Callable[[], None] | None = None
        self._pointer_known = False  # whether it has reported its place since the window last moved
        self._last_wheel: partial[None] | None = None
        # Of the last key to go down:
        self._key = self._scancode = 0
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
        glfw.set_drop_callback(handle, lambda _, paths: self._queue.append(partial(control.drop, paths)))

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

    @property
    def _belongs_to_desktop(self) -> bool:
        """Whether the last key went down with Super, where that is not macOS's Cmd."""
        return bool(self._modifiers & glfw.MOD_SUPER & ~_CTRL)

    def _on_key(self, _: object, key: int, scancode: int, action: int, modifiers: int) -> None:
        if action == glfw.RELEASE:  # glfw also releases every key when the window loses the focus.
            self._queue.append(partial(self._keyboard.release, scancode))
            return
        self._key, self._scancode = key, scancode
        self._repeating = action == glfw.REPEAT
        self._modifiers = modifiers
        # Key codes are positions on a US keyboard, so what types a character waits for that callback.
        chord = _chord(_NAMED.get(key, ""), modifiers)
        if not chord.key and (chord.ctrl or chord.alt):
            chord = chord._replace(key=_letter(key, scancode))
        if chord.key and not self._belongs_to_desktop:
            self._queue.append(partial(self._keyboard.press, chord, scancode, self._repeating))

    def _on_character(self, _: object, codepoint: int) -> None:
        character = chr(codepoint)
        if character != " " and not self._belongs_to_desktop:
            command = _command(character, self._key, self._modifiers)
            self._queue.append(
                partial(self._keyboard.type, character, command, self._scancode, self._repeating)
            )

    def _on_button(self, handle: object, button: int, action: int, modifiers: int) -> None:
        if button not in _BUTTONS:
            return
        if action == glfw.RELEASE:
            self._queue.append(partial(self._mouse.release, _BUTTONS[button]))
        else:
            # glfw tells where the pointer is now, not where it was pressed, so ask only if we must.
            if not self._pointer_known:
                self._on_move(handle, *glfw.get_cursor_pos(handle))
            self._queue.append(partial(self._mouse.press, _chord(_BUTTONS[button], modifiers)))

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
        self._queue.append(partial(self._mouse.cross, (x, y) if entered else None))

    def _on_wheel(self, handle: object, left: float, up: float) -> None:
        def down(name: str) -> bool:
            return any(
                glfw.get_key(handle, getattr(glfw, f"KEY_{side}_{name}")) for side in ("LEFT", "RIGHT")
            )

        if wayland.in_use():
            left, up = wayland.notches(left), wayland.notches(up)
        # Wayland reports each axis by itself, so a run of scrolls is joined before drift is told from motion.
        if self._queue and self._queue[-1] is self._last_wheel:
            earlier_left, earlier_up, *_ = self._last_wheel.args
            left, up = left + earlier_left, up + earlier_up
            self._queue.pop()
        ctrl = down("CONTROL") or (sys.platform == "darwin" and down("SUPER"))
        self._last_wheel = partial(self._mouse.wheel, left, up, ctrl, down("ALT"), down("SHIFT"))
        self._queue.append(self._last_wheel)


def _command(character: str, key: int, modifiers: int) -> str:
    """The command that a typed character means.

    Only Shift makes a capital, whatever Caps Lock says. A letter of another script means what its key would
    type on a US keyboard, whose characters are glfw's key codes.
    """
    shift = bool(modifiers & glfw.MOD_SHIFT)
    is_letter = unicodedata.category(character)[0] in "LM"
    if is_letter and "LATIN" not in unicodedata.name(character, "") and ord("!") <= key <= ord("~"):
        return chr(key).translate(_SHIFTED) if shift else chr(key).lower()
    if modifiers & glfw.MOD_CAPS_LOCK:
        return character.upper() if shift else character.lower()
    return character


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
