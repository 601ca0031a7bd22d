"""What all steps share."""

from typing import Annotated

from msgspec import Meta, Struct

Positive = Annotated[float, Meta(gt=0)]
Count = Annotated[int, Meta(ge=1)]
Index = Annotated[int, Meta(ge=0)]
Name = Annotated[str, Meta(min_length=1, max_length=200)]
Names = Annotated[tuple[str, ...], Meta(min_length=1, max_length=100)]


class Value(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    pass


class Step(Value, frozen=True, kw_only=True, tag_field="do"):
    """The base of all steps."""


class OnSubset(Step, frozen=True, kw_only=True):
    subset: str | None = None
