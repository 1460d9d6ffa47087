"""Declaring what a user may set: a parameter of a rulebook, or an input of a design rule."""

from typing import Any

from pydantic import Field


def optional(description: str, default: Any = None, **bounds: Any) -> Any:
    return Field(default, description=description, **bounds)


def required(description: str, **bounds: Any) -> Any:
    return Field(description=description, **bounds)
