"""Sorts what a file holds by the plots of its site, so that two files compare feature by feature."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

from make_scenes import Site
from model import Face, Feature, Point, Scene

NOWHERE = -1  # the plot of features without geometry


@dataclass
class Plot:
    features: list[Feature] = field(default_factory=list)  # each with only the geometry that lies here
    is_body: bool = False

    @property
    def faces(self) -> list[Face]:
        return [face for feature in self.features for face in feature.faces]

    @property
    def segments(self) -> list[tuple[Point, Point]]:
        return [pair for feature in self.features for line in feature.lines for pair in zip(line, line[1:])]

    @property
    def points(self) -> list[Point]:
        return [point for feature in self.features for point in feature.points]


def divide(feature: Feature, site: Site) -> dict[int, Feature]:
    if not feature.positions():
        return {NOWHERE: feature}
    shares = defaultdict(lambda: replace(feature, faces=[], lines=[], points=[]))
    for face in feature.faces:
        shares[site.plot_of(face.rings[0])].faces.append(face)
    for line in feature.lines:
        shares[site.plot_of(line)].lines.append(line)
    for point in feature.points:
        shares[site.plot_of([point])].points.append(point)
    return shares


def plots_of(scene: Scene, site: Site) -> dict[int, Plot]:
    plots = defaultdict(Plot)
    for feature in scene.features:
        for number, share in divide(feature, site).items():
            plots[number].features.append(share)
            plots[number].is_body |= share.is_body
    return plots
