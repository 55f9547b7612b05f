"""ddtview check: test this machine's driver and libraries."""

import argparse
from functools import partial

from viewer.measure.check.report import run_checks


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Each shader, network and colour conversion is compared with a plain version of itself, and the "
        "report names the device that ran each network. It names no folder of yours, so it can go into a bug "
        "report. The exit status is 1 if anything is wrong."
    )


def run(args: argparse.Namespace) -> int:
    return 0 if run_checks(partial(print, flush=True)) else 1
