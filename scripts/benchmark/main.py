"""Measures cellweld beside its peers, checks every count, and prints Markdown tables.

A missed target is marked in its table. A wrong count or a failed run gives exit status 1.
"""

import argparse
import os
import re
import sys
from pathlib import Path

import parts
from runs import Bench, Failure

BUILD = Path(__file__).resolve().parents[2] / "build"


def parse_arguments() -> argparse.Namespace:
    listing = "\n".join(f"  {name:10}{part.__doc__}" for name, part in parts.ALL.items())
    parser = argparse.ArgumentParser(
        "scripts/bench",
        description=__doc__,
        epilog="parts:\n" + listing,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help="the default is all but countries and huge")
    parser.add_argument(
        "--folder",
        type=Path,
        default=BUILD / "bench",
        help="keeps the inputs and mapshaper for the next run (default: build/bench)",
    )
    parser.add_argument("--repeats", type=int, default=3, help="runs to take the median of (default: 3)")
    parser.add_argument("--scale", type=float, default=1, help="multiplies the number in each input's name")
    arguments = parser.parse_args()
    for name in arguments.parts:
        if name not in parts.ALL:
            parser.error(f"unknown part '{name}'; choose from {', '.join(parts.ALL)}")
    if arguments.repeats < 1:
        parser.error("--repeats must be at least 1")
    return arguments


def describe_machine() -> str:
    model = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    processor = model[1] if model else os.uname().machine
    return f"{len(os.sched_getaffinity(0))} cores of {processor}, {memory:.0f} GiB."


def main() -> int:
    arguments = parse_arguments()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    program = Path(os.environ.get("CELLWELD", BUILD / "cellweld"))
    bench = Bench(program.resolve(), arguments.folder.resolve(), arguments.repeats, arguments.scale)
    print(describe_machine())
    status = 0
    for part in [parts.ALL[name] for name in arguments.parts] or parts.USUAL:
        rows, failure = [], ""
        try:
            for row in part(bench):
                rows.append(row)
        except Failure as error:
            failure, status = f"\n**Failed:** {error}\n", 1
        rows.insert(1, ["---"] * len(rows[0]))
        table = "".join(f"| {' | '.join(row)} |\n" for row in rows)
        print(f"\n### {part.__name__}\n\n{part.__doc__}.\n\n{table}{failure}", end="", flush=True)
    return status


if __name__ == "__main__":
    sys.exit(main())
