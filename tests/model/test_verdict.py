"""The rules of the verdict, on results that are written out by hand."""

from math import inf, nan

import pytest

from railclear.messages import Message
from railclear.model.notices import EVIDENCE, Doubt, Notice, Scope
from railclear.model.results import Acceptance, Encroachment, Results, RivalResult, SectionResult, ZoneResult
from railclear.model.settings.criteria import Thresholds
from railclear.model.verdict import exit_status, judge, overall, passes, with_wanted_margin

DOUBT = Doubt.of("sight", "slice-empty")
SAME = object()


def zone(margin, room=SAME, **more):
    fields = {"track": "1", "profile": "p", "zone": "limit", "required": True, "nominal": False}
    return ZoneResult(
        margin_mm=margin, without_platforms_mm=margin if room is SAME else room, **fields | more
    )


def intrusion(accepted):
    return Encroachment(
        side="left",
        depth_mm=5,
        horizontal_depth_mm=5,
        vertical_depth_mm=5,
        at_mm=(0, 0),
        height_range_mm=(0, 0),
        layers=["0"],
        accepted=Acceptance(object="o", approval="a", depth_mm=5) if accepted else None,
    )


def judged(*zones, doubts=(), chainage_m=100.0, **more):
    more = {"evidence": dict.fromkeys(EVIDENCE, "shown")} | more
    section = SectionResult(
        id="s", name="s", source="a.dxf", chainage_m=chainage_m, distance_m=None, results=list(zones), **more
    )
    judge(section, Thresholds(tight_mm=100, tight_nominal_mm=50, gap_mm=300), doubts)
    return section


def rival(status, **more):
    notice = Notice(Message("cant-opposed"))
    fields = {"track": "1", "profile": "p"} | more
    return RivalResult(notice=notice, about="place", status=status, margin_mm=None, **fields)


def statuses(section):
    return [section.status, *(each.status for each in section.results)]


@pytest.mark.parametrize(
    ("margin", "nominal", "status"),
    [
        (-1e-9, False, "encroaches"),
        (0, False, "tight"),
        (99.999, False, "tight"),
        (100, False, "clear"),
        (-1e-9, True, "encroaches"),
        (0, True, "tight"),
        (49.999, True, "tight"),
        (50, True, "clear"),
        (None, False, "clear"),
    ],
)
def test_a_margin_gives_the_status(margin, nominal, status):
    assert statuses(judged(zone(margin, nominal=nominal))) == [status] * 2


@pytest.mark.parametrize(
    ("margin", "status"), [(nan, "incomplete"), (inf, "incomplete"), (-inf, "encroaches")]
)
def test_a_margin_that_is_no_number_never_passes(margin, status):
    section = judged(zone(margin, 500))
    assert statuses(section) == [status] * 2
    assert [(each.code, each.denies, each.section) for each in section.doubts] == [
        ("margin-unknown", "sight", "s")
    ]
    assert not passes(with_wanted_margin([zone(nan, status="clear")], 10))


def test_a_platform_may_be_near_but_not_inside():
    assert [
        judged(zone(margin, room)).status for margin, room in ((1, 100), (1, None), (1, 99), (-1, 100))
    ] == [
        "clear",
        "clear",
        "tight",
        "encroaches",
    ]


def test_only_a_zone_whose_encroachments_are_all_accepted_is_tight():
    def status(*accepted, doubts=()):
        return judged(zone(-5, 500, encroachments=list(map(intrusion, accepted))), doubts=doubts).status

    assert [status(True), status(True, True)] == ["tight", "tight"]
    assert [status(), status(False), status(True, False)] == ["encroaches"] * 3
    assert status(True, doubts=[DOUBT]) == "incomplete"


def test_required_zones_decide_and_with_none_nothing_passes():
    assert statuses(judged(zone(500), zone(-1, required=False))) == ["clear", "clear", "encroaches"]
    assert judged(zone(500), zone(20)).status == "tight"
    assert judged(zone(500, required=False)).status == "incomplete"
    assert (judged(evidence={}).status, judged(evidence={}).doubts) == ("incomplete", [])


@pytest.mark.parametrize("kind", EVIDENCE)
def test_a_doubt_denies_its_evidence_and_the_pass_but_hides_no_encroachment(kind):
    doubt = Doubt.of(kind, "slice-empty")
    for margin, status in ((500, "incomplete"), (20, "incomplete"), (-1, "encroaches")):
        section = judged(zone(margin), doubts=[doubt])
        assert statuses(section) == [status] * 2
        judge(section, Thresholds())
        assert section.evidence == dict.fromkeys(EVIDENCE, "shown") | {kind: None}
        assert section.doubts == [doubt]


def test_a_stored_reason_is_a_doubt_that_names_no_evidence():
    section = judged(zone(500), reasons=["not surveyed"])
    assert (section.status, section.reasons) == ("incomplete", ["not surveyed"])
    assert tuple(section.evidence) == EVIDENCE


@pytest.mark.parametrize("kind", EVIDENCE)
@pytest.mark.parametrize("is_listed", [False, True])
def test_without_any_objection_a_pass_still_needs_all_six_kinds_of_evidence(kind, is_listed):
    evidence = {each: None if each == kind else "shown" for each in EVIDENCE if is_listed or each != kind}
    section = judged(zone(500), evidence=evidence)
    assert statuses(section) == ["incomplete"] * 2
    assert [(each.code, each.denies, each.params) for each in section.doubts] == [
        ("evidence-missing", kind, {"evidence": kind})
    ]


def test_a_doubt_on_one_gauge_does_not_stand_in_for_evidence_that_all_lack():
    evidence = {each: "shown" for each in EVIDENCE if each != "sight"}
    section = judged(zone(500), zone(500, track="2"), doubts=[DOUBT.narrowed(track="2")], evidence=evidence)
    assert statuses(section) == ["incomplete"] * 3


@pytest.mark.parametrize(
    ("scope", "reaches"),
    [
        (Scope(), True),
        (Scope("s"), True),
        (Scope("t"), False),
        (Scope(file="a.dxf"), True),
        (Scope(file="b.dxf"), False),
        (Scope("s", "b.dxf"), False),
        (Scope(from_m=100, to_m=100), True),
        (Scope(from_m=100.1, to_m=200), False),
        (Scope(from_m=0, to_m=99.9), False),
    ],
)
def test_a_doubt_reaches_what_lies_in_its_scope(scope, reaches):
    section = judged(zone(500), doubts=[Doubt.of("input", "slice-empty", scope)])
    assert section.status == ("incomplete" if reaches else "clear")


def test_a_section_with_no_chainage_could_lie_in_any_stretch():
    assert (
        judged(zone(500), doubts=[DOUBT.narrowed(from_m=0, to_m=1)], chainage_m=None).status == "incomplete"
    )


def test_a_doubt_on_one_gauge_leaves_the_others_their_status():
    def doubted(**scope):
        return statuses(
            judged(zone(500), zone(500, track="2"), zone(500, profile="q"), doubts=[DOUBT.narrowed(**scope)])
        )

    assert doubted(track="2") == ["incomplete", "clear", "incomplete", "clear"]
    assert doubted(profile="q") == ["incomplete", "clear", "clear", "incomplete"]
    assert doubted(track="3") == ["incomplete", "clear", "clear", "clear"]


def test_different_doubts_are_all_told():
    doubts = [DOUBT, Doubt.of("line", "cant-opposed")]
    assert judged(zone(500), doubts=doubts).doubts == doubts


def test_judging_again_changes_nothing_and_tells_no_doubt_twice():
    doubts = [DOUBT.narrowed(track="1"), DOUBT.narrowed(track="2"), DOUBT.narrowed(track="2", profile="q")]
    doubts += [Doubt.of("input", "points-unread", file=name) for name in "ab"] + [
        Doubt.of("line", "cant-opposed")
    ]
    section = judged(zone(500), doubts=doubts, rivals=[rival("encroaches")])
    before = section.model_copy(deep=True)
    judge(section, Thresholds(), [each.within(Message("place:file", file="a")) for each in doubts])
    assert (section, section.doubts) == (before, doubts)


@pytest.mark.parametrize(
    ("margin", "others", "status"),
    [
        (500, ["clear"], "clear"),
        (500, ["clear", "tight"], "tight"),
        (20, ["clear"], "tight"),
        (500, ["clear", "encroaches"], "incomplete"),
        (20, ["incomplete"], "incomplete"),
        (-1, ["clear"], "encroaches"),
        (-1, ["encroaches"], "encroaches"),
    ],
)
def test_a_pass_stands_only_if_every_reading_passes(margin, others, status):
    section = judged(zone(margin), rivals=list(map(rival, others)))
    assert (statuses(section), section.results[0].margin_mm) == ([status] * 2, margin)
    asked = [(each.denies, each.setting, each.section) for each in section.doubts]
    assert asked == [("place", "looking_back", "s")] * (status == "incomplete")


def test_a_rival_concerns_the_required_zones_of_its_own_gauge():
    zones = [zone(500), zone(500, required=False), zone(500, track="2"), zone(500, profile="q")]
    assert statuses(judged(*zones, rivals=[rival("tight")])) == ["tight", "tight", "clear", "clear", "clear"]
    zones[1].margin_mm = zones[2].margin_mm = -1
    assert statuses(judged(*zones, rivals=[rival("encroaches")]))[1:] == [
        "incomplete",
        "encroaches",
        "encroaches",
        "clear",
    ]


def test_nothing_is_asked_where_the_answer_would_not_help():
    assert judged(zone(500), doubts=[DOUBT], rivals=[rival("encroaches")]).doubts == [DOUBT]


def test_the_whole_has_the_worst_status_of_its_parts():
    order = ["clear", "tight", "incomplete", "encroaches"]
    assert [overall(order[:count]) for count in range(5)] == ["incomplete", *order]
    assert [overall([each], [DOUBT]) for each in order] == ["incomplete"] * 3 + ["encroaches"]
    assert list(map(passes, order)) == [True, True, False, False]


def test_exit_statuses():
    order = ["clear", "tight", "incomplete", "encroaches"]
    assert [exit_status(each, []) for each in order] == [0, 0, 3, 1]
    assert [exit_status(each, [DOUBT]) for each in order] == [2, 2, 2, 1]
    run = Results(sections=[judged(zone(500))], errors=[DOUBT.narrowed(file="b.dxf")])
    assert (run.status, run.exit_status) == ("incomplete", 2)
    assert (Results().status, Results().exit_status) == ("incomplete", 3)


@pytest.mark.parametrize(
    ("margin", "own", "wanted", "status"),
    [
        (50, "tight", 50, "tight"),
        (50 - 1e-9, "tight", 50, "tight"),
        (49.99, "tight", 50, "encroaches"),
        (0.2, "tight", 0.5, "encroaches"),
        (500, "incomplete", 50, "incomplete"),
        (None, "clear", 50, "clear"),
        (-5, "tight", 0, "tight"),
        (-5, "tight", 1, "encroaches"),
    ],
)
def test_less_than_the_wanted_margin_encroaches(margin, own, wanted, status):
    assert with_wanted_margin([zone(margin, status=own)], wanted) == status
