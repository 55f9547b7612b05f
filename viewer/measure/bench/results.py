"""A run's results as they are stored, which msgspec checks. docs/benchmark.md explains the keys."""

from typing import Annotated, NamedTuple

import msgspec
from msgspec import Meta, Struct

from viewer.core.errors import ViewerError
from viewer.core.files import PathLike
from viewer.measure.results import read_results

FORMAT = "ddtview-bench"
VERSION = 2  # What version 1 lacks, and whatever has been added since, has a default below.

# The upper bounds also keep out the infinities that Python's JSON lets through.
Amount = Annotated[float, Meta(ge=0, le=1e18)]
Count = Annotated[int, Meta(ge=0, le=10**18)]
Divisor = Annotated[float, Meta(gt=1e-9, lt=1e9)]

# With fewer frames, at most one lies beyond the percentile, which then says no more than "the slowest frame".
FRAMES_NEEDED = {"p95": 40, "p99": 200}


class CaseKey(NamedTuple):
    scene: str
    method: str
    renderer: str
    picture: str
    size: str


class Case(Struct):
    """One scene, drawn in one way. A case that drew a wrong picture has no times."""

    scene: str
    method: str
    renderer: str
    picture: str
    size: str
    correct: bool | None = None  # None where the picture is not checked

    # Whole frames.
    frames_a_second: Divisor | None = None
    median_ms: Divisor | None = None
    p95_ms: Amount | None = None
    p99_ms: Divisor | None = None
    spread_ms: Amount | None = None

    # The card alone.
    card_ms: Divisor | None = None
    card_p95_ms: Amount | None = None
    card_p99_ms: Amount | None = None
    card_spread_ms: Amount | None = None
    frames_by_timer: Count | None = None

    # The processor alone.
    cpu_ms: Amount | None = None
    cpu_p95_ms: Amount | None = None
    cpu_p99_ms: Amount | None = None
    cpu_spread_ms: Amount | None = None

    # What was drawn, and what its tiles cost.
    triangles: Amount | None = None
    triangles_a_second: Amount | None = None
    draw_calls: Amount | None = None
    bits_ms: Amount | None = None
    strips_ms: Amount | None = None
    upload_ms: Amount | None = None
    gpu_bytes: Count | None = None

    @property
    def key(self) -> CaseKey:
        return CaseKey(self.scene, self.method, self.renderer, self.picture, self.size)


FIGURES = tuple(name for name in Case.__struct_fields__ if name not in (*CaseKey._fields, "correct"))


class Machine(Struct):
    card: str
    driver: str
    software: bool
    cpu: str
    system: str
    versions: dict[str, str]


class NetworkSpeed(Struct):
    network: str
    device: str  # "processor" or "card"
    megapixels_a_second: Amount | None  # None if it cannot run
    picture: str = ""
    device_name: str = ""  # of the device that really ran it


class BestScreen(Struct):
    size: str
    seconds: Amount | None  # None if the networks cannot run
    device_name: str


class Results(Struct):
    machine: Machine
    picture: str
    fingerprint: str
    flights: int  # the version of the scenes' routes
    window: bool
    frames: Annotated[int, Meta(gt=0, le=10**18)]
    peak_memory_bytes: Count
    cases: list[Case]
    label: str = ""
    vsync_forced: bool = False
    networks: list[NetworkSpeed] = []
    best: list[BestScreen] = []

    def __post_init__(self) -> None:
        if not (self.cases or self.networks or self.best):
            raise ValueError("nothing was timed")

    def timed(self, figure: str = "median_ms") -> dict[CaseKey, float]:
        """One of FIGURES, for each case that has it."""
        return {case.key: value for case in self.cases if (value := getattr(case, figure)) is not None}

    def supports(self, figure: str) -> bool:
        """False for a percentile that the run had too few frames for. It is stored, but must not be shown."""
        return all(self.frames >= needed for name, needed in FRAMES_NEEDED.items() if name in figure)


class SavedRun(NamedTuple):
    name: str  # its file's, as it was given; "" if it has none
    results: Results


def read(path: PathLike) -> SavedRun:
    """Results of any version so far. Raises ViewerError."""
    try:
        return SavedRun(str(path), msgspec.convert(read_results(path, FORMAT, VERSION), Results))
    except (msgspec.ValidationError, UnicodeError) as error:
        raise ViewerError(f"{path}: the benchmark's results are damaged: {error}") from error
