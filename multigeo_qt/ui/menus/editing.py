"""FILE: changing the table and the job's list of objects."""

from ...core.errors import listed
from ...job.names import unused_name
from ...job.state import DATA
from ..controller import Controller
from ..forms.defaults import category_column, measured_variables
from ..forms.fields import Choice, OptionalText, Text, Ticks
from ..forms.form import Form

_TIME_WORDS = ("date", "time", "year", "month", "day", "campaign", "дата", "год")


def _users(names: list[str]) -> str:
    return f"Used by: {listed(names, 20)}." if names else "Nothing else uses it."


class _EditForm(Form):
    manual = "file"
    closes = True


class _ObjectForm(_EditForm):
    @classmethod
    def lacks(cls, controller: Controller) -> str:
        return super().lacks(controller) or ("" if len(controller.state.records) > 1 else "The job has only its table.")

    def build(self) -> None:
        names = Choice(lambda: [name for name in self.state.records if name != DATA], lambda: self.subject)
        self.add("what", "Object", names)
        self.add_note(lambda: _users(self.state.users(self.value("what"))))


class RenameForm(_ObjectForm):
    title = "Rename an object"
    intro = "Whatever uses it follows the new name."
    run_label = "Rename"
    makes = "rename"

    def build(self) -> None:
        super().build()
        self.add("to", "New name", Text(lambda: self.value("what")))


class DuplicateForm(_ObjectForm):
    title = "Duplicate an object"
    intro = "The copy can be changed without touching the original."
    run_label = "Duplicate"
    makes = "duplicate"

    def build(self) -> None:
        super().build()
        self.add(
            "name", "Name", Text(lambda: unused_name(f"{self.value('what')} copy", self.state.records.__contains__))
        )


class DeleteForm(_ObjectForm):
    title = "Delete an object"
    intro = "Results made from it stay, marked out of date. Undo brings it back."
    run_label = "Delete"
    makes = "delete"


class RenameVariableForm(_EditForm):
    title = "Name and unit of a variable"
    intro = "Models, formulas and figures follow the new name."
    run_label = "Change"
    makes = "rename_variable"

    def build(self) -> None:
        self.add("variable", "Variable", Choice(lambda: self.state.dataset.data.names))
        self.add("to", "Name", Text(lambda: self.value("variable")))
        self.add("unit", "Unit", Text(lambda: self.state.dataset.data[self.value("variable")].unit))


class DeleteVariableForm(_EditForm):
    title = "Delete a variable"
    intro = "Results made from it stay, marked out of date. Undo brings it back."
    run_label = "Delete"
    makes = "delete_variable"

    def build(self) -> None:
        self.add("variable", "Variable", Choice(self.columns))
        self.add_note(lambda: _users(self.state.column_users(self.value("variable") or "")))


class CoordinatesForm(_EditForm):
    title = "Coordinates and their system"
    intro = "The system is written into exported grids and GIS files. Naming it changes no number."
    run_label = "Set"
    makes = "set_coordinates"
    live = True

    def build(self) -> None:
        for n, (key, text) in enumerate({"x": "X (east)", "y": "Y (north)", "z": "Z (up)"}.items()):
            self.add(key, text, self._axis(n))
        self.add("crs", "System", Text(lambda: self.state.dataset.crs, "such as EPSG:2056"))

    def _axis(self, n: int) -> Choice:
        now = (*self.state.dataset.coordinates, None, None)[n]
        return Choice(lambda: ({None: "None"} if n else {}) | self.columns_of_numbers(), lambda: now)


class ProjectForm(_EditForm):
    title = "Project the coordinates"
    intro = "Adds the columns Easting and Northing, and takes them as the coordinates."
    run_label = "Project"
    makes = "project"
    live = True

    def build(self) -> None:
        self.add(
            "crs", "To system", OptionalText(placeholder="the samples' UTM zone"), tip="An EPSG code, such as 2056."
        )


class WidenForm(_EditForm):
    title = "One variable for each date"
    intro = "Turns a long table, with a row for each site and date, into one with a row for each site."
    run_label = "Reshape the table"
    makes = "widen_table"
    live = True
    previews_table = True

    def build(self) -> None:
        dataset = self.state.dataset
        dated = (name for name in self.columns() if name and any(word in name.casefold() for word in _TIME_WORDS))
        first = next(dated, category_column(dataset))
        self.add("by", "Dates in", Choice(self.columns, lambda: first))
        values = [column.name for column in measured_variables(dataset) if column.name != first][-1:]
        self.add("variables", "Values", Ticks(self.variables, lambda: values), wide=True)
        self.add("site", "Sites told by", Choice(lambda: {None: "Their coordinates"} | self.columns()))
