"""The columns of a track table, in five languages, and their values in the program's units."""

from dataclasses import dataclass

import numpy as np

from railclear.errors import InputError
from railclear.formats.tables import CHAINAGE_NAMES, Column, Table, plain_name
from railclear.geometry.arrays import Floats
from railclear.model.settings.track import TrackOptions
from railclear.track.cant import CANT_IN_METRES_BELOW, SIDE_SIGNS
from railclear.track.line import TrackState


def _names(*lists: str) -> tuple[str, ...]:
    return tuple(", ".join(lists).split(", "))


def _column(key: str, *lists: str) -> Column:
    return Column(key, _names(*lists))


_STARTS = "start chainage, start station, start, from, von, Anfang, Anfangsstation, début, od, začetek, fra"
START_COLUMN = _column("chainage", _STARTS)
"""Such a header says that each row holds from there on."""
COLUMNS = (
    _column("chainage", *CHAINAGE_NAMES, _STARTS),
    _column(
        "radius",
        "radius, R, curve radius, horizontal radius, start radius, radius start, Halbmesser, Bogenradius",
        "Anfangsradius, rayon, rayon début, polmer, radij, kurveradius, startradius",
    ),
    _column(
        "cant",
        "cant, applied cant, superelevation, D, u, Überhöhung, dévers, nadvišanje, overhøyde, overhøgde",
    ),
    _column("low_rail", "low rail, tiefe Schiene, rail bas, file basse, nižja tirnica, lav skinne"),
    _column(
        "speed",
        "speed, V, Vmax, line speed, design speed, max speed, Geschwindigkeit, vitesse, hitrost, hastighet",
    ),
    _column("low_speed", "low speed"),
    _column(
        "deficiency",
        "cant deficiency, deficiency, Überhöhungsfehlbetrag, uf, insuffisance de dévers, insuffisance",
        "primanjkljaj nadvišanja, manglende overhøyde",
    ),
    _column(
        "vertical_radius",
        "vertical radius, Rv, Vertikalradius, Ausrundungsradius, rayon vertical, vertikalni polmer",
        "vertikalni radij, vertikalkurveradius",
    ),
    _column("track_gauge", "track gauge, gauge, Spurweite, écartement, tirna širina, sporvidde"),
    _column("end", "end chainage, end station, end, to, bis, Ende, Endstation, fin, do, konec, til"),
    _column("length", "length, element length, Länge, longueur, dolžina, lengde, L"),
    _column("type", "type, element, element type, Typ, Elementtyp, Art, élément, tip, vrsta"),
    _column(
        "transition",
        "transition, transition kind, transition type, Übergangsbogen, raccordement, prehodnica",
        "overgangskurve",
    ),
    _column("end_radius", "end radius, radius end, Endradius, rayon fin, končni polmer, sluttradius"),
    _column("hand", "hand, turn, direction, side, Richtung, Bogenrichtung, sens, smer, retning"),
    _column("east", "east, easting, E, Ost, Rechtswert, est, vzhod, øst"),
    _column("north", "north, northing, N, Nord, Hochwert, sever"),
    _column("height", "height, elevation, Z, Höhe, altitude, višina, kota, høyde"),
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
class Rows(TrackState):
    """One value a row; NaN for an empty cell or an absent column. The tilt still has its sign as written."""

    end_curvature: Floats
    low_side: Floats

    @classmethod
    def of(cls, table: Table, options: TrackOptions) -> "Rows":
        speed_kmh = _speeds(table, "speed")
        curvature, end_curvature = _curvatures(table, "radius"), _curvatures(table, "end_radius")
        cant_mm, low_side = _cants(table), _sides(table, "low_rail")
        others = (
            np.minimum(speed_kmh, np.fmin(speed_kmh, _speeds(table, "low_speed"))),
            np.maximum(table.lengths("deficiency", "mm", default="mm", blank=True), 0),
            np.abs(_curvatures(table, "vertical_radius")),
            table.lengths("track_gauge", "mm", default="mm", blank=True),
        )
        signs = _radius_signs(table, curvature, end_curvature, options)
        return cls(
            signs * curvature + 0.0, cant_mm, speed_kmh, *others, signs * end_curvature + 0.0, low_side
        )


def chainages_m(table: Table, key: str, options: TrackOptions, blank: bool = False) -> Floats:
    values = table.chainages(key, options.track_chainage_unit, table.unit("chainage") or "m", blank)
    if (np.abs(values) > 1000 * _LONGEST_CHAINAGE_KM).any():
        column = table.headers[key].text
        raise InputError.of(
            "chainage-unit.huge", source=table.source, column=column, most_km=_LONGEST_CHAINAGE_KM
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
    words = [text and plain_name(text) for text in table.texts(key)]
    for row, word in enumerate(words):
        if word and word not in _SIDES:
            raise InputError.of(
                "table-cell.left-or-right", place=table.cell(row, key), text=table.texts(key)[row]
            )
    return np.array([_SIDES.get(word, np.nan) for word in words])


def _radius_signs(table: Table, curvature: Floats, end_curvature: Floats, options: TrackOptions) -> Floats:
    """What makes each row's curvature positive to the right: its hand, or else the sign convention."""
    hands = _sides(table, "hand")
    if "hand" in table and not (curvature < 0).any():
        lacking = np.isnan(hands) & (np.fmax(curvature, end_curvature) > 0)
        if lacking.any():
            raise InputError.of("table-cell.hand", place=table.first(lacking))
        return np.nan_to_num(hands, nan=1.0)
    sign = SIDE_SIGNS[options.radius_sign or "right"]
    if (wrong := hands * sign * curvature < 0).any():
        raise InputError.of(
            "track-contradiction.hand", place=table.first(wrong), column=table.headers["hand"].text
        )
    if not (options.radius_sign or "hand" in table or "east" in table) and (np.abs(curvature) > 0).any():
        table.notices.assume("radius-sign-assumed", source=table.source)
    return np.full(len(table), sign)
