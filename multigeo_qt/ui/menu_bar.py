"""The menus. Every item is declared once, with what it lacks when it cannot be used."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar

from ..bundled import RESOURCES
from ..job.examples import EXAMPLES
from .forms.form import Form
from .help import show_about
from .job_tree import show_folder
from .menus import (
    choosing,
    coregionalization,
    design,
    editing,
    estimation,
    exporting,
    importing,
    maps,
    new_variable,
    pca,
    probabilities,
    simulation,
    statistics,
    subsets,
    validation,
    variography,
)
from .widgets import caption, tool_tip

if TYPE_CHECKING:
    from .window import MainWindow

Key = QKeySequence.StandardKey


class MenuBar(QMenuBar):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, self._controller = window, window.controller
        self._conditions: dict[QAction, Callable[[], str]] = {}
        self._forms: dict[str, type[Form]] = {}  # by the step that each can be filled from
        self._add_file_menu(self._menu("&FILE"))
        self._tools(
            self._menu("&NEW VARIABLE"),
            new_variable.FormulaForm,
            new_variable.TransformForm,
            new_variable.IndicatorForm,
            new_variable.ExtractForm,
        )
        self._add_statistics_menu(self._menu("&STATISTICS"))
        self._tools(
            self._menu("&COREGIONALIZATION"),
            coregionalization.VariogramsForm,
            coregionalization.FitModelForm,
            coregionalization.DefineModelForm,
            None,
            variography.VariogramMapForm,
            variography.CloudForm,
            variography.HScatterForm,
            variography.CrossCovarianceForm,
            variography.SumAndDifferenceForm,
            variography.ShapesForm,
        )
        self._tools(
            self._menu("REGIONALIZED &PCA"), pca.StructuralCorrelationsForm, pca.VarianceByScaleForm, pca.PcaForm
        )
        self._add_estimate_menu(self._menu("&ESTIMATE"))
        self._tools(
            self._menu("CROSS-&VALIDATION"),
            validation.CrossValidateForm,
            validation.CompareValidationsForm,
            validation.AddColumnForm,
            None,
            choosing.RankVariablesForm,
            choosing.CompareModelsForm,
        )
        menu = self._menu("&HELP")
        self._item(menu, "Manual", partial(window.show_manual, "index"))
        self._item(menu, "Tutorial", partial(window.show_manual, "tutorial"))
        self._item(menu, "Help on this tool", window.show_help, keys=QKeySequence("F1"))
        menu.addSeparator()
        self._item(menu, "About", lambda: show_about(window))
        for signal in (self._controller.opened, self._controller.changed, self._controller.steps.busy_changed):
            signal.connect(self._refresh)
        self._controller.selection.changed.connect(self._enable)
        window.tabs.currentChanged.connect(self._enable)
        self._refresh()

    def _add_file_menu(self, menu: QMenu) -> None:
        window, controller, files = self._window, self._controller, self._window.files
        self._item(menu, "New job from a table…", files.choose_table, keys=Key.New)
        self._item(menu, "New job from the clipboard", files.paste_table, keys=QKeySequence("Ctrl+Shift+V"))
        self._item(menu, "Open a job…", files.choose_job, keys=Key.Open)
        self._recent = menu.addMenu("Open a recent job")
        examples = menu.addMenu("Open an example")
        for example in EXAMPLES:
            self._item(examples, example.name, partial(files.open_example, example.name))
        self._item(examples, "Jura: the table alone", partial(files.open_path, RESOURCES / "examples" / "jura.csv"))
        self._item(menu, "Close the job", lambda: files.open_job(None), self._lacks_job)
        menu.addSeparator()
        self.undo = self._item(menu, "Undo", lambda: controller.travel(-1), partial(self._lacks_step, False), Key.Undo)
        self.redo = self._item(menu, "Redo", lambda: controller.travel(1), partial(self._lacks_step, True), Key.Redo)
        self.redo.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
        menu.addSeparator()
        self._tools(
            self._menu("Add to the job", menu),
            importing.JoinTableForm,
            importing.ImportGridForm,
            importing.ImportPolygonsForm,
        )
        self._tools(
            self._menu("The table", menu),
            editing.RenameVariableForm,
            editing.DeleteVariableForm,
            None,
            editing.CoordinatesForm,
            editing.ProjectForm,
            None,
            editing.WidenForm,
            importing.ReplaceTableForm,
        )
        objects = self._menu("Objects", menu)
        self._item(objects, "Inspect the object on view", window.inspect, self._lacks_object)
        self._tools(objects, editing.RenameForm, editing.DuplicateForm, editing.DeleteForm, None, subsets.KeepSideForm)
        menu.addSeparator()
        self._tools(
            menu, exporting.ExportFigureForm, exporting.ExportGridForm, exporting.ExportTableForm, exporting.ReportForm
        )
        self._item(menu, "Copy the figure", window.copy_figure, self._lacks_figure, QKeySequence("Ctrl+Shift+C"))
        self._item(menu, "Print the figure…", window.print_figure, self._lacks_figure, Key.Print)
        menu.addSeparator()
        self._tools(menu, exporting.ExportJobForm)
        self._item(menu, "Import a job…", files.choose_archive)
        self._item(menu, "Save the history as a recipe…", files.save_recipe, partial(Form.lacks, controller))
        self._item(menu, "Run a recipe…", files.run_recipe)
        menu.addSeparator()
        self._item(menu, "Show the job's folder", lambda: show_folder(controller.state.folder), self._lacks_job)
        self._item(menu, "Choose the JOBS folder…", files.choose_jobs_folder)
        self._item(menu, "Quit", window.close, keys=QKeySequence("Ctrl+Q"))

    def _add_statistics_menu(self, menu: QMenu) -> None:
        self._tools(menu, statistics.SampleMapForm, statistics.CoverageMapForm, None)
        self._tools(
            menu, statistics.HistogramForm, statistics.CumulativeForm, statistics.QQForm, statistics.BoxPlotForm
        )
        self._tools(menu, statistics.SummaryForm, None)
        self._tools(menu, statistics.ScatterPlotForm, statistics.ScatterMatrixForm, statistics.CorrelationsForm, None)
        self._tools(menu, statistics.NetworkForm, statistics.OverlapForm, new_variable.DeclusterForm, None)
        self._tools(menu, subsets.SelectByFormulaForm, subsets.SelectByPolygonsForm)
        selection, lacks_data = self._controller.selection, partial(Form.lacks, self._controller)
        self._item(menu, "Invert the selection", selection.invert, lacks_data)
        self._item(menu, "Clear the selection", lambda: selection.set(None), lacks_data, QKeySequence("Ctrl+Shift+A"))
        self._tools(menu, subsets.SaveSelectionForm, subsets.CombineSubsetsForm)
        self._item(menu, "Draw a polygon", self._window.draw_polygon, lacks_data)

    def _add_estimate_menu(self, menu: QMenu) -> None:
        self._tools(menu, choosing.AutoEstimateForm, estimation.EstimateForm, estimation.FactorialForm, None)
        self._tools(menu, probabilities.ProbabilityMapForm, probabilities.CheckProbabilitiesForm, None)
        self._tools(menu, simulation.SimulateForm)
        self._tools(
            self._menu("From a simulation", menu),
            simulation.CheckSimulationForm,
            simulation.SummarizeForm,
            simulation.ExceedanceForm,
            simulation.AreaAboveForm,
            simulation.PolygonMeansForm,
        )
        self._tools(menu, None, design.ProposeSitesForm, design.MoveSiteForm, design.RankStationsForm, None)
        self._tools(menu, maps.MapForm, maps.CompareMapsForm, maps.WeightsForm)

    def _menu(self, title: str, parent: QMenu | None = None) -> QMenu:
        menu = (parent or self).addMenu(title)
        menu.setToolTipsVisible(True)
        return menu

    def _item(
        self,
        menu: QMenu,
        text: str,
        action: Callable[[], object],
        lacks: Callable[[], str] | None = None,
        keys: QKeySequence | Key | None = None,
    ) -> QAction:
        item = menu.addAction(caption(text))
        item.triggered.connect(lambda: action())
        if keys is not None:
            item.setShortcut(keys)
        if lacks is not None:
            self._conditions[item] = lacks
        return item

    def _tools(self, menu: QMenu, *forms: type[Form] | None) -> None:
        """None is a separator."""
        for form in forms:
            if form is None:
                menu.addSeparator()
                continue
            self._item(
                menu, f"{form.title}…", partial(self._window.open_tool, form), partial(form.lacks, self._controller)
            )
            self._forms.setdefault(form.makes, form)

    def _lacks_job(self) -> str:
        return "" if self._controller.job else "No job is open."

    def _lacks_object(self) -> str:
        return "" if self._window.tabs.subject else "Open an object first, by clicking it in the job's tree."

    def _lacks_figure(self) -> str:
        return "" if self._controller.job and self._window.tabs.count() else "No figure is on view."

    def _lacks_step(self, forward: bool) -> str:
        if self._controller.steps.busy:
            return "Wait for the running step, or cancel it."
        history = self._controller.state.history if self._controller.job else None
        has_one = history is not None and (history.undone if forward else history.done)
        return "" if has_one else f"There is no step to {'redo' if forward else 'undo'}."

    def form_for(self, step: Mapping[str, Any]) -> type[Form] | None:
        """The form that can take over a step's settings."""
        if step["do"] == "subset":
            ways = {
                "formula": subsets.SelectByFormulaForm,
                "polygons": subsets.SelectByPolygonsForm,
                "subsets": subsets.CombineSubsetsForm,
            }
            return next((form for key, form in ways.items() if key in step), None)
        return self._forms.get(step["do"])

    def _enable(self) -> None:
        for item, lacks in self._conditions.items():
            reason = lacks()
            item.setEnabled(not reason)
            item.setToolTip(tool_tip(reason))

    def _refresh(self) -> None:
        self._enable()
        self._recent.clear()
        for folder in self._controller.preferences.recent_jobs:
            self._item(self._recent, folder.name, partial(self._window.files.open_job, folder))
        self._recent.setEnabled(not self._recent.isEmpty())
