"""Which sections of two runs are the same, and what else than the structure differs between the runs."""

from collections.abc import Sequence

import numpy as np

from railclear.model.document import Record
from railclear.model.notices import Notices
from railclear.model.results import Results, SectionResult
from railclear.model.settings.studies import TOLERANCE_M, CompareOptions
from railclear.studies.compare.document import LEAST_CHANGE_MM

_SLICE_M = 0.5
Pair = tuple[SectionResult, SectionResult]


def match_sections(old: Results, new: Results, options: CompareOptions) -> list[Pair]:
    """Each section at most once: the same name first, then the nearest chainage."""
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
            apart = (
                0.0 if each.chainage_m is None else float(np.nan_to_num(abs(places[other] - each.chainage_m)))
            )
            # A slice is named after its ends, and has the chainage of its worst point.
            same_slice = section.id == each.id and each.id.startswith("cloud/")
            if other in near or same_slice or None in (each.chainage_m, section.chainage_m):
                candidates.append(
                    (not same_slice, apart, section.id != each.id, section.name != each.name, one, other)
                )
    if len(old.sections) == len(new.sections) == 1 and None in (
        old.sections[0].chainage_m,
        new.sections[0].chainage_m,
    ):
        return [(old.sections[0], new.sections[0])]
    chosen: dict[int, int] = {}
    taken: set[int] = set()
    for *_, one, other in sorted(candidates):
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
    for name, run in (("old", old), ("new", new)):
        for error in run.errors:
            notices.warn("run-has-errors", f"The {name} run had an error: {error.message}")
    if not pairs:
        notices.warn("nothing-matched", "No section of one run matches one of the other. Try --tolerance.")
    then, now = ({each.name: each for each in run.profiles} for run in (old, new))
    if then.keys() != now.keys():
        notices.warn(
            "profiles-differ",
            f"The old run checked {', '.join(then)} and the new one {', '.join(now)}. Only like is compared with like.",
        )
    for name in sorted(then.keys() & now.keys()):
        one, other = ([each for each in run.profiles if each.name == name] for run in (old, new))
        keys = {
            key
            for key in one[0].parameters
            if [p.parameters.get(key) for p in one] != [p.parameters.get(key) for p in other]
        }
        outlines = [run[name].definition.get("outline") for run in (then, now)]
        if keys or (None not in outlines and outlines[0] != outlines[1]):
            what = ", ".join(sorted(keys)[:5]) or "its outline"
            notices.warn(
                "profiles-differ",
                f"{name} differs between the runs in {what}, so changes may be the gauge's.",
            )
    views = [
        (after.id, one, other)
        for before, after in pairs
        for one in before.tracks
        for other in after.tracks
        if (one.track, one.profile) == (other.track, other.profile)
    ]
    if changed := list(dict.fromkeys(key for key, one, other in views if differs(one.data, other.data))):
        notices.warn(
            "track-data-differ",
            f"Radius, cant or speed differ between the runs in {len(changed)} of {len(pairs)} sections, first in "
            f"'{changed[0]}'. Changes there may be the gauge's and not the structure's.",
        )
    if any(one.measured != other.measured for _, one, other in views):
        notices.warn("placing-differs", "One run places the track by surveyed rails, and the other does not.")
    if options.threshold_mm is None and not any(
        one.uncertainty_mm or other.uncertainty_mm for _, one, other in views
    ):
        notices.assume(
            "threshold-assumed",
            f"Neither run states an uncertainty, so every change over {LEAST_CHANGE_MM:g} mm is listed. "
            "See --threshold.",
        )
    if not all(after.survey for _, after in pairs if after.results):
        notices.warn(
            "geometry-missing",
            "The new results hold no geometry, so a small gap in the survey could pass for a mended place. "
            "Give the results.json that 'railclear check --out' wrote.",
        )
