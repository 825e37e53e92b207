"""The judge of attributes, ids, object types and levels of detail."""

import json
import re
from collections.abc import Iterator
from datetime import date

from findings import Finding
from model import HANDLE, ID, LOD, NO_LAYER, TYPE, Scene
from plots import NOWHERE, Plot
from trip import Trip

KIND_OF_LABEL = {ID: "ids", TYPE: "object types", LOD: "LoDs"}


def is_same(old: object, new: object) -> bool:
    return old == new and isinstance(old, bool) == isinstance(new, bool)


def is_retyped(old: object, new: object) -> bool:
    """Whether `new` is the whole of `old` in a plainer type."""
    if isinstance(old, bool) and old == new:
        return True
    if isinstance(old, str) or not isinstance(new, str):
        return False
    try:
        return old == (type(old).fromisoformat(new) if isinstance(old, date) else json.loads(new))
    except ValueError:
        return False


def names_in(scene: Scene) -> list[str]:
    return list(dict.fromkeys(name for feature in scene.features for name in feature.attributes))


def new_names(trip: Trip) -> dict[str, str]:
    """A field that has gone is taken to be the first new one that has the start of its name."""
    old, new = names_in(trip.before), names_in(trip.after)
    unclaimed = [name for name in new if name not in old]
    renamed = {}
    for name in (name for name in old if name not in new):
        for candidate in unclaimed:
            if name.strip().startswith(re.sub(r"^'|_\d*$", "", candidate)):
                renamed[name] = candidate
                unclaimed.remove(candidate)
                break
    return renamed


def values_in(plot: Plot, name: str) -> list:
    """The different values of the plot's features, where a missing one is null."""
    values = (feature.attributes.get(name) for feature in plot.features)
    nulls = (None, NO_LAYER) if name == "Layer" else (None,)
    return list({repr(value): value for value in values if value not in nulls}.values())


def judge_value(trip: Trip, name: str, old: object, candidates: list) -> Iterator[Finding]:
    detail = f"{name}: {old!r:.60} became {candidates!r:.60}"
    if any(is_same(old, new) for new in candidates):
        return
    if any(is_retyped(old, new) for new in candidates):
        is_usual = isinstance(old, date) and not trip.target.has_dates
        yield Finding("field type", detail, name, may_be_silent=is_usual)
    elif isinstance(old, str) and "'" + old in candidates:
        yield Finding("formula", detail, name)
    elif isinstance(old, str) and candidates == ([old.strip()] if old.strip() else []):
        yield Finding("blanks", detail, name)
    elif isinstance(old, str) and any(isinstance(new, str) and old.startswith(new) for new in candidates):
        yield Finding("the end of a text", detail, name)
    else:
        yield Finding("value", detail)


def judge_attributes(trip: Trip, before: Plot, after: Plot) -> Iterator[Finding]:
    renamed = new_names(trip)
    kept = names_in(trip.after)
    is_left_out = not after.features  # its attributes go with it, and that is one loss
    for name in names_in(trip.before):
        new_name = renamed.get(name, name)
        old, new = values_in(before, name), values_in(after, new_name)
        if name in renamed:
            yield Finding("field name", f"{name} became {new_name}", f"{name} as {new_name}")
        if name == HANDLE:
            if old != new:
                yield Finding("attributes", f"{name} changed", may_be_silent=True)
        elif new_name not in kept or is_left_out:
            if any(name in feature.attributes for feature in before.features):
                kind = KIND_OF_LABEL.get(name, "attributes")
                yield Finding(kind, f"{name} went", may_be_silent=is_left_out or not old)
        elif old:
            for value in old:
                yield from judge_value(trip, name, value, new)
        elif new and name not in KIND_OF_LABEL:
            yield Finding("value", f"{name}: null became {new!r:.60}")


def judge_features_without_geometry(trip: Trip) -> Iterator[Finding]:
    for number, before, after in trip.plots():
        if number == NOWHERE and len(before.features) != len(after.features):
            detail = f"{len(before.features)} became {len(after.features)}"
            yield Finding("features without geometry", detail, may_be_silent=not trip.target.has_features)
