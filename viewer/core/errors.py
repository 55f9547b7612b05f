"""What can go wrong that a caller can act on. Every message is one line: the subject, then the cause."""

import contextlib
import importlib
import sys
from collections.abc import Collection, Iterator
from types import ModuleType

_PACKAGES = "libgl1 libegl1 libegl-mesa0 libgl1-mesa-dri"
DRIVER_ADVICE = (
    f"install your card's driver, or Mesa (Debian and Ubuntu: apt install {_PACKAGES})"
    if sys.platform == "linux"
    else "install or update your graphics card's driver"
)


class ViewerError(Exception):
    """The base of every error that ddtview raises on purpose."""


class UsageError(ViewerError, ValueError):
    """An argument that makes no sense. The command exits with status 2."""


class NoOpenGLError(ViewerError):
    """No OpenGL 3.3 context, or no display, is to be had."""


class ShaderError(ViewerError):
    """The card's driver will not compile or link one of our shaders."""


class NoRuntimeError(ViewerError):
    """onnxruntime cannot be imported, so no trained network runs on the processor."""


class ModelError(ViewerError):
    """A user's model cannot be loaded, or fails as it runs. The arguments are its path and the cause."""

    def __str__(self) -> str:
        return ": ".join(self.args)


class ViewerWarning(UserWarning):
    """The work went on, but not quite as asked. The command prints it as one line."""


@contextlib.contextmanager
def failing_as(subject: str) -> Iterator[None]:
    """Raise a ViewerError with this subject in place of a file's OSError or ValueError."""
    try:
        yield
    except (OSError, ValueError) as error:
        raise ViewerError(f"{subject}: {getattr(error, 'strerror', None) or error}") from error


def check_choice(what: str, name: object, choices: Collection[str]) -> None:
    """Raise UsageError, naming the nearest valid choice, unless `name` is one of `choices`."""
    if isinstance(name, str) and name in choices:
        return
    import difflib

    folded = {choice.lower(): choice for choice in choices}
    near = difflib.get_close_matches(str(name).lower(), folded, n=1)
    advice = f"did you mean {folded[near[0]]!r}?" if near else f"choose from {', '.join(choices)}"
    raise UsageError(f"unknown {what} {name!r}; {advice}")


def extra_needed(extra: str, purpose: str) -> str:
    return (
        f"{purpose} needs the '{extra}' extra: pip install \".[{extra}]\" in ddtview's checkout "
        f"(ddt-viewer[{extra}])"
    )


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional library, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ViewerError(extra_needed(extra, purpose)) from error
