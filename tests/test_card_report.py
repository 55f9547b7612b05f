"""scripts/test-card: its time limit, and what it leaves when a step fails or hangs."""

import sys
from pathlib import Path

import pytest

from scripts import card_report
from scripts.card_report import Step


def test_the_steps_cannot_take_eight_minutes():
    assert sum(step.seconds for step in card_report.steps(Path())) < 8 * 60 - 10


def test_every_step_is_run_and_reported_whatever_the_others_do(tmp_path, monkeypatch):
    steps = [
        Step("hangs", 1, ["timeit", "import time; time.sleep(600)"]),
        Step("fails", 300, ["viewer", "render", str(Path.home() / "no such picture.png"), "b.png"]),
        Step("absent", 300, ["no_such_module"]),
        Step("passes", 300, ["viewer", "check", "--help"]),
    ]
    monkeypatch.setattr(card_report, "steps", lambda _: steps)
    monkeypatch.setattr(sys, "argv", ["test-card", str(tmp_path)])
    assert card_report.main() == 1
    outcomes = [line.split()[1] for line in (tmp_path / "summary.txt").read_text().splitlines()]
    assert outcomes == ["STOPPED", "FAILED", "NOT", "passed"]
    failure = (tmp_path / "fails.txt").read_text()
    assert "no such picture.png" in failure and str(Path.home() / "no such") not in failure
    with pytest.raises(SystemExit, match="2"):  # An earlier report is never written over.
        card_report.main()
