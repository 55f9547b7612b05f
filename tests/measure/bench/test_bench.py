import json
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support import assert_one_line, ddtview, noise

import viewer
from viewer.core.view import to_output
from viewer.measure.bench import flights, peers
from viewer.measure.bench import run as bench
from viewer.rendering.gpu.painter import Painter

VERSION_1 = Path(__file__).with_name("results-v1.json")
QUICK = ("bench", "--frames", "3", "--sizes", "96x64", "--picture-sizes", "100x80")


def changed(path, change):
    results = json.loads(VERSION_1.read_text())
    change(results)
    path.write_text(json.dumps(results))
    return path


def test_a_run_scores_every_scene_and_writes_results_that_compare(run, tmp_path):
    done = run(*QUICK, "--json", "r.json", "--plot", "r.png")
    results = json.loads((tmp_path / "r.json").read_text())
    assert done.returncode == 0 and results["machine"]["card"] in done.stdout
    assert ("SOFTWARE" in done.stdout) == results["machine"]["software"]
    assert {case["scene"] for case in results["cases"]} == set(flights.FLIGHTS)
    assert {case["renderer"] for case in results["cases"]} == {"mesh", "pixel", "opencv", "pillow"}
    assert all(0 < case["median_ms"] <= case["p95_ms"] <= case["p99_ms"] for case in results["cases"])
    whole = next(case for case in results["cases"] if case["scene"] == "whole")
    assert whole["triangles"] == 2 * (99 + 6) * (79 + 6) and whole["gpu_bytes"] > 100 * 80 * 4
    assert Image.open(tmp_path / "r.png").width > 500
    assert run("bench", "--compare", "r.json", "r.json").returncode == 0


def test_a_sweep_has_a_case_for_each_combination(run, tmp_path):
    sweep = "--scenes lens --methods ddt,refined,nearest --renderers mesh,cpu"
    sweep += " --sizes 40x30,50x30 --picture-sizes 30x30,900x40"
    assert run("bench", "--frames", "2", "--json", "r.json", *sweep.split()).returncode == 0
    assert len(json.loads((tmp_path / "r.json").read_text())["cases"]) == 5 * 2 * 2


def test_a_fast_wrong_picture_earns_no_score(run, tmp_path, monkeypatch):
    monkeypatch.setattr(Painter, "_draw_strips", lambda *_: None)
    done = run(*QUICK, "--scenes", "zoom,whole", "--no-peers", "--json", "r.json")
    assert_one_line(done, "wrong picture")
    for case in json.loads((tmp_path / "r.json").read_text())["cases"]:
        assert case["correct"] == ("median_ms" in case) == (case["renderer"] == "pixel")


@pytest.mark.parametrize("name", peers.NAMES)
@pytest.mark.parametrize("flight", ["rotation", "perspective"])
def test_the_peers_draw_the_same_views(name, flight):
    pixels = noise(512, 768)
    view = flights.FLIGHTS[flight](0.3, (768, 512), (160, 90))
    theirs = peers.warp(*name, pixels)(np.linalg.inv(to_output(view, (768, 512), (160, 90))), (160, 90))

    def error(dx, dy):
        moved = replace(view, center=(384 + dx, 256 + dy))
        return np.abs(
            viewer.render(pixels, moved, (160, 90), name[1], "cpu") - np.asarray(theirs, int)
        ).mean()

    # Each library has its own cubic, so the pictures differ a little; but any shift makes them differ more.
    assert error(0, 0) < min(error(*shift) for shift in ((0.1, 0), (-0.1, 0), (0, 0.1), (0, -0.1)))


def test_a_picture_is_mirrored_to_size_not_scaled():
    assert bench.at_size(np.arange(3).reshape(1, 3, 1), (5, 1)).ravel().tolist() == [0, 1, 2, 2, 1]


def test_version_1_results_compare_with_a_card_twice_as_fast(run, tmp_path):
    def faster(results):
        results["machine"]["card"] = "$card_{2}$\x1b"
        for case in results["cases"]:
            case["median_ms"] /= 2

    done = run("bench", "--compare", VERSION_1, changed(tmp_path / "b.json", faster), "--plot", "c.svg")
    assert done.stdout.rstrip().endswith("geometric mean: 2.00") and "$card_{2}$\\x1b" in done.stdout
    assert (tmp_path / "c.svg").exists()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda results: results.update(fingerprint="other"), "not comparable: the pictures"),
        (lambda results: results.update(window=True), "not comparable"),
        (lambda results: [case.update(size="1x1") for case in results["cases"]], "not comparable"),
        (lambda results: results.update(version=2), "newer"),
        (lambda results: results.pop("machine"), "damaged"),
        (lambda results: results["cases"][0].update(median_ms="fast"), "damaged"),
        (lambda results: results["cases"][0].update(median_ms=0), "damaged"),
    ],
)
def test_results_that_do_not_compare_say_why(run, tmp_path, change, words):
    assert_one_line(
        run("bench", "--compare", VERSION_1, changed(tmp_path / "b.json", change)), "b.json", words
    )


def test_a_name_that_the_terminal_cannot_show_is_escaped(tmp_path):
    other = changed(tmp_path / "b.json", lambda results: results["machine"].update(card="Карта"))
    done = ddtview("bench", "--compare", VERSION_1, other, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0 and "\\u041a" in done.stdout


def test_mistakes_are_refused_before_the_run(run):
    assert_one_line(run("bench", "--scenes", "rotaton"), "'rotation'", status=2)
    assert_one_line(run("bench", "--methods", "bicubic", "--renderers", "mesh"), "triangles", status=2)
    assert_one_line(run("bench", "--json", "nowhere/r.json"), "nowhere")
    assert_one_line(run("bench", "--card", "15"), "card")
