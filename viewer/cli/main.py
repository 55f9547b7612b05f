"""The entry point: picks the subcommand, and prints errors and warnings as single lines."""

import argparse
import contextlib
import gc
import importlib
import io
import os
import re
import sys
import threading
import warnings
from collections.abc import Sequence
from typing import NoReturn

from viewer.cli.messages import say
from viewer.core.errors import NoOpenGLError, UsageError, ViewerError, ViewerWarning
from viewer.core.termination import tidy_on_signals

# Each is a module of commands/ with `configure(parser)` and `run(args) -> int`, imported only when used.
_EVERYDAY = {
    "render": "enlarge, crop, turn or convert pictures into files, with no window",
    "demo": "tour the method in a window, or record the tour",
    "check": "test that this machine draws correctly, and print a report",
    "desktop": "add ddtview to the 'Open with' menu, on Linux or Windows",
}
_RESEARCH = {
    "bench": "benchmark the graphics card",
    "quality": "score the methods on your pictures",
    "demosaic": "make a colour picture from a Bayer mosaic",
    "pansharpen": "sharpen satellite bands with a panchromatic picture",
    "triangulate": "keep a picture as a sparse mesh",
    "texture": "grow a texture from a sample",
}
COMMANDS = _EVERYDAY | _RESEARCH


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see {self.prog} --help)")


def main(argv: Sequence[str] | None = None) -> int:
    """Run `ddtview`. Returns 0, 1 for a failure, 2 for wrong usage, or 130 if interrupted."""
    if sys.platform == "win32" and sys.stderr is None:
        from viewer.window.platform import win32

        return win32.without_console(lambda: main(argv))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A name may hold letters that the terminal lacks.
    with warnings.catch_warnings():
        warnings.simplefilter("always", ViewerWarning)
        warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
        try:
            return _run(_join_negative_values(sys.argv[1:] if argv is None else argv))
        except ViewerError as error:
            say(str(error))
            return 2 if isinstance(error, UsageError) else 1
        except MemoryError:
            say("out of memory; try a smaller picture or output")
            return 1
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes it again at exit.
            return 1
        except KeyboardInterrupt:
            return 130


def _run(words: list[str]) -> int:
    # BLAS's threads would spin from the moment that numpy is imported, and we have workers of our own.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if words and words[0] in COMMANDS:
        name, *words = words
        parser = _Parser(prog=f"ddtview {name}", description=COMMANDS[name], allow_abbrev=False)
    else:
        name = "show"
        parser = _Parser(
            prog="ddtview",
            description="Show pictures as data-dependent triangle meshes. In the window, ? lists the keys.",
            epilog=f"commands (each has its own --help):\n{_listed(_EVERYDAY)}\n\n"
            f"research tools:\n{_listed(_RESEARCH)}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
    if name == "show" and not {"-h", "--help", "--version"} & set(words):
        if sys.platform == "linux":
            from viewer.window.platform.glibc import share_one_heap

            share_one_heap()
        _load_driver_while_importing(f"viewer.cli.commands.{name}")
    command = importlib.import_module(f"viewer.cli.commands.{name}")
    command.configure(parser)
    parser.set_defaults(parser=parser)
    with tidy_on_signals():
        if name in ("show", "desktop", "check"):
            return int(command.run(parser.parse_intermixed_args(words)))
        parser.add_argument(
            "--overwrite",
            action="store_true",
            help="replace a file in the way, and keep no copy in the trash",
        )
        args = parser.parse_intermixed_args(words)
        with _guarding_files(args):
            return int(command.run(args))


def _listed(commands: dict[str, str]) -> str:
    return "\n".join(f"  {command:<12} {summary}" for command, summary in commands.items())


def _guarding_files(args: argparse.Namespace) -> contextlib.AbstractContextManager[None]:
    """Within the block, a file that is in the way goes to the trash. The demo's window guards its own."""
    from viewer.core.files import placing_by
    from viewer.core.replacing import Replacer

    opens_window = getattr(args, "record", True) is None
    if opens_window:
        return contextlib.nullcontext()
    return placing_by(Replacer(lambda name, words: say(f"{name}: {words}"), args.overwrite).place)


def _load_driver_while_importing(module: str) -> None:
    """Load the OpenGL driver here while a thread imports `module`. Both are slow steps of a launch."""
    gc.disable()  # Importing makes many objects and no garbage.
    importing = threading.Thread(target=importlib.import_module, args=[module])
    importing.start()
    if sys.platform == "win32":
        from viewer.window.platform import win32

        win32.leave_pythons_taskbar_group()
    # The real window will report it, after any fault in the arguments.
    with contextlib.suppress(NoOpenGLError):
        from viewer.window.platform.connection import load_driver

        load_driver()
    importing.join()
    gc.freeze()
    gc.enable()


def _join_negative_values(words: Sequence[str]) -> list[str]:
    """Rewrite `--tilt -20,10` as `--tilt=-20,10`; argparse would take the value for an option."""
    joined: list[str] = []
    for word in words:
        if joined and re.match(r"-([\d.]|inf$)", word) and re.fullmatch(r"--[\w-]+", joined[-1]):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined
