"""Runs cellweld and its peers, checks their counts, and measures them."""

import hashlib
import json
import math
import os
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from workloads import EPSILON, Maker, Workload, provide

MIB = 1 << 20
MAPSHAPER = "mapshaper@0.8.14"
SECONDS_BETWEEN_LOOKS = 0.2


class Failure(Exception):
    pass


@dataclass
class Run:
    seconds: float
    peak: float  # resident MiB
    disk_read: int  # bytes that the page cache did not have
    store_size: int  # the most that the store and its scratch files took at once, if watched
    printed: str
    digest: str = ""  # of the output


def look_at_store(process: str, evict: bool) -> int:
    """The bytes on disk of the files that the process has mapped as LMDB does."""
    mappings = [line.split() for line in Path(f"/proc/{process}/maps").read_text().splitlines()]
    inodes = {int(words[4]) for words in mappings if words[1].endswith("s")}
    size = 0
    for link in Path(f"/proc/{process}/fd").iterdir():
        status = link.stat()
        if status.st_ino not in inodes:
            continue
        inodes.remove(status.st_ino)
        size += 512 * status.st_blocks
        if evict:
            with link.open("rb") as file:
                os.fdatasync(file.fileno())  # dirty pages would stay
                os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    return size


def measure(command: list[object], heap_limit: int = 0, watch: bool = False, evict: bool = False) -> Run:
    """GNU time gives the peak, since a child of this process would inherit this one's."""
    words = [str(word) for word in command]
    with tempfile.TemporaryDirectory() as folder:
        usage, pid, printed, errors = (Path(folder, name) for name in ("usage", "pid", "printed", "errors"))
        limit = f"ulimit -d {heap_limit // 1024} && " if heap_limit else ""
        shell = ["sh", "-c", f'echo $$ >"$0" && {limit}exec "$@"', pid, *words]
        with printed.open("w") as stdout, errors.open("w") as stderr:
            timer = subprocess.Popen(
                ["/usr/bin/time", "-f", "%e %M %I", "-o", usage, *shell], stdout=stdout, stderr=stderr
            )
        store_size = 0
        while (watch or evict) and timer.poll() is None:
            try:
                timer.wait(SECONDS_BETWEEN_LOOKS)
            except subprocess.TimeoutExpired:
                try:
                    store_size = max(store_size, look_at_store(pid.read_text().strip(), evict))
                except (FileNotFoundError, ProcessLookupError):
                    pass  # it has closed a file meanwhile, or ended
        if timer.wait() != 0:
            raise Failure(f"{shlex.join(words)}\nhas failed: {errors.read_text()[-2000:]}")
        seconds, kibibytes, sectors = usage.read_text().split()
        return Run(
            max(float(seconds), 0.01),
            int(kibibytes) / 1024,
            512 * int(sectors),
            store_size,
            printed.read_text(),
        )


def median(runs: list[Run]) -> Run:
    """The run of median time, with the highest peak of all."""
    middle = sorted(runs, key=lambda run: run.seconds)[(len(runs) - 1) // 2]
    middle.peak = max(run.peak for run in runs)
    return middle


def take_digest(output: Path) -> str:
    """Deletes the file afterwards."""
    with output.open("rb") as file:
        digest = hashlib.file_digest(file, "sha1").hexdigest()
    output.unlink()
    return digest


def require_counts(who: str, work: Workload, found: list[int], expected: list[int]) -> None:
    if found != expected:
        raise Failure(f"{who} gives {found} on {work.name}, and not {expected}")


@dataclass
class Bench:
    program: Path
    folder: Path
    repeats: int
    scale: float

    def workload(self, maker: Maker, size: int) -> Workload:
        return provide(maker, max(round(size * self.scale), 4), self.folder)

    def in_turns(self, *contenders: Callable[[], Run]) -> list[Run]:
        """They take turns, so that a slow minute of the machine falls on all of them."""
        rounds = [[once() for once in contenders] for _ in range(self.repeats)]
        return [median(list(runs)) for runs in zip(*rounds)]

    def command(self, ranks: int) -> list[object]:
        if ranks == 0:
            return [self.program]
        local = ["--allow-run-as-root", "--oversubscribe", "--mca", "btl", "self,vader"]
        return ["mpirun", *local, "--mca", "oob_tcp_if_include", "lo", "-n", ranks, f"{self.program}-mpi"]

    def into_store(self, inputs: list[Path], store: Path, ranks: int = 0) -> Run:
        print(f"cellweld adds {len(inputs)} files to a store", file=sys.stderr)
        return measure([*self.command(ranks), "merge", *inputs, "-e", EPSILON, "--store", store, "--json"])

    def cellweld(self, work: Workload, *options: object, ranks: int = 0, **how: int) -> Run:
        print(f"cellweld on {work.name}", *options, file=sys.stderr)
        output = self.folder / f"output{work.output_extension}"
        output.unlink(missing_ok=True)
        words = ["merge", work.path, "-e", EPSILON, "-o", output, "--json", *options]
        run = measure([*self.command(ranks), *words], **how)
        require_counts("cellweld", work, json.loads(run.printed)["output"], work.counts)
        run.digest = take_digest(output)
        return run

    def export(self, work: Workload, store: Path, *filter_words: object) -> Run:
        print(f"cellweld exports {work.name}", *filter_words, file=sys.stderr)
        output = self.folder / f"output{work.output_extension}"
        output.unlink(missing_ok=True)
        recipe = Path(__file__).with_name("export.lua")
        run = measure([self.program, "run", recipe, store, output, *filter_words])
        run.digest = take_digest(output)
        return run

    def recipe(self, work: Workload, recipe: object, mark: bytes, expected: int, extension: str) -> Run:
        """From file to file. The output has to hold the mark as often as expected."""
        print(f"cellweld runs {recipe} on {work.name}", file=sys.stderr)
        output = self.folder / f"output{extension}"
        output.unlink(missing_ok=True)
        run = measure([self.program, "run", recipe, work.path, "-e", EPSILON, "-o", output])
        require_counts(str(recipe), work, [output.read_bytes().count(mark)], [expected])
        output.unlink()
        return run

    def vtk(self, work: Workload) -> Run:
        """It may leave a few vertices unmerged."""
        print(f"VTK on {work.name}", file=sys.stderr)
        output = self.folder / "output.ply"
        run = measure(
            [sys.executable, "-B", Path(__file__).with_name("vtk_peer.py"), work.path, output, EPSILON]
        )
        output.unlink()
        report = json.loads(run.printed)
        if not all(math.isclose(a, b, rel_tol=1e-4) for a, b in zip(report["counts"], work.counts[::2])):
            raise Failure(f"VTK gives {report['counts']} on {work.name}, far from {work.counts[::2]}")
        run.seconds = report["seconds"]
        return run

    def clean(self, work: Workload, *options: object) -> Run:
        """`check` has to find the output clean."""
        print(f"cellweld cleans {work.name}", *options, file=sys.stderr)
        output = self.folder / "output.geojson"
        run = measure([self.program, "clean", work.path, "-o", output, "--force", "--json", *options])
        require_counts("cellweld", work, json.loads(run.printed)["output"][2:], work.counts)
        measure([self.program, "check", output])
        run.digest = take_digest(output)
        return run

    def mapshaper_command(self) -> list[object]:
        program = self.folder / "node_modules/mapshaper/bin/mapshaper"
        if not program.exists():
            subprocess.run(
                [
                    "npm",
                    "install",
                    "--ignore-scripts",
                    "--no-audit",
                    "--no-fund",
                    "--prefix",
                    self.folder,
                    MAPSHAPER,
                ],
                stdout=sys.stderr,
                check=True,
            )
        return ["node", "--max-old-space-size=12000", program]

    def mapshaper_clean(self, work: Workload) -> Run:
        print(f"mapshaper cleans {work.name}", file=sys.stderr)
        output = self.folder / "output.geojson"
        run = measure([*self.mapshaper_command(), "-i", work.path, "-clean", "-o", output])
        output.unlink()
        return run

    def mapshaper(self, work: Workload) -> Run:
        """It writes TopoJSON, for which it has to find the shared edges."""
        print(f"mapshaper on {work.name}", file=sys.stderr)
        output = self.folder / "output.topojson"
        reading = ["-i", work.path, f"snap-interval={EPSILON}"]
        writing = ["-o", output, "format=topojson", "no-quantization"]
        run = measure([*self.mapshaper_command(), *reading, *writing])
        arcs = json.loads(output.read_bytes())["arcs"]
        output.unlink()
        require_counts("mapshaper", work, [sum(len(arc) - 1 for arc in arcs)], work.counts[1:2])
        return run
