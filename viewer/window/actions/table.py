"""The one table of actions. It feeds the keys, the menu, the help, the settings and the manual."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from viewer.rendering.appearance import Channel
from viewer.rendering.wireframe import Wires
from viewer.window.actions import (
    browsing,
    comparing,
    editing,
    files,
    filing,
    inspecting,
    methods,
    opening,
    selecting,
    tours,
)
from viewer.window.actions.action import Action, Gesture, Group, always, change, jump, move
from viewer.window.files import changes
from viewer.window.files.together import Change
from viewer.window.settings.values import Order
from viewer.window.state import display, fitting, gallery, motion, touring
from viewer.window.state.state import Comparison, Details, Gallery, State


def _sorting(order: Order) -> Action:
    return Action(
        f"sort_{order.value}",
        browsing.ORDERS[order],
        "",
        partial(browsing.sort, order),
        is_on=lambda app: browsing.order_of(app) is order,
        in_gallery=True,
    )


def _stepping(name: str, label: str, keys: str, step: int) -> Action:
    return Action(
        name, label, keys, lambda app: app.library.step(step), repeats=partial(browsing.may_step_on, step)
    )


def _paging(name: str, label: str, keys: str, step: int) -> Action:
    return Action(name, label, keys, partial(browsing.step_page, step), repeats=browsing.page_has_shown)


def _sending(verb: str, keys: str, send: Callable[[Path, Path], Change]) -> Action:
    run = partial(filing.send, verb, send)
    return Action(f"{verb.lower()}_to_folder", f"{verb.lower()} to…", keys, run, in_gallery=True, exact=True)


def _switch(name: str, label: str, keys: str, changed: Callable[[State], State], field: str = "") -> Action:
    """An action whose tick in the menu shows a field of the state, by default the one of its own name."""
    return change(name, label, keys, changed, is_on=lambda app: bool(getattr(app.state, field or name)))


def _wires(name: str, label: str, keys: str, wires: Wires) -> Action:
    toggle = partial(display.toggle_wires, wires)
    return change(
        name, label, keys, toggle, is_on=lambda app: app.state.wireframe > 0 and app.state.wires is wires
    )


def _channel(channel: Channel) -> Action:
    name = channel.name.lower()
    return change(
        f"channel_{name}",
        f"{name} only",
        f"Alt+{name[0]}",
        lambda s: display.toggle_channel(s, channel),
        is_on=lambda app: app.state.channel is channel,
    )


def _comparing(name: str, label: str, keys: str, comparison: Comparison) -> Action:
    run = partial(comparing.toggle, comparison)
    return Action(name, label, keys, run, is_on=lambda app: app.state.comparison is comparison)


_BROWSE = (
    _stepping("next_file", "next file", "Right Space MouseForward", 1),
    _stepping("previous_file", "previous file", "Left Backspace MouseBack", -1),
    Action("first_file", "first file", "Home", lambda app: app.library.go(0, 1)),
    Action("last_file", "last file", "End", lambda app: app.library.go(-1, -1)),
    Action("gallery", "gallery", "Enter", browsing.open_gallery),
    Action("switch_raw", "switch RAW and JPEG", "Ctrl+J", browsing.switch_raw),
    _paging("next_page", "next page or frame", ". PageDown", 1),
    _paging("previous_page", "previous page or frame", ", PageUp", -1),
    Action("pause", "pause an animation", "p", browsing.pause),
    Action("slideshow", "slideshow", "F5", browsing.toggle_slideshow, is_on=lambda app: app.state.slideshow),
    _switch("keep_view", "keep the view across files", "k", display.toggle_keep_view),
)
_ORDER = (
    *map(_sorting, Order),
    Action("next_order", "next order", "o", browsing.next_order, in_gallery=True),
)
_FILES = (
    Action("open", "open", "Ctrl+O", opening.choose_files, in_gallery=True),
    files.changing("trash", "move to the trash", "Delete", changes.trashed),
    Action("select_all", "select all in the gallery", "Ctrl+A", selecting.select_all, in_gallery=True),
    Action("rename", "rename", "F2", filing.rename, in_gallery=True, exact=True),
    _sending("Move", "F7", changes.moved),
    _sending("Copy", "F8", changes.copied),
    Action("undo", "undo", "Ctrl+Z", lambda app: app.files.undo(), in_gallery=True, exact=True),
    Action("copy", "copy the picture", "Ctrl+C", files.copy_picture),
    Action("paste", "paste", "Ctrl+V", files.paste, in_gallery=True),
    editing.EXPORT,
    Action("save", "save the view", "Ctrl+S", files.save_view),
    Action("keep_turn", "save the rotation", "Ctrl+Shift+S", files.save_rotation, exact=True),
    Action("copy_command", "copy the view's command", "Ctrl+Shift+C", files.copy_command),
)
_ZOOM = (
    move("zoom_in", "zoom in", "+ = Ctrl++ Ctrl+=", motion.zoom_by),
    move("zoom_out", "zoom out", "- Ctrl+-", lambda s, n: motion.zoom_by(s, -n)),
    jump("reset", "reset and fit", "0 Ctrl+0", inspecting.reset),
    jump("fit", "fit to window", "", motion.fit_whole),
    jump("actual_size", "actual size", "1", motion.actual_size),
    jump("fit_width", "fit to width", "2", fitting.fitted_to_width),
    move("scroll_up", "scroll up", "Up Shift+Up", lambda s, n: motion.scroll_by(s, -n)),
    move("scroll_down", "scroll down", "Down Shift+Down", motion.scroll_by),
    move("scroll_left", "scroll left", "Shift+Left", lambda s, n: motion.scroll_right(s, -n)),
    move("scroll_right", "scroll right", "Shift+Right", motion.scroll_right),
    _switch("lens", "lens", "l", display.toggle_lens, "lens_on"),
)
_TURN = (
    *editing.TOOLS,
    jump("turn_right", "rotate right", "r", lambda s: motion.quarter_turn(s, -1)),
    jump("turn_left", "rotate left", "R", lambda s: motion.quarter_turn(s, 1)),
    jump("flip_horizontal", "flip horizontally", "h", lambda s: motion.flipped(s, "h")),
    jump("flip_vertical", "flip vertically", "v", lambda s: motion.flipped(s, "v")),
    move("rotate_left", "rotate a little left", "[", lambda s, n: motion.rotate_by(s, 5 * n)),
    move("rotate_right", "rotate a little right", "]", lambda s, n: motion.rotate_by(s, -5 * n)),
    move("tilt_up", "tilt the top away", "w", lambda s, n: motion.tilt_by(s, 5 * n, 0)),
    move("tilt_down", "tilt the bottom away", "s", lambda s, n: motion.tilt_by(s, -5 * n, 0)),
    move("tilt_left", "tilt the left away", "a", lambda s, n: motion.tilt_by(s, 0, -5 * n)),
    move("tilt_right", "tilt the right away", "d", lambda s, n: motion.tilt_by(s, 0, 5 * n)),
)
_INSPECT = (
    change(
        "details",
        "details: all metadata",
        "Ctrl+I I Alt+Enter",
        display.toggle_details,
        is_on=lambda app: app.state.mode(Details) is not None,
    ),
    _switch("inspector", "inspector", "i", display.toggle_inspector),
    move("brighter", "exposure up", "e", lambda s, n: display.expose(s, n / 2)),
    move("darker", "exposure down", "E", lambda s, n: display.expose(s, -n / 2)),
    move("black_up", "black level up", "b", lambda s, n: display.move_range(s, n / 20, 0)),
    move("black_down", "black level down", "B", lambda s, n: display.move_range(s, -n / 19, 0)),
    move("white_down", "white level down", "x", lambda s, n: display.move_range(s, 0, -n / 20)),
    move("white_up", "white level up", "X", lambda s, n: display.move_range(s, 0, n / 19)),
    Action("stretch", "stretch to the values present", "n", inspecting.stretch),
)
_CHANNELS = (
    *map(_channel, Channel),
    change("next_channel", "next channel", "u", lambda s: display.step_channel(s, 1)),
    change("previous_channel", "previous channel", "U", lambda s: display.step_channel(s, -1)),
    Action(
        "colormap",
        "next false colour",
        "F",
        inspecting.step_colormap,
        is_on=lambda app: bool(app.state.colormap),
    ),
)
_COMPARE = (
    Action(
        "mark_reference",
        "mark as the reference",
        "y",
        comparing.mark_reference,
        is_on=lambda app: app.document.reference_is_open,
    ),
    _comparing("flick", "flick to the reference", "Tab", Comparison.REFERENCE),
    _comparing("wipe", "wipe between the two", "j", Comparison.WIPE),
    _comparing("difference", "their difference", "J", Comparison.DIFFERENCE),
    Action("gain_up", "more gain", "g", partial(comparing.change_gain, 1)),
    Action("gain_down", "less gain", "G", partial(comparing.change_gain, -1)),
)
_METHODS = (
    Action("enhance", "enhance", "z", methods.enhance, is_on=lambda app: app.state.method == "best"),
    Action("next_method", "next method", "m", partial(inspecting.step_method, 1)),
    Action("previous_method", "previous method", "M", partial(inspecting.step_method, -1)),
    methods.toggling("nearest", "show the pixels as squares", "Z"),
    methods.toggling("refined", "the refined method", ""),
    *methods.STRENGTHS,
    _switch("split", "split view", "c", display.toggle_split),
    change("swap_sides", "swap its sides", "C", display.swap_sides),
)
_TEACH = (
    _switch("wireframe", "wireframe", "t", display.toggle_wireframe),
    _wires("directions", "colour by direction", "D", Wires.DIRECTIONS),
    _wires("marks", "tint outvoted cells", "T", Wires.OUTVOTED),
    _switch("relief", "relief", "3", display.toggle_relief, "relief_goal"),
    move("relief_higher", "higher relief", "}", display.scale_relief),
    move("relief_lower", "lower relief", "{", lambda s, n: display.scale_relief(s, -n)),
    Action("add_stop", "add the view as a stop", "K", tours.add_stop),
    change("play_tour", "play or pause the tour", "P", touring.toggled),
    Action("save_tour", "save the tour", "Ctrl+K", tours.save_tour),
)
QUIT = change("quit", "quit", "q Esc Ctrl+Q Ctrl+W", lambda s: replace(s, quitting=True), in_gallery=True)
_WINDOW = (
    change(
        "fullscreen",
        "full screen",
        "f F11 DoubleClick",
        lambda s: replace(s, fullscreen=not s.fullscreen),
        is_on=lambda app: app.state.fullscreen,
        in_gallery=True,
    ),
    change("help", "help", "? F1", display.toggle_help, in_gallery=True),
    change("menu", "menu", "MouseRight Menu", display.open_menu, in_gallery=True),
    QUIT,
)

GROUPS = (
    Group("Browse", _BROWSE),
    Group("Files", _FILES),
    Group("Order", _ORDER),
    Group(
        "Zoom",
        _ZOOM,
        (
            Gesture("wheel", "zoom about the pointer"),
            Gesture("drag", "pan"),
            Gesture("Shift+wheel", "pan sideways, or the lens's power"),
            Gesture("Ctrl+wheel", "zoom, or the lens's radius"),
        ),
    ),
    Group("Turn", _TURN, (Gesture("Ctrl+drag", "rotate"), Gesture("right drag", "tilt"))),
    Group("Inspect", _INSPECT),
    Group("Channels", _CHANNELS),
    Group("Compare", _COMPARE),
    Group("Magnify", _METHODS),
    Group("Methods", methods.BY_NAME),
    Group("Teach", _TEACH),
    Group("Window", _WINDOW),
)
ACTIONS = {action.name: action for group in GROUPS for action in group.actions}


def _selecting(name: str, label: str, cells: int = 0, rows: int = 0, pages: int = 0) -> Action:
    return change(name, label, "", lambda s: gallery.stepped(s, cells, rows, pages), repeats=always)


# What the keys of these actions do in the gallery.
GALLERY = (
    _selecting("next_file", "next file", cells=1),
    _selecting("previous_file", "previous file", cells=-1),
    _selecting("scroll_down", "a row down", rows=1),
    _selecting("scroll_up", "a row up", rows=-1),
    _selecting("next_page", "a page down", pages=1),
    _selecting("previous_page", "a page up", pages=-1),
    change("first_file", "first file", "", lambda s: gallery.selected(s, 0)),
    change("last_file", "last file", "", lambda s: gallery.selected(s, s.required(Gallery).files)),
    change("zoom_in", "larger thumbnails", "", lambda s: gallery.resized_thumbnails(s, 1)),
    change("zoom_out", "smaller thumbnails", "", lambda s: gallery.resized_thumbnails(s, -1)),
    Action("gallery", "show the picture", "", browsing.open_selected),
)
GALLERY_GESTURES = (
    Gesture("Shift+arrows", "select a range"),
    Gesture("Shift+click", "select a range"),
    Gesture("Ctrl+click", "select one more, or fewer"),
)
