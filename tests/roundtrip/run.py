"""Sends random maps and bodies through every pair of formats, and reports each pair in TAP."""

import argparse
import shlex
import sys
import tempfile
import traceback
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from formats import FORMATS, Format
from judges import complaints_of
from make_scenes import KINDS
from trip import travel


def parse_arguments() -> argparse.Namespace:
    sources = [format.name for format in FORMATS if format.write]
    targets = [format.name for format in FORMATS if format.is_written]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the cellweld to test")
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--seeds", type=int, default=len(KINDS), help="how many seeds each pair gets")
    parser.add_argument("--from", dest="sources", nargs="+", choices=sources, default=sources)
    parser.add_argument("--to", dest="targets", nargs="+", choices=targets, default=targets)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="leave the files of each trip there")
    return parser.parse_args()


def try_seed(arguments: argparse.Namespace, seed: int, source: Format, target: Format) -> list[str]:
    """Returns the lines that describe a failure, or none."""
    with tempfile.TemporaryDirectory(prefix="roundtrip-") as scratch:
        folder = scratch
        if arguments.keep:
            arguments.keep.mkdir(parents=True, exist_ok=True)
            folder = tempfile.mkdtemp(prefix=f"{seed}-{source.name}-{target.name}-", dir=arguments.keep)
        try:
            trip = travel(arguments.program, seed, source, target, Path(folder))
            complaints = complaints_of(trip)
            context = [f"cellweld warned: {warning}" for warning in trip.warnings]
        except Exception:  # readers refuse a bad file in many ways, and each fails just this trip
            complaints = traceback.format_exc(limit=-2).splitlines()
            context = []
    if not complaints:
        return []
    replay = [sys.executable, str(Path(__file__).resolve()), arguments.program, "--seed", str(seed)]
    replay += ["--seeds", "1", "--from", source.name, "--to", target.name, "--keep", "trips"]
    lines = [*complaints, *context, f"replay: {shlex.join(replay)}"]
    return [f"seed {seed}, {source.name} to {target.name}:", *(f"  {line}" for line in lines)]


def try_pair(arguments: argparse.Namespace, source: Format, target: Format) -> list[str]:
    seeds = range(arguments.seed, arguments.seed + arguments.seeds)
    return [line for seed in seeds for line in try_seed(arguments, seed, source, target)]


def main() -> int:
    arguments = parse_arguments()
    named = {format.name: format for format in FORMATS}
    pairs = [(named[source], named[target]) for source in arguments.sources for target in arguments.targets]
    has_failed = False
    with ProcessPoolExecutor() as pool:
        jobs = [pool.submit(try_pair, arguments, *pair) for pair in pairs]
        for number, ((source, target), job) in enumerate(zip(pairs, jobs), 1):
            failure = job.result()
            has_failed |= bool(failure)
            print(f"{'not ok' if failure else 'ok'} {number} - {source.name} to {target.name}", flush=True)
            for line in failure:
                print(line, file=sys.stderr)
    print(f"1..{len(pairs)}")
    return int(has_failed)


if __name__ == "__main__":
    sys.exit(main())
