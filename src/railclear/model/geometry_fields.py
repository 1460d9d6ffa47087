"""Field types that save arrays and Shapely shapes as plain JSON."""

from typing import Annotated, Any

import numpy as np
import shapely
import shapely.geometry
from pydantic import PlainSerializer, PlainValidator

from railclear.geometry.arrays import Floats

_DECIMALS = 3


def _array(value: Any, tail: tuple[int, ...]) -> Floats:
    try:
        array = np.asarray(value, dtype=np.float64).reshape(-1, *tail)
    except TypeError as error:
        raise ValueError("expected a list of coordinates") from error
    if not np.isfinite(array).all():
        raise ValueError("coordinates must be numbers")
    return array


def _shape(value: Any) -> shapely.Geometry:
    if isinstance(value, shapely.Geometry):
        return value
    try:
        return shapely.geometry.shape(value)
    except (AttributeError, KeyError, TypeError, IndexError, shapely.errors.ShapelyError) as error:
        raise ValueError("expected a GeoJSON geometry") from error


def _geojson(shape: shapely.Geometry) -> dict[str, Any]:
    return shapely.geometry.mapping(shape)


_as_lists = PlainSerializer(lambda array: array.round(_DECIMALS).tolist(), when_used="json")
PointArray = Annotated[Floats, PlainValidator(lambda value: _array(value, (2,))), _as_lists]
SegmentArray = Annotated[Floats, PlainValidator(lambda value: _array(value, (2, 2))), _as_lists]
Shape = Annotated[shapely.Geometry, PlainValidator(_shape), PlainSerializer(_geojson, when_used="json")]
