"""Running every check, and writing the report. It is meant for bug reports, so it holds no path."""

import os
import platform
import re
from collections.abc import Callable, Iterable
from functools import partial
from importlib import metadata

from viewer.core.errors import NoOpenGLError, NoRuntimeError, ViewerError
from viewer.core.renderer import Renderer
from viewer.core.text import printable
from viewer.measure.check.colours import colours
from viewer.measure.check.comparing import Check
from viewer.measure.check.drawing import DrawingChecks
from viewer.measure.check.networks import NetworkChecks
from viewer.rendering.gpu import offscreen

_PACKAGES = (
    "ddt-viewer",
    "moderngl",
    "glfw",
    "numpy",
    "pyrr",
    "pillow",
    "imagecodecs",
    "onnxruntime",
    "onnxruntime-ep-webgpu",
)
# The folders of an absolute path, whose names may hold spaces.
_FOLDERS = re.compile(r"""(?<![\w.])(?:[A-Za-z]:)?[/\\]+(?:[^/\\:'"\n]+[/\\]+)+""")

Group = Callable[[], Iterable[Check]]


def run_checks(write: Callable[[str], None]) -> bool:
    """Give `write` each line of the report as soon as it is known. Returns whether nothing was wrong."""

    def line(subject: str, text: str) -> None:
        write(f"{subject:<17} {printable(text)}")

    line("system", f"{platform.system()} {platform.machine()}, Python {platform.python_version()}")
    line("versions", ", ".join(f"{package} {_version(package)}" for package in _PACKAGES))
    groups: dict[str, Group] = {}
    wrong = 0
    try:
        card = DrawingChecks()
    except NoOpenGLError as error:
        line("card", f"WRONG: {_cause(error)}")
        wrong += 1
    else:
        gl = offscreen.run(lambda context: context.info)
        kind = "software" if card.painter.software else "a card"
        told = ", as DDTVIEW_DEVICE says" if os.environ.get("DDTVIEW_DEVICE") else ""
        line("card", f"{gl['GL_RENDERER']}; taken for {kind}{told}")
        line("driver", f"{gl['GL_VENDOR']}, OpenGL {gl['GL_VERSION']}")
        groups = {
            "methods on mesh": partial(card.methods, Renderer.MESH),
            "methods on pixel": partial(card.methods, Renderer.PIXEL),
            "views": card.views,
            "shrinking": card.shrinking,
            "relief": card.relief,
        }
    networks = NetworkChecks()
    for subject, group in (groups | {"colour": colours, "networks": networks.all}).items():
        summary, faults = _outcome(group)
        line(subject, summary)
        for fault in faults:
            line("", fault)
        wrong += len(faults)
    for name, device in networks.devices.items():
        line(name, f"on {_without_folders(device)}")
    line("result", f"{wrong} WRONG" if wrong else "nothing is wrong")
    return not wrong


def _outcome(group: Group) -> tuple[str, list[str]]:
    """A group's counts, and a line for each of its faults. Whatever a check raises is its fault."""
    right = not_run = 0
    faults = []
    try:
        checks = list(group())
    except Exception as error:
        return "WRONG", [_cause(error)]
    for check in checks:
        try:
            fault = check.fault()
        except Exception as error:
            # Some platforms have no onnxruntime. One that is installed but will not load is a fault.
            if isinstance(error, NoRuntimeError) and _version("onnxruntime") == "absent":
                not_run += 1
                continue
            fault = _cause(error)
        if fault:
            faults.append(f"{check.name}: {fault}")
        else:
            right += 1
    counts = {"right": right, "WRONG": len(faults), "not run, for want of onnxruntime": not_run}
    return ", ".join(f"{count} {what}" for what, count in counts.items() if count), faults


def _cause(error: Exception) -> str:
    return _without_folders(
        str(error) if isinstance(error, ViewerError) else f"{type(error).__name__}: {error}"
    )


def _without_folders(text: str) -> str:
    # The home folder's name may be a path's last part, which _FOLDERS keeps.
    if os.path.basename(home := os.path.expanduser("~")):
        text = text.replace(home, f"{os.sep}home{os.sep}~")
    return " ".join(_FOLDERS.sub("", text).split())


def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "absent"
