"""One trip: a random scene is written in one format, and cellweld turns it into another."""

import json
import math
import subprocess
from dataclasses import dataclass
from pathlib import Path
from random import Random

from formats import Format
from make_scenes import KINDS, Site, make_site
from model import Point, Scene
from plots import Plot, plots_of

PATIENCE = 120  # seconds
ROUNDING = 0.05  # more than a 32-bit float moves a corner of any site, and far less than corners lie apart


@dataclass
class Trip:
    """Both scenes are as the independent readers see the files, so the writers' losses do not count."""

    site: Site
    source: Format
    target: Format
    before: Scene
    after: Scene
    output: Path
    warnings: list[str]
    largest_shift: float = 0

    def plots(self) -> list[tuple[int, Plot, Plot]]:
        before, after = plots_of(self.before, self.site), plots_of(self.after, self.site)
        for number, feature in enumerate(self.site.scene.features):
            if feature.is_body and number in before:
                before[number].is_body = True  # by its shape, whatever the format calls it
        return [(number, before[number], after[number]) for number in sorted(before.keys() | after.keys())]


def undo_rounding(trip: Trip) -> None:
    """Puts the output's corners back on those of the input, so that rounding is one finding and no more."""
    corners = {point for feature in trip.before.features for point in feature.positions()}

    def restored(point: Point) -> Point:
        if point in corners:
            return point
        shift, nearest = min((math.dist(point, corner), corner) for corner in corners)
        if shift > ROUNDING:
            return point
        trip.largest_shift = max(trip.largest_shift, shift)
        return nearest

    for feature in trip.after.features:
        for path in feature.paths():
            path[:] = map(restored, path)


def travel(program: str, seed: int, source: Format, target: Format, folder: Path) -> Trip:
    """Each pair of formats draws its own scene from the seed. Even seeds give maps, and odd ones bodies."""
    random = Random(f"{seed} {source.name} {target.name}")
    site = make_site(random, KINDS[seed % len(KINDS)])
    given, output = folder / f"in{source.extension}", folder / f"out{target.extension}"
    source.write(site.scene, given, random)
    command = [program, "merge", given, "-o", output, "--to", target.name, "--json", "--quiet"]
    run = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=PATIENCE)
    assert run.returncode == 0, f"cellweld ended with status {run.returncode}: {run.stderr}"
    warnings = json.loads(run.stdout)["warnings"]
    trip = Trip(site, source, target, source.read(given), target.read(output), output, warnings)
    undo_rounding(trip)
    return trip
