"""The parts of the benchmark. Each yields the rows of a table, the first of which is its head."""

import json
import math
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import workloads as make
from runs import MIB, Bench, Failure, Run, measure, require_counts

Table = Iterator[list[str]]

EVERYDAY = [(make.terrain, 1000), (make.shuffled, 1000), (make.parcels, 1000), (make.city, 500)]
CELLS = ("edges", "faces", "solids")  # the stages in which the in-memory engines differ
ALLOWANCE = 32  # MiB by which the peak may exceed the budget


def cost(run: Run) -> list[str]:
    return [f"{run.seconds:.2f} s", f"{run.peak:.0f} MiB"]


def at_most(value: float, limit: float, unit: str = "", places: int = 2) -> str:
    return f"{value:.{places}f}{unit}" + ("" if value <= limit else f" (**misses {limit}**)")


def cost_within(run: Run, budget: int) -> list[str]:
    return [f"{run.seconds:.2f} s", at_most(run.peak, budget + ALLOWANCE, " MiB", 0)]


def require_same_output(*runs: Run) -> None:
    if len({run.digest for run in runs}) > 1:
        raise Failure("the output's bytes differ between these runs")


def with_options(bench: Bench, work: make.Workload, *choices: list[object]) -> list[Run]:
    return bench.in_turns(*(partial(bench.cellweld, work, *options) for options in choices))


def peers(bench: Bench) -> Table:
    """File to file, beside the in-memory tools"""
    yield ["input", "cellweld", "peak", "peer", "its time", "its peak", "cellweld / peer"]
    for maker in (make.terrain, make.shuffled):
        work = bench.workload(maker, 1000)
        ours, theirs = bench.in_turns(partial(bench.cellweld, work), partial(bench.vtk, work))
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
        [ours] = bench.in_turns(partial(bench.cellweld, work))
        yield [work.name, *cost(ours), peer, *cost(theirs), at_most(ours.seconds / theirs.seconds, 0.1)]


def budget(bench: Bench) -> Table:
    """The least budget against the default, with the same output bytes"""
    yield ["input", "default", "peak", "`--memory 32M`", "peak", "time ratio"]
    for work in (bench.workload(*each) for each in EVERYDAY):
        roomy, tight = with_options(bench, work, [], ["--memory", "32M"])
        require_same_output(roomy, tight)
        yield [work.name, *cost(roomy), *cost_within(tight, 32), at_most(tight.seconds / roomy.seconds, 3)]


def threads(bench: Bench) -> Table:
    """Two threads against one, with the same output bytes"""
    yield ["input", "one thread", "two threads", "two / one"]
    for work in (bench.workload(*each) for each in EVERYDAY):
        one, two = with_options(bench, work, ["--threads", 1], ["--threads", 2])
        require_same_output(one, two)
        yield [work.name, cost(one)[0], cost(two)[0], at_most(two.seconds / one.seconds, 0.67)]


def growth(bench: Bench) -> Table:
    """10.2 times the input, with `--memory 128M` and under `ulimit -d` of 160 MiB"""
    yield ["input", "time", "peak", "larger input", "time", "peak", "time ratio"]
    for maker in (make.terrain, make.shuffled):
        works = [bench.workload(maker, size) for size in (1000, 3200)]
        limited = partial(bench.cellweld, heap_limit=(128 + ALLOWANCE) * MIB)
        small, large = bench.in_turns(*(partial(limited, work, "--memory", "128M") for work in works))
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
            run = bench.cellweld(work, "--memory", "128M", evict=True)
            yield [
                work.name,
                *cost_within(run, 128),
                f"{run.disk_read / 1e6:.0f} MB",
                f"{run.store_size / 1e6:.0f} MB",
            ]


def one_large_run(bench: Bench, work: make.Workload, memory: int) -> Table:
    yield ["input", "size", "time", "peak", "store at its largest / input"]
    run, size = bench.cellweld(work, "--memory", f"{memory}M", watch=True), work.path.stat().st_size
    yield [work.name, f"{size / 1e9:.2f} GB", *cost_within(run, memory), at_most(run.store_size / size, 2.5)]


def document(bench: Bench) -> Table:
    """One CityJSON document with its vertex list last, in and out, with `--memory 128M`"""
    return one_large_run(bench, bench.workload(make.document, 1350), 128)


def citygml(bench: Bench) -> Table:
    """A CityGML file of 2 GB into CityJSONSeq with `--memory 128M`, beside `xmllint --stream --noout`"""
    yield ["input", "size", "time", "peak", "xmllint", "time ratio"]
    work = replace(bench.workload(make.citygml, 625), output_extension=".city.jsonl")
    ours, theirs = bench.in_turns(
        partial(bench.cellweld, work, "--memory", "128M"),
        partial(measure, ["xmllint", "--stream", "--noout", work.path]),
    )
    size = f"{work.path.stat().st_size / 1e9:.2f} GB"
    ratio = at_most(ours.seconds / theirs.seconds, 1.5)
    yield [work.name, size, *cost_within(ours, 128), cost(theirs)[0], ratio]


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
        small, large = (bench.cellweld(work, *options) for work in works)
        yield [works[0].name, *cost(small), *cost(large), at_most(large.seconds / small.seconds, 20)]


def engines(bench: Bench) -> Table:
    """The engines, with the same output bytes"""
    yield ["input", "engine", "time", "peak", "time for cells"]
    for work in (bench.workload(make.terrain, 300), bench.workload(make.city, 150)):
        names = ["stream", "kdtree", "csparse", "graphblas"]
        runs = with_options(bench, work, *(["--engine", name] for name in names))
        require_same_output(*runs)
        for name, run in zip(names, runs):
            stages = json.loads(run.printed)["stages"]
            cells = sum(stage["seconds"] for stage in stages if stage["name"] in CELLS)
            yield [work.name, name, *cost(run), f"{cells:.3f} s"]


def splitting(bench: Bench) -> Table:
    """With `--split-edges` against without"""
    yield ["input", "plain", "split", "time ratio"]
    work = bench.workload(make.parcels, 1000)
    plain, split = with_options(bench, work, [], ["--split-edges"])
    yield [work.name, cost(plain)[0], cost(split)[0], at_most(split.seconds / plain.seconds, 2)]


def cleaning(bench: Bench) -> Table:
    """`clean` without options, beside mapshaper's `-clean`"""
    yield ["input", "cellweld", "peak", "mapshaper", "its peak", "cellweld / mapshaper"]
    for work in (bench.workload(make.resurveyed, 400), bench.workload(make.ragged, 300)):
        ours, theirs = bench.in_turns(partial(bench.clean, work), partial(bench.mapshaper_clean, work))
        yield [work.name, *cost(ours), *cost(theirs), at_most(ours.seconds / theirs.seconds, 0.2)]


def countries(bench: Bench) -> Table:
    """`clean` on ten times the input; takes ten minutes, and runs only if it is named"""
    yield ["input", "budget", "time", "peak", "larger input", "time", "peak", "time ratio"]
    for maker, sizes, memory in ((make.ragged, (700, 2200), 128), (make.coast, (10_000, 100_000), 512)):
        works = [bench.workload(maker, size) for size in sizes]
        small, large = (bench.clean(work, "--memory", f"{memory}M") for work in works)
        require_same_output(small, bench.clean(works[0], "--memory", "2G"))
        yield [
            works[0].name,
            f"{memory} MiB",
            *cost_within(small, memory),
            works[1].name,
            *cost_within(large, memory),
            at_most(large.seconds / small.seconds, 13),
        ]


def filtering(bench: Bench) -> Table:
    """Exports of a finished store with a Lua filter that reads an attribute, against a plain export"""
    yield ["input", "plain", "keeping all", "time ratio", "keeping half", "time ratio"]
    for maker, size, attribute in ((make.parcels, 1000, "class"), (make.city, 500, "built")):
        work = bench.workload(maker, size)
        with tempfile.TemporaryDirectory(dir=bench.folder) as folder:
            bench.into_store([work.path], Path(folder))
            export = partial(bench.export, work, Path(folder))
            filters = (partial(export, attribute, divisor) for divisor in (1, 2))
            plain, keeping_all, keeping_half = bench.in_turns(export, *filters)
        require_same_output(plain, keeping_all)
        row = [work.name, cost(plain)[0]]
        for run in (keeping_all, keeping_half):
            row += [cost(run)[0], at_most(run.seconds / plain.seconds, 1.3)]
        yield row


def recipes(bench: Bench) -> Table:
    """Recipes from file to file, against the plain merge"""
    yield ["input", "recipe", "plain", "its time", "time ratio"]
    work = bench.workload(make.cadastre, 400)
    parcels = work.counts[2]
    pairs = 2 * (parcels - math.isqrt(parcels))
    setting = Path(__file__).with_name("attribute.lua")
    plain, *runs = bench.in_turns(
        partial(bench.cellweld, work),
        partial(bench.recipe, work, setting, b'"checked":true', parcels, ".geojson"),
        partial(bench.recipe, work, "neighbours", b"\n", 1 + pairs, ".csv"),
    )
    for name, run in zip(("one attribute set in a callback", "`neighbours`"), runs):
        yield [work.name, name, cost(plain)[0], cost(run)[0], at_most(run.seconds / plain.seconds, 2.5)]


def adding(bench: Bench) -> Table:
    """Adding the last of 100 files to a store, against merging all of them into one"""
    yield ["input", "all", "the last", "time ratio"]
    work = bench.workload(make.strips, 2000)
    inputs = sorted(work.path.iterdir())

    def finish(stored: int) -> Run:
        with tempfile.TemporaryDirectory(dir=bench.folder) as folder:
            if stored:
                bench.into_store(inputs[:stored], Path(folder))
            run = bench.into_store(inputs[stored:], Path(folder))
        require_counts("cellweld", work, json.loads(run.printed)["output"], work.counts)
        return run

    whole, last = bench.in_turns(partial(finish, 0), partial(finish, 99))
    yield [work.name, cost(whole)[0], cost(last)[0], at_most(last.seconds / whole.seconds, 0.05, places=3)]


def cluster(bench: Bench) -> Table:
    """Ranks of one thread each on this machine, with the same output bytes"""
    yield ["input", "ranks", "time", "time ratio", "largest store's share", "bytes sent per vertex"]
    work, teams = bench.workload(make.sheets, 1000), [1, 2, 4]
    runs = bench.in_turns(*(partial(bench.cellweld, work, "--threads", 1, ranks=ranks) for ranks in teams))
    require_same_output(bench.cellweld(work), *runs)
    stores = []
    for ranks, run in zip(teams, runs):
        with tempfile.TemporaryDirectory(dir=bench.folder) as folder:
            bench.into_store([work.path], Path(folder), ranks)
            stores.append(max(path.stat().st_size for path in Path(folder).rglob("data.mdb")))
        summary = json.loads(run.printed)
        yield [
            work.name,
            str(ranks),
            cost(run)[0],
            at_most(run.seconds / runs[0].seconds, 0.71 if ranks == 2 else math.inf),
            at_most(stores[-1] / stores[0], 0.35 if ranks == 4 else math.inf),
            f"{summary['bytes_sent'] / summary['input'][0]:.0f}",
        ]


USUAL = [peers, budget, threads, growth, eviction, document, hostile, engines]
USUAL += [citygml, splitting, cleaning, filtering, recipes, adding, cluster]
ALL = {part.__name__: part for part in [*USUAL, countries, huge]}
