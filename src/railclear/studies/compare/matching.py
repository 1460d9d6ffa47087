"""Which sections of two runs are the same, and what else than the structure differs between the runs."""

from collections.abc import Sequence

import numpy as np

from railclear.model.document import Record
from railclear.model.notices import Notices
from railclear.model.results import Results, SectionResult
from railclear.model.settings.studies import TOLERANCE_M, CompareOptions

LEAST_CHANGE_MM = 1.0
_SLICE_M = 0.5
Pair = tuple[SectionResult, SectionResult]


def match_sections(old: Results, new: Results, options: CompareOptions) -> list[Pair]:
    """Each section at most once: the same name first, then the nearest chainage."""
    both = [*old.sections, *new.sections]
    if len(old.sections) == len(new.sections) == 1 and any(each.chainage_m is None for each in both):
        return [(old.sections[0], new.sections[0])]
    tolerance = options.tolerance_m
    if tolerance is None:
        tolerance = TOLERANCE_M if old.points is None and new.points is None else _SLICE_M
    places = np.array([each.chainage_m for each in new.sections], dtype=np.float64)
    order = np.argsort(places)
    ordered = places[order]
    named: dict[str, list[int]] = {}
    for index, each in enumerate(new.sections):
        named.setdefault(each.name, []).append(index)
    candidates = []
    for one, each in enumerate(old.sections):
        near = []
        if each.chainage_m is not None:
            low, high = np.searchsorted(ordered, each.chainage_m + np.array([-1, 1]) * (tolerance + 1e-6))
            near = order[low:high].tolist()
        for other in {*near, *named.get(each.name, [])}:
            section = new.sections[other]
            apart = 0.0 if each.chainage_m is None else np.nan_to_num(abs(places[other] - each.chainage_m))
            # A slice is named after its ends, and has the chainage of its worst point.
            same_slice = section.id == each.id and each.id.startswith("cloud/")
            if other in near or same_slice or None in (each.chainage_m, section.chainage_m):
                rank = not same_slice, apart, section.id != each.id, section.name != each.name
                candidates.append((rank, one, other))
    chosen: dict[int, int] = {}
    taken: set[int] = set()
    for _, one, other in sorted(candidates):
        if one not in chosen and other not in taken:
            chosen[one] = other
            taken.add(other)
    return [(old.sections[one], new.sections[chosen[one]]) for one in sorted(chosen)]


def differs(one: Record, other: Record) -> bool:
    """Beyond the noise of a cant that is measured from rails."""
    for key, value in one:
        theirs = getattr(other, key)
        if isinstance(value, float) and isinstance(theirs, float):
            if abs(value - theirs) > max(0.5, 0.01 * abs(value) * key.endswith("radius_m")):
                return True
        elif value != theirs:
            return True
    return False


def warn_of_differences(
    old: Results, new: Results, pairs: Sequence[Pair], options: CompareOptions, notices: Notices
) -> None:
    for error in old.errors:
        notices.warn("run-has-errors.old", error=error.text)
    for error in new.errors:
        notices.warn("run-has-errors.new", error=error.text)
    if not pairs:
        notices.warn("nothing-matched")
    _warn_of_profiles(old, new, notices)
    _warn_of_tracks(pairs, options, notices)
    if not all(after.survey for _, after in pairs if after.results):
        notices.warn("geometry-missing.compare")


def _warn_of_profiles(old: Results, new: Results, notices: Notices) -> None:
    then, now = ({each.name: each for each in run.profiles} for run in (old, new))
    if then.keys() != now.keys():
        notices.warn("profiles-differ", old=list(then), new=list(now))
    for name in sorted(then.keys() & now.keys()):
        one, other = ([each for each in run.profiles if each.name == name] for run in (old, new))
        keys = {
            key
            for key in one[0].parameters
            if [p.parameters.get(key) for p in one] != [p.parameters.get(key) for p in other]
        }
        outlines = [run[name].definition.get("outline") for run in (then, now)]
        if keys:
            notices.warn("profiles-differ.parameters", profile=name, keys=sorted(keys))
        elif None not in outlines and outlines[0] != outlines[1]:
            notices.warn("profiles-differ.outline", profile=name)


def _warn_of_tracks(pairs: Sequence[Pair], options: CompareOptions, notices: Notices) -> None:
    views = [
        (after.id, one, other)
        for before, after in pairs
        for one in before.tracks
        for other in after.tracks
        if (one.track, one.profile) == (other.track, other.profile)
    ]
    if changed := list(dict.fromkeys(key for key, one, other in views if differs(one.data, other.data))):
        notices.warn("track-data-differ", changed=len(changed), matched=len(pairs), first=changed[0])
    if any(one.measured != other.measured for _, one, other in views):
        notices.warn("placing-differs")
    if options.threshold_mm is None and not any(
        one.uncertainty_mm or other.uncertainty_mm for _, one, other in views
    ):
        notices.assume("threshold-assumed", change_mm=LEAST_CHANGE_MM)
