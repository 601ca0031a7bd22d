"""REGIONALIZED PCA."""

from functools import partial
from typing import Any

from ...job.objects import StoredModel
from ..forms.fields import Choice
from ..forms.model_form import ModelForm


class _ModelViewForm(ModelForm):
    manual = "regionalized-pca"
    run_label = "Keep this figure"
    live = True
    needs = StoredModel, "Fit a model of several variables first (COREGIONALIZATION menu)."

    def build(self) -> None:
        self.add_object("model", "Model", StoredModel)
        self.add_name(lambda: self.title)


class StructuralCorrelationsForm(_ModelViewForm):
    title = "Structural correlations"
    intro = "How each pair of variables is correlated at each scale, beside the ordinary coefficient."
    makes = "structural_correlations"


class VarianceByScaleForm(_ModelViewForm):
    title = "Variance by scale"
    intro = "How much of each variable's variance lies in each structure."
    makes = "variance_by_scale"


class PcaForm(_ModelViewForm):
    title = "Principal components"
    intro = "Of one structure's sills, beside the ordinary ones. Keep the figure to map a factor."
    makes = "regionalized_pca"
    closes = True

    def build(self) -> None:
        self.add_object("model", "Model", StoredModel)
        self.add("structure", "Structure", Choice(self._structures, lambda: len(self._structures()) - 2))
        self.add("normed", "Of the", Choice({True: "Correlations (normed)", False: "Covariances (raw)"}))
        self.add("show", "Show", Choice({"circle": "The correlation circle", "table": "Eigenvalues and loadings"}))
        for key, text, first in (("_axes", "Across", 1), ("_up", "Up", 2)):
            self.add(key, text, Choice(self._factors, partial(int, first)), when=lambda: self.value("show") == "circle")
        self.add_name(
            lambda: "Ordinary PCA" if self.value("structure") is None else f"PCA of structure {self.value('structure')}"
        )

    def keys(self) -> dict[str, Any]:
        return {**self.values(), "axes": (self.value("_axes"), self.value("_up"))}

    def take(self, settings: dict[str, Any]) -> None:
        super().take(settings | dict(zip(("_axes", "_up"), settings.get("axes", ()), strict=False)))

    def _structures(self) -> dict[int | None, str]:
        return dict([*self.structures().items(), (None, "None: ordinary PCA")])

    def _factors(self) -> dict[int, str]:
        return {n: f"Factor {n}" for n in range(1, len(self.modelled()) + 1)}
