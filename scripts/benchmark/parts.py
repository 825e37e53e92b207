"""The parts of the benchmark. Each yields the rows of a table, the first of which is its head."""

from collections.abc import Iterator

import workloads as make
from runs import MIB, Bench, Failure, Run

Table = Iterator[list[str]]

EVERYDAY = [(make.terrain, 1000), (make.shuffled, 1000), (make.parcels, 1000), (make.city, 500)]
ALLOWANCE = 32  # MiB by which the peak may exceed the budget


def cost(run: Run) -> list[str]:
    return [f"{run.seconds:.2f} s", f"{run.peak:.0f} MiB"]


def at_most(value: float, limit: float, unit: str = "") -> str:
    return f"{value:.{0 if unit else 2}f}{unit}" + ("" if value <= limit else f" (**misses {limit}**)")


def cost_within(run: Run, budget: int) -> list[str]:
    return [f"{run.seconds:.2f} s", at_most(run.peak, budget + ALLOWANCE, " MiB")]


def require_same_output(*runs: Run) -> None:
    if len({run.digest for run in runs}) > 1:
        raise Failure("the output's bytes differ between these runs")


def peers(bench: Bench) -> Table:
    """File to file, beside the in-memory tools"""
    yield ["input", "cellweld", "peak", "peer", "its time", "its peak", "cellweld / peer"]
    for maker in (make.terrain, make.shuffled):
        work = bench.workload(maker, 1000)
        ours, theirs = bench.cellweld(work), bench.vtk(work)
        yield [
            work.name,
            *cost(ours),
            "VTK static clean",
            *cost(theirs),
            at_most(ours.seconds / theirs.seconds, 1),
        ]
    parcels = bench.workload(make.parcels, 1000)
    theirs = bench.mapshaper(parcels)
    for work, peer in ((parcels, "mapshaper"), (bench.workload(make.city, 500), "mapshaper on the parcels")):
        ours = bench.cellweld(work)
        yield [work.name, *cost(ours), peer, *cost(theirs), at_most(ours.seconds / theirs.seconds, 0.1)]


def budget(bench: Bench) -> Table:
    """The least budget against the default, with the same output bytes"""
    yield ["input", "default", "peak", "`--memory 32M`", "peak", "time ratio"]
    for work in (bench.workload(*each) for each in EVERYDAY):
        roomy, tight = bench.cellweld(work), bench.cellweld(work, "--memory", "32M")
        require_same_output(roomy, tight)
        yield [work.name, *cost(roomy), *cost_within(tight, 32), at_most(tight.seconds / roomy.seconds, 3)]


def threads(bench: Bench) -> Table:
    """Two threads against one, with the same output bytes"""
    yield ["input", "one thread", "two threads", "two / one"]
    for work in (bench.workload(*each) for each in EVERYDAY):
        one, two = (bench.cellweld(work, "--threads", count) for count in (1, 2))
        require_same_output(one, two)
        yield [work.name, cost(one)[0], cost(two)[0], at_most(two.seconds / one.seconds, 0.67)]


def growth(bench: Bench) -> Table:
    """10.2 times the input, with `--memory 128M` and under `ulimit -d` of 160 MiB"""
    yield ["input", "time", "peak", "larger input", "time", "peak", "time ratio"]
    for maker in (make.terrain, make.shuffled):
        works = [bench.workload(maker, size) for size in (1000, 3200)]
        small, large = (
            bench.median(
                lambda: bench.cellweld_once(work, "--memory", "128M", heap_limit=(128 + ALLOWANCE) * MIB)
            )
            for work in works
        )
        yield [
            works[0].name,
            *cost_within(small, 128),
            works[1].name,
            *cost_within(large, 128),
            at_most(large.seconds / small.seconds, 13),
        ]


def eviction(bench: Bench) -> Table:
    """With `--memory 128M`, while the store's pages are written out and evicted five times a second"""
    yield ["input", "time", "peak", "read from disk", "store at its largest"]
    for maker in (make.terrain, make.shuffled):
        for work in (bench.workload(maker, size) for size in (1000, 3200)):
            run = bench.cellweld_once(work, "--memory", "128M", evict=True)
            yield [
                work.name,
                *cost_within(run, 128),
                f"{run.disk_read / 1e6:.0f} MB",
                f"{run.store_size / 1e6:.0f} MB",
            ]


def one_large_run(bench: Bench, work: make.Workload, memory: int) -> Table:
    yield ["input", "size", "time", "peak", "store at its largest / input"]
    run, size = bench.cellweld_once(work, "--memory", f"{memory}M", watch=True), work.path.stat().st_size
    yield [work.name, f"{size / 1e9:.2f} GB", *cost_within(run, memory), at_most(run.store_size / size, 2.5)]


def document(bench: Bench) -> Table:
    """One CityJSON document with its vertex list last, in and out, with `--memory 128M`"""
    return one_large_run(bench, bench.workload(make.document, 1350), 128)


def huge(bench: Bench) -> Table:
    """302 million vertices with `--memory 256M`; needs 35 GB of disk, and runs only if it is named"""
    return one_large_run(bench, bench.workload(make.terrain, 7100), 256)


def hostile(bench: Bench) -> Table:
    """Shapes that invite quadratic time, at one and ten times the size"""
    yield ["input", "time", "peak", "ten times the size", "peak", "time ratio"]
    shapes = [
        make.copies,
        make.cloud,
        make.line,
        make.borders,
        make.fan,
        make.ring,
        make.files,
        make.scattered,
    ]
    for maker in shapes:
        size = 100_000 if maker is make.files else 1_000_000
        options = ["--memory", "4G"] if maker is make.ring else []  # one face has to fit
        works = [bench.workload(maker, size), bench.workload(maker, 10 * size)]
        small, large = (bench.cellweld_once(work, *options) for work in works)
        yield [works[0].name, *cost(small), *cost(large), at_most(large.seconds / small.seconds, 20)]


def engines(bench: Bench) -> Table:
    """The engines, with the same output bytes"""
    yield ["input", "engine", "time", "peak"]
    for work in (bench.workload(make.terrain, 500), bench.workload(make.city, 250)):
        runs = []
        for engine in ("stream", "kdtree", "csparse", "graphblas"):
            runs.append(bench.cellweld(work, "--engine", engine))
            require_same_output(*runs)
            yield [work.name, engine, *cost(runs[-1])]


USUAL = [peers, budget, threads, growth, eviction, document, hostile, engines]
ALL = {part.__name__: part for part in [*USUAL, huge]}
