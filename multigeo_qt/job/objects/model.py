"""A linear model of coregionalization, with the variograms that it is drawn against."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import msgspec
import numpy as np

from ...core.errors import MultigeoError
from ...core.fit_sills import SillFitter
from ...core.model import Model
from ...core.shapes import Shape
from ...core.sills import nearest_valid
from ...figures import VariogramFigure
from ...formats.table import Column, Table
from ...steps import Structure
from ..box import Box, BoxName
from .base import JobObject
from .variograms import StoredVariograms

if TYPE_CHECKING:
    from ..state import JobState


class Definition(msgspec.Struct):
    """A model as `define_model` takes it, and as it is exported."""

    variables: tuple[str, ...]
    structures: tuple[Structure, ...]


class _About(msgspec.Struct):
    weights: str
    variograms: BoxName | None = None


def shape_of(structure: Structure) -> Shape:
    return Shape(structure.type, structure.ranges, structure.angle, structure.exponent, structure.dip, structure.rake)


def build_model(variables: tuple[str, ...], structures: Sequence[Structure], repair: bool = False) -> Model:
    count = len(variables)
    shapes = tuple(map(shape_of, structures))
    for k, structure in enumerate(structures):
        if structure.sills is None or [len(row) for row in structure.sills] != [count] * count:
            raise MultigeoError(
                f"Structure {k} ({structure.type}) does not have a {count} × {count} matrix of 'sills'.",
                "Give one row and one column for each variable, such as [[1.5]] for one variable.",
                "structures",
            )
    sills = np.array([structure.sills for structure in structures])
    totals = np.abs(np.diagonal(sills, axis1=1, axis2=2)).sum(axis=0)
    if repair and totals.all():
        sills = np.array([nearest_valid((matrix + matrix.T) / 2, np.sqrt(totals)) for matrix in sills])
    return Model(variables, shapes, sills)


def definition_of(model: Model) -> Definition:
    structures = []
    for shape, sills in zip(model.shapes, model.sills, strict=True):
        matrix = tuple(map(tuple, sills.tolist()))
        structure = Structure(type=shape.type, ranges=shape.ranges, exponent=shape.exponent, sills=matrix)
        angles = {key: value for key in ("angle", "dip", "rake") if (value := getattr(shape, key))}
        structures.append(msgspec.structs.replace(structure, **angles))
    return Definition(model.variables, tuple(structures))


@dataclass(frozen=True, eq=False)
class StoredModel(JobObject):
    kind = "model"
    shelf = "MODELS"

    model: Model
    variograms: StoredVariograms | None
    weights: str

    @cached_property
    def fitter(self) -> SillFitter | None:
        return SillFitter(self.variograms.found, self.weights) if self.variograms else None

    @property
    def variables(self) -> tuple[str, ...]:
        return self.model.variables

    def with_variables(self, names: tuple[str, ...]) -> Self:
        variograms = self.variograms and self.variograms.with_variables(names)
        return replace(self, model=replace(self.model, variables=names), variograms=variograms)

    def save(self, box: Box) -> None:
        box.write_about(_About(self.weights, self.variograms.box if self.variograms else None))
        box.write_about(definition_of(self.model), "model.toml")

    @classmethod
    def load(cls, box: Box) -> Self:
        about, definition = box.read_about(_About), box.read_about(Definition, "model.toml")
        variograms = StoredVariograms.load(Box(box.root, about.variograms)) if about.variograms else None
        # The variables may have been renamed since the variograms were stored.
        variograms = variograms and variograms.with_variables(definition.variables)
        return cls(build_model(definition.variables, definition.structures), variograms, about.weights)

    def table(self, state: "JobState") -> Table:
        """A row for each structure and pair of variables."""
        model = self.model
        k, first, second = np.nonzero(np.triu(np.ones(model.sills.shape)))
        names = np.array(model.variables, dtype=object)
        ranges = np.array([[*shape.ranges, *[np.nan] * (3 - len(shape.ranges))] for shape in model.shapes])
        by_structure = {
            "range": ranges[:, 0],
            "minor_range": ranges[:, 1],
            "vertical_range": ranges[:, 2],
            "angle": np.array([np.nan if shape.is_isotropic else shape.angle for shape in model.shapes]),
            "dip": np.array([shape.dip or np.nan for shape in model.shapes]),
            "rake": np.array([shape.rake or np.nan for shape in model.shapes]),
            "exponent": np.array([shape.exponent or np.nan for shape in model.shapes]),
        }
        return Table(
            (
                Column("structure", k.astype(float)),
                Column("type", np.array([shape.type for shape in model.shapes], dtype=object)[k]),
                *(Column(name, values[k]) for name, values in by_structure.items()),
                Column("first", names[first]),
                Column("second", names[second]),
                Column("sill", model.sills[k, first, second]),
            )
        )

    def figure(self, state: "JobState", variant: str | None = None, level: int | None = None) -> VariogramFigure:
        return VariogramFigure(
            "Linear model of coregionalization" if len(self.model.variables) > 1 else "Variogram model",
            self.model.variables,
            state.dataset.distance_label,
            state.dataset.dimensions,
            self.variograms.found if self.variograms else None,
            self.model,
        )
