"""Test ddtview on this machine's graphics card, and leave one folder to attach to a report.

It needs no display and no network, and ends within eight minutes. The exit status is 1 if a step failed.
"""

import importlib.util
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

from scripts.arguments import parser_of

ROOT = Path(__file__).resolve().parent.parent


class Step(NamedTuple):
    name: str  # Its output goes to NAME.txt.
    seconds: int  # that it may take, on top of what the steps before it have left unused
    words: list[str]  # for `python -m`
    device: str = ""  # for DDTVIEW_DEVICE


def steps(folder: Path) -> list[Step]:
    """Their time limits add up to less than eight minutes."""

    def bench(name: str, seconds: int, *words: str, device: str = "") -> Step:
        files = ["--json", str(folder / f"{name}.json"), "--plot", str(folder / f"{name}.png")]
        return Step(name, seconds, ["viewer", "bench", *words, *files], device)

    def tests(name: str, seconds: int, *paths: str) -> Step:
        return Step(name, seconds, ["pytest", "-q", "--tb=short", "-p", "no:cacheprovider", *paths])

    networks = ("--scenes", "networks,best", "--sizes", "3840x2160")
    return [
        Step("check", 40, ["viewer", "check"]),
        # With this setting the networks run on the card even where the processor is quicker.
        Step("check-on-card", 40, ["viewer", "check"], device="card"),
        bench("bench", 80, "--no-peers"),
        bench("networks", 50, *networks),
        bench("networks-on-card", 60, *networks, device="card"),
        tests("network-tests", 60, "tests/core/inference"),
        tests("drawing-tests", 135, "tests/rendering", "tests/methods/test_invariants.py"),
    ]


def perform(step: Step, folder: Path, deadline: float) -> str:
    """Run a step, until `deadline` on the monotonic clock at most, and say how it ended."""
    if not importlib.util.find_spec(step.words[0]):
        return f'NOT RUN: it needs {step.words[0]}, which pip install -e ".[test]" brings'
    variables = os.environ | {"DDTVIEW_DEVICE": step.device, "PYTHONUNBUFFERED": "1", "PYTHONUTF8": "1"}
    log = folder / f"{step.name}.txt"
    start = time.monotonic()
    with log.open("wb") as file:
        try:
            status = subprocess.call(
                [sys.executable, "-m", *step.words],
                cwd=ROOT,
                env=variables,
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=subprocess.STDOUT,
                timeout=deadline - start,
            )
        except subprocess.TimeoutExpired:
            status = None
    log.write_text(without_home(log.read_text("utf-8", "replace")), "utf-8")
    if status is None:
        return f"STOPPED after {deadline - start:.0f} s"
    return f"FAILED with status {status}" if status else f"passed in {time.monotonic() - start:.0f} s"


def without_home(text: str) -> str:
    """A failed test prints paths, which may hold the user's name."""
    return text.replace(str(Path.home()), "~") if Path.home().name else text


def main() -> int:
    parser = parser_of(__doc__)
    default = ROOT / "build" / time.strftime("card-report-%Y%m%d-%H%M%S")
    parser.add_argument("folder", nargs="?", type=Path, default=default, help="default: a new one in build/")
    folder = parser.parse_args().folder.absolute()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if any(folder.iterdir()):
            parser.error(f"{folder} is not empty")
    except OSError as error:
        parser.error(f"{folder}: {error.strerror}")

    outcomes = []
    deadline = time.monotonic()
    with (folder / "summary.txt").open("w", encoding="utf-8") as summary:
        for step in steps(folder):
            deadline += step.seconds
            outcomes.append(perform(step, folder, deadline))
            for stream in (summary, sys.stdout):
                print(f"{step.name:<17} {outcomes[-1]}", file=stream, flush=True)
    print(f"Attach this folder to your report: {folder}")
    return 0 if all(outcome.startswith("passed") for outcome in outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
