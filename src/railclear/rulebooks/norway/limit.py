"""The minimum cross-section (2.1 to 2.4)."""

from dataclasses import replace

import numpy as np
import shapely

from railclear.errors import SettingError
from railclear.gauge import running
from railclear.gauge.outlines import Points, off_axis
from railclear.gauge.plan import Allowance, Part, Side, ZonePlan, both_sides, per_site
from railclear.gauge.standard_gauge import PLAUSIBLE_VERTICAL_RADIUS_M
from railclear.geometry.arrays import Floats
from railclear.model.gauge import EYE_MM, SideName
from railclear.model.kinds import ALL_KINDS
from railclear.model.notices import Notices
from railclear.rulebooks.norway import formulas, throw
from railclear.rulebooks.norway.settings import Outline, Parameters
from railclear.rulebooks.norway.underside import raised_underside
from railclear.track.sites import Sites


def limit_zone(outline: Outline, parameters: Parameters, sites: Sites, notices: Notices) -> ZonePlan:
    note_track_class(parameters, notices)
    vertical_curvature = _vertical_curvature(sites, notices)

    def part(name: str, points: Points, reduced_from: int | None = None) -> Part:
        reference = np.array(points, dtype=np.float64)
        height = _vertical_throw(reference[:, 1], vertical_curvature)

        def side(towards: SideName) -> Side:
            widths = widening(outline, parameters, sites, towards, reference, reduced_from)
            return Side(reference, (*widths, height))

        return Part(name, both_sides(side))

    points = outline.points(parameters.track_class)
    if parameters.reduced_throw:
        if (reduced := outline.reduced_throw) is None:
            raise SettingError.of("parameter-invalid.no-reduced-throw")
        notices.warn("approval-needed.no-reduced-throw", above_mm=reduced.above_mm)
        corner = max(index for index, (_, height) in enumerate(points) if height <= reduced.above_mm)
        # The corner stands twice, so that the throw steps there.
        parts = [part("minimum cross-section", [*points[: corner + 1], *points[corner:]], corner + 1)]
    else:
        parts = [part("minimum cross-section", points)]
    if outline.line == "new" and parameters.track_class != "open-line":
        # 2.4 opens the step of new lines to platform edges and signalling only.
        closed = part("minimum cross-section without the step", outline.points("open-line"))
        parts.append(replace(closed, kinds=ALL_KINDS - {"platform", "equipment"}))
    if outline.keeps_top:
        kept = outline.points(parameters.track_class, outline.keeps_top)
        if parameters.reduced_throw or not _encloses(points, kept):
            parts.append(part("A-85, which holds on every line", kept))
    allowed = formulas.radius_of(vertical_curvature) > formulas.FREE_VERTICAL_RADIUS_M
    return ZonePlan("limit", (*parts, *raised_underside(points, parameters, sites, allowed, notices)))


def note_track_class(parameters: Parameters, notices: Notices) -> None:
    if "track_class" not in parameters.model_fields_set:
        notices.assume("track-class-assumed.no")


def widening(
    outline: Outline,
    parameters: Parameters,
    sites: Sites,
    side: SideName,
    reference_mm: Floats,
    reduced_from: int | None = None,
) -> list[Allowance]:
    """The allowances in width. The points from the index `reduced_from` on get the reduced throw."""
    in_station = parameters.track_class != "open-line"
    rule = throw.NEW_LINE if outline.line == "new" and not in_station else throw.THROW
    full = throw.throw_allowances(rule, sites, side)
    allowances = [each.times(off_axis(reference_mm)) for each in full]
    if outline.line == "new" and in_station:
        # 2.3.1 names the heights of the 2200 mm side, so the other points keep the full throw.
        on_side = reference_mm[:, 0] == reference_mm[:, 0].max()
        allowances.append(throw.relief(throw.STATION, full, sites, side).times(on_side))
    if reduced_from is not None:
        above = off_axis(reference_mm) * (np.arange(len(reference_mm)) >= reduced_from)
        allowances.append(throw.relief(throw.REDUCED, full, sites, side).times(above))
    return allowances


def _encloses(outer: Points, inner: Points) -> bool:
    half = shapely.Polygon([(0, outer[0][1]), *outer, (0, outer[-1][1])])
    return half.covers(shapely.LineString(inner))


def _vertical_curvature(sites: Sites, notices: Notices) -> Floats:
    """The greatest within a wagon's length."""
    reach = formulas.WAGON_LENGTH_M
    if running.lacks(sites, "vertical_curvature", reach):
        notices.assume("vertical-radius-assumed.no")
    curvature = running.greatest_vertical_curvature(sites, reach)
    radius = running.radius_m(curvature)
    running.refuse_outside(sites, "vertical radius", radius, PLAUSIBLE_VERTICAL_RADIUS_M, formulas.RULE)
    return curvature


def _vertical_throw(heights_mm: Floats, vertical_curvature: Floats) -> Allowance:
    """As for both a crest and a sag: the top rises, and the steps go down as far as the running plane (2.5.2)."""
    full = per_site(formulas.vertical_throw_mm(vertical_curvature))
    values = np.where(heights_mm > EYE_MM[1], full, -np.minimum(full, np.maximum(heights_mm, 0)))
    inputs = {"vertical_radius_m": per_site(running.radius_m(vertical_curvature))}
    return Allowance("vertical curve", "eq. 5.3", values, "height", inputs)
