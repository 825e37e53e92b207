"""Sorts what a file holds by the plots of its site, so that two files compare feature by feature."""

from collections import defaultdict
from dataclasses import dataclass, field

from make_scenes import Site
from model import Face, Feature, Point, Scene

NOWHERE = -1  # the plot of features without geometry


@dataclass
class Plot:
    faces: list[Face] = field(default_factory=list)
    segments: list[tuple[Point, Point]] = field(default_factory=list)
    points: list[Point] = field(default_factory=list)
    owners: list[Feature] = field(default_factory=list)
    is_body: bool = False


def plots_of(scene: Scene, site: Site) -> dict[int, Plot]:
    plots = defaultdict(Plot)
    for feature in scene.features:
        numbers = set()

        def plot_of(path: list[Point]) -> Plot:
            numbers.add(site.plot_of(path))
            return plots[site.plot_of(path)]

        for face in feature.faces:
            plot_of(face.rings[0]).faces.append(face)
        for line in feature.lines:
            plot_of(line).segments += zip(line, line[1:])
        for point in feature.points:
            plot_of([point]).points.append(point)
        if not numbers and feature.attributes:
            numbers.add(NOWHERE)
        for number in numbers:
            plots[number].owners.append(feature)
            plots[number].is_body |= feature.is_body
    return plots
