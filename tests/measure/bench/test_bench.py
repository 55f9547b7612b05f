import json
import os
from dataclasses import replace
from pathlib import Path

import msgspec
import numpy as np
import pytest
from PIL import Image
from support import SAMPLE, assert_one_line, ddtview, noise

import viewer
from viewer.core.errors import NoRuntimeError
from viewer.core.view import to_output
from viewer.measure.bench import peers, routes
from viewer.measure.bench import run as bench
from viewer.measure.bench.report import report
from viewer.measure.bench.results import Results, read
from viewer.measure.bench.summary import scores
from viewer.measure.bench.testbed import in_step
from viewer.rendering.gpu.painter import Painter

VERSION_1 = Path(__file__).with_name("results-v1.json")
VERSION_2 = Path(__file__).with_name("results-v2.json")
QUICK = ("bench", "--frames", "3", "--sizes", "96x64", "--picture-sizes", "100x80")


def checked(stored):
    return msgspec.convert(stored, Results)


def changed(path, change, original=VERSION_1):
    results = json.loads(original.read_text())
    change(results)
    path.write_text(json.dumps(results))
    return path


def test_a_run_scores_every_scene_and_writes_results_that_compare(run, tmp_path):
    done = run(*QUICK, "--json", "r.json", "--plot", "r.png")
    results = json.loads((tmp_path / "r.json").read_text())
    assert done.returncode == 0 and results["machine"]["card"] in done.stdout
    assert ("SOFTWARE" in done.stdout) == results["machine"]["software"]
    assert {case["scene"] for case in results["cases"]} == set(routes.ROUTES)
    assert {case["renderer"] for case in results["cases"]} == {"mesh", "pixel", "opencv", "pillow"}
    assert all(0 < case["median_ms"] <= case["p95_ms"] <= case["p99_ms"] for case in results["cases"])
    for case in results["cases"]:
        assert 0 < case["cpu_ms"] <= case["cpu_p95_ms"] <= case["cpu_p99_ms"]
        if case["renderer"] in ("mesh", "pixel"):
            assert 0 < case["card_ms"] <= case["card_p95_ms"] <= case["card_p99_ms"]
        else:
            assert case["card_ms"] is None
    assert results["version"] == 2 and results["score"] is None and "score: none" in done.stdout
    whole = next(case for case in results["cases"] if case["scene"] == "whole")
    assert whole["triangles"] == 2 * (99 + 6) * (79 + 6) and whole["gpu_bytes"] > 100 * 80 * 4
    speeds = {each["network"]: each["megapixels_a_second"] for each in results["networks"]}
    assert speeds["refined"] > 0 and speeds["restoring"] > 0 and "megapixels a second" in done.stdout
    (screen,) = results["best"]
    assert screen["size"] == "96x64" and screen["seconds"] > 0 and screen["device_name"]
    assert f"with its networks on {screen['device_name']}" in done.stdout
    assert "bits ms" not in done.stdout and whole["bits_ms"] > 0
    assert "p99" not in done.stdout and "needs 200 frames" in done.stdout
    assert Image.open(tmp_path / "r.png").width > 500
    assert run("bench", "--compare", "r.json", "r.json").returncode == 0


def test_the_networks_can_be_timed_alone_and_without_onnxruntime(run, tmp_path, monkeypatch):
    def missing(*_, **__):
        raise NoRuntimeError("no onnxruntime")

    monkeypatch.setattr("viewer.core.inference.network.Network.run", missing)
    done = run(*QUICK, "--scenes", "networks,best", "--json", "r.json")
    assert "best: cannot run" in done.stdout
    assert "refined, on the processor: cannot run" in done.stdout
    done = run("bench", "--compare", "r.json", "r.json", "--plot", "r.svg")
    assert done.returncode == 0 and "B megapixels/s" in done.stdout


def test_any_size_has_a_score_and_a_run_has_a_label(run, tmp_path):
    words = "--frames 1 --sizes 64x48 --methods ddt --no-peers"
    words += " --scenes zoom,rotation,perspective,lens,whole,photo"
    done = run("bench", *words.split(), "--label", "on battery", "--json", "r.json")
    results = json.loads((tmp_path / "r.json").read_text())
    rates = [1000 / case["card_ms"] for case in results["cases"] if case["method"] == "ddt"]
    assert len(rates) == 10 and results["score"] == pytest.approx(np.prod(rates) ** 0.1)
    assert (results["score_size"], results["label"]) == ("64x48", "on battery")
    assert "label: on battery" in done.stdout and "frames a second at 64x48" in done.stdout
    assert_one_line(run("bench", "--compare", VERSION_2, "r.json"), "sizes differ (1280x720 and 64x48)")


@pytest.mark.parametrize("path", [VERSION_1, VERSION_2])
def test_stored_results_open_whole(path):
    stored = json.loads(path.read_text())
    opened = msgspec.to_builtins(read(path).results)
    for stored_case, case in zip(stored.pop("cases"), opened["cases"], strict=True):
        assert stored_case == {key: case[key] for key in stored_case}
    assert all(opened[key] == stored[key] for key in stored.keys() - {"format", "version", "score"})


def test_a_sweep_has_a_case_for_each_combination(run, tmp_path):
    sweep = "--scenes lens --methods ddt,refined,nearest --renderers mesh,cpu"
    sweep += " --sizes 40x30,50x30 --picture-sizes 30x30,900x40"
    assert run("bench", "--frames", "2", "--json", "r.json", *sweep.split()).returncode == 0
    assert len(json.loads((tmp_path / "r.json").read_text())["cases"]) == 5 * 2 * 2


def test_a_fast_wrong_picture_earns_no_score(run, tmp_path, monkeypatch):
    monkeypatch.setattr(Painter, "_draw_mesh", lambda *_: None)
    done = run(*QUICK, "--scenes", "zoom,whole,relief", "--no-peers", "--json", "r.json")
    assert_one_line(done, "wrong picture")
    for case in json.loads((tmp_path / "r.json").read_text())["cases"]:
        assert case["correct"] == ("median_ms" in case) == (case["renderer"] == "pixel")


@pytest.mark.parametrize("name", peers.NAMES)
@pytest.mark.parametrize("route", ["rotation", "perspective"])
def test_the_peers_draw_the_same_views(name, route):
    pixels = noise(512, 768)
    view = routes.ROUTES[route].view(0.3, (768, 512), (160, 90))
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
        (
            lambda results: [case.update(size="1x1") for case in results["cases"]],
            "sizes differ (96x64 and 1x1)",
        ),
        (lambda results: results.update(version=3), "newer"),
        (lambda results: results.pop("machine"), "damaged"),
        (lambda results: results.update(frames="many"), "damaged"),
        (lambda results: results.update(networks=[{"network": "refined"}]), "damaged"),
        (lambda results: results["cases"][0].update(p99_ms=0), "damaged"),
        (lambda results: results["cases"][0].update(frames_a_second=-1), "damaged"),
        (lambda results: results["cases"][0].update(median_ms="fast"), "damaged"),
        (lambda results: results["cases"][0].update(median_ms=0), "$.cases[0].median_ms"),
        (lambda results: results["cases"][0].update(p95_ms=float("nan")), "damaged"),
        (lambda results: results.update(cases=[]), "nothing was timed"),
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


def test_the_score_is_the_geometric_mean_of_the_card_s_rates_on_the_sample(tmp_path):
    stored = json.loads(VERSION_2.read_text())
    assert stored["fingerprint"] == bench.fingerprint(bench.as_rgb(viewer.load(SAMPLE)))
    assert scores(checked(stored)) == {"1280x720": pytest.approx(stored["score"])}
    for case in stored["cases"]:
        # One of the ten cases is 1024 times slower than the rest, which halves the score.
        case["card_ms"] = {"photo": 1024, "pan": 77}.get(case["scene"], 1) if case["method"] == "ddt" else 0.8
    assert scores(checked(stored)) == {"1280x720": pytest.approx(500)}
    assert not scores(checked(stored | {"fingerprint": "other"}))
    assert not scores(checked(stored | {"cases": stored["cases"][1:]}))


def test_the_report_opens_with_the_card_the_score_and_what_ddt_costs():
    stored = json.loads(VERSION_2.read_text()) | {"vsync_forced": True}
    for case in stored["cases"]:
        case["card_ms"] = 0.02 if case["method"] == "ddt" else 0.016
    card, points, cost, vsync = report(checked(stored)).splitlines()[:4]
    assert stored["machine"]["card"] in card
    assert points.startswith("score: 50,000 ")
    assert cost.count("1.25 times bilinear's") == 2
    assert "forces vsync" in vsync


def test_version_2_results_compare_by_the_card_s_time_too(run, tmp_path):
    def faster(results):
        for case in results["cases"]:
            case["card_ms"] = case["card_ms"] and case["card_ms"] / 4

    done = run(
        "bench", "--compare", VERSION_2, changed(tmp_path / "b.json", faster, VERSION_2), "--plot", "c.svg"
    )
    assert "by card time, as a geometric mean: 4.00" in done.stdout
    assert "by frame time, as a geometric mean: 1.00" in done.stdout


def test_version_1_results_compare_with_a_new_run_by_frame_time(run):
    words = ("--frames", 3, "--sizes", "96x64", "--scenes", "zoom", "--no-peers", "--json", "new.json")
    assert run("bench", *words).returncode == 0
    done = run("bench", "--compare", VERSION_1, "new.json", "--plot", "c.png")
    assert done.returncode == 0 and "by frame time" in done.stdout and "card ms" not in done.stdout


@pytest.mark.parametrize("value", ["fast", 0, -1, [1]])
def test_a_damaged_card_time_is_named(run, tmp_path, value):
    other = changed(tmp_path / "b.json", lambda results: results["cases"][0].update(card_ms=value), VERSION_2)
    assert_one_line(run("bench", "--compare", VERSION_2, other), "b.json", "damaged")


@pytest.mark.parametrize(
    ("interval", "rates", "forced"),
    [
        (1 / 59.94, [60], True),
        (1 / 144, [60, 144], True),
        (1 / 60, [], True),
        (0.001, [60], False),
        (0.03, [], False),
    ],
)
def test_swaps_in_step_with_a_screen_mean_vsync(interval, rates, forced):
    queued = [0, 0.0001, 0.0002]  # A driver lets the first few through.
    assert in_step(queued + [interval * swap for swap in range(1, 20)], rates) == forced


def test_mistakes_are_refused_before_the_run(run):
    assert_one_line(run("bench", "--scenes", "rotaton"), "'rotation'", status=2)
    assert_one_line(run("bench", "--methods", "bicubic", "--renderers", "mesh"), "triangles", status=2)
    assert_one_line(run("bench", "--json", "nowhere/r.json"), "nowhere")
    assert_one_line(run("bench", "--card", "15"), "card")
