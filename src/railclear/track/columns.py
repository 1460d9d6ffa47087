"""The columns of a track table, in five languages, and their values in the program's units."""

from dataclasses import dataclass, replace

import numpy as np

from railclear.errors import InputError
from railclear.formats.tables import CHAINAGE_NAMES, Column, Table, plain_name
from railclear.geometry.arrays import Bools, Floats
from railclear.model.settings.track import TrackOptions
from railclear.track.cant import SIDE_SIGNS
from railclear.track.limits import CANT_IN_METRES_BELOW


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split(", "))


_STARTS = "start chainage, start station, start, from, von, Anfang, Anfangsstation, début, od, začetek, fra"
_ENDS = "end chainage, end station, end, to, bis, Ende, Endstation, fin, do, konec, til"
COLUMNS = (
    Column("chainage", CHAINAGE_NAMES + _names(_STARTS)),
    Column(
        "radius",
        _names(
            "radius, R, curve radius, horizontal radius, start radius, radius start, Halbmesser, Bogenradius"
        )
        + _names("Anfangsradius, rayon, rayon début, polmer, radij, kurveradius, startradius"),
    ),
    Column(
        "cant",
        _names(
            "cant, applied cant, superelevation, D, u, Überhöhung, dévers, nadvišanje, overhøyde, overhøgde"
        ),
    ),
    Column("low_rail", _names("low rail, tiefe Schiene, rail bas, file basse, nižja tirnica, lav skinne")),
    Column(
        "speed",
        _names(
            "speed, V, Vmax, line speed, design speed, max speed, Geschwindigkeit, vitesse, hitrost, hastighet"
        ),
    ),
    Column("low_speed", ("low speed",)),
    Column(
        "deficiency",
        _names("cant deficiency, deficiency, Überhöhungsfehlbetrag, uf, insuffisance de dévers, insuffisance")
        + _names("primanjkljaj nadvišanja, manglende overhøyde"),
    ),
    Column(
        "vertical_radius",
        _names("vertical radius, Rv, Vertikalradius, Ausrundungsradius, rayon vertical, vertikalni polmer")
        + _names("vertikalni radij, vertikalkurveradius"),
    ),
    Column("track_gauge", _names("track gauge, gauge, Spurweite, écartement, tirna širina, sporvidde")),
    Column("end", _names(_ENDS)),
    Column("length", _names("length, element length, Länge, longueur, dolžina, lengde, L")),
    Column("type", _names("type, element, element type, Typ, Elementtyp, Art, élément, tip, vrsta")),
    Column(
        "transition",
        _names("transition, transition kind, transition type, Übergangsbogen, raccordement, prehodnica")
        + _names("overgangskurve"),
    ),
    Column("end_radius", _names("end radius, radius end, Endradius, rayon fin, končni polmer, sluttradius")),
    Column("hand", _names("hand, turn, direction, side, Richtung, Bogenrichtung, sens, smer, retning")),
    Column("east", _names("east, easting, E, Ost, Rechtswert, est, vzhod, øst")),
    Column("north", _names("north, northing, N, Nord, Hochwert, sever")),
    Column("height", _names("height, elevation, Z, Höhe, altitude, višina, kota, høyde")),
)

STRAIGHT_WORDS = _names(
    "straight, line, tangent, Gerade, alignement, alignement droit, droite, prema, rettlinje"
)
_INFINITE = dict.fromkeys(
    (*STRAIGHT_WORDS, "inf", "infinity", "infinite", "unendlich", "infini", "∞"), np.inf
)
_SIDES = {
    plain_name(word): SIDE_SIGNS[side]
    for side, words in (
        ("left", "left, l, links, li, gauche, g, levo, leva, venstre, v, ccw"),
        ("right", "right, r, rechts, re, droite, droit, d, desno, desna, høyre, h, cw"),
    )
    for word in _names(words)
}
_KMH = {None: 1.0, "km/h": 1.0, "mph": 1.609344, "m/s": 3.6}
_LONGEST_CHAINAGE_KM = 2000


@dataclass(frozen=True, eq=False)
class Rows:
    """One value a row; NaN for an empty cell or an absent column."""

    curvature: Floats
    end_curvature: Floats
    cant_mm: Floats
    """With the sign as written."""
    low_side: Floats
    speed_kmh: Floats
    low_speed_kmh: Floats
    deficiency_mm: Floats
    vertical_curvature: Floats
    track_gauge_mm: Floats

    @classmethod
    def of(cls, table: Table, options: TrackOptions) -> "Rows":
        speed_kmh = _speeds(table, "speed")
        rows = cls(
            _curvatures(table, "radius"),
            _curvatures(table, "end_radius"),
            _cants(table),
            _sides(table, "low_rail"),
            speed_kmh,
            np.minimum(speed_kmh, np.fmin(speed_kmh, _speeds(table, "low_speed"))),
            np.maximum(table.lengths("deficiency", "mm", default="mm", blank=True), 0),
            np.abs(_curvatures(table, "vertical_radius")),
            table.lengths("track_gauge", "mm", default="mm", blank=True),
        )
        if "hand" in table and not (rows.curvature < 0).any():
            signs = _stated_hands(table, np.fmax(rows.curvature, rows.end_curvature) > 0)
        else:
            signs = np.full(len(table), SIDE_SIGNS[options.radius_sign or "right"])
            _check_hands(table, signs * rows.curvature, options)
        return replace(
            rows, curvature=signs * rows.curvature + 0.0, end_curvature=signs * rows.end_curvature + 0.0
        )


def chainages_m(table: Table, key: str, options: TrackOptions, blank: bool = False) -> Floats:
    values = table.chainages(key, options.track_chainage_unit, table.unit("chainage") or "m", blank)
    if (np.abs(values) > 1000 * _LONGEST_CHAINAGE_KM).any():
        raise InputError.of(
            "chainage-unit.huge",
            source=table.source,
            column=table.headers[key].text,
            most_km=_LONGEST_CHAINAGE_KM,
        )
    return values


def _curvatures(table: Table, key: str) -> Floats:
    radius_m = table.lengths(key, "m", default="m", blank=True, words=_INFINITE)
    with np.errstate(over="ignore"):
        return 1 / np.where((radius_m == 0) | (np.abs(radius_m) >= 1e9), np.inf, radius_m)


def _cants(table: Table) -> Floats:
    cant_mm = table.lengths("cant", "mm", default="mm", blank=True)
    greatest = np.nan_to_num(np.abs(cant_mm)).max()
    if 0 < greatest < CANT_IN_METRES_BELOW:
        raise InputError.of("cant-ambiguous.metres", source=table.source, cant_mm=greatest)
    return cant_mm


def _speeds(table: Table, key: str) -> Floats:
    unit = table.unit(key)
    if unit not in _KMH:
        raise InputError.of("unit-unknown.speed", source=table.source, unit=unit)
    speed_kmh = table.numbers(key, blank=True) * _KMH[unit]
    return np.where(speed_kmh == 0, np.nan, speed_kmh)


def _sides(table: Table, key: str) -> Floats:
    words = [plain_name(text) for text in table.texts(key)] if key in table else [""] * len(table)
    for row, word in enumerate(words):
        if word and word not in _SIDES:
            raise InputError.of(
                "table-cell.left-or-right", place=table.cell(row, key), text=table.texts(key)[row]
            )
    return np.array([_SIDES.get(word, np.nan) for word in words])


def _stated_hands(table: Table, is_curved: Bools) -> Floats:
    hands = _sides(table, "hand")
    lacking = np.isnan(hands) & is_curved
    if lacking.any():
        raise InputError.of("table-cell.hand", place=table.place(int(lacking.argmax())))
    return np.nan_to_num(hands, nan=1.0)


def _check_hands(table: Table, curvature: Floats, options: TrackOptions) -> None:
    contradicts = _sides(table, "hand") * curvature < 0
    if contradicts.any():
        raise InputError.of(
            "track-contradiction.hand",
            place=table.place(int(contradicts.argmax())),
            column=table.headers["hand"].text,
        )
    if (
        not options.radius_sign
        and "hand" not in table
        and "east" not in table
        and (np.abs(curvature) > 0).any()
    ):
        table.notices.assume("radius-sign-assumed", source=table.source)
