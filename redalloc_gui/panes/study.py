"""The line above the system's tree: the kind of study, the form of the failure data, and what the whole study needs."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, Signal

from redalloc.checks.components import NO_TIME
from redalloc.errors import Fault
from redalloc.models import failure_data
from redalloc.models.failure_data import Form
from redalloc.models.measures import MEASURES, measure_for
from redalloc.problem import fields
from redalloc.problem.fields import Field
from redalloc.problem.figures import plural
from redalloc_gui.editing import columns
from redalloc_gui.editing.document import Document
from redalloc_gui.editing.failure_forms import rereading_note
from redalloc_gui.editing.study import Study, with_measure
from redalloc_gui.editing.system_model import SystemModel
from redalloc_gui.theme import theme
from redalloc_gui.widgets.flow import Flow
from redalloc_gui.widgets.inputs import Choice, FieldEdit
from redalloc_gui.widgets.labels import tip

_ROW_BY_ROW = "Row by row"


class StudyBar(Flow):
    """`noted` carries what a choice did besides. `rows_differ` asks for the column with each row's form."""

    noted = Signal(str)
    rows_differ = Signal()

    def __init__(self, document: Document, model: SystemModel) -> None:
        super().__init__()
        self._document, self._model = document, model
        self._forms: list[Form] = []
        self.measure = Choice("Study", [each.study for each in MEASURES.values()])
        for at, each in enumerate(MEASURES.values()):
            self.measure.setItemData(at, tip(each.help), Qt.ItemDataRole.ToolTipRole)
        self.measure.activated.connect(self._choose_measure)
        self.form = Choice("Form of the failure data")
        self.form.setToolTip(tip("How you give each unit's failure data. Numbers stay as typed, and are read anew."))
        self.form.activated.connect(self._choose_form)
        for control, text in ((self.measure, "Study"), (self.form, "Data")):
            control.fits_choice = True
            self.add(control, text)
            self.offer(control, True)
        self.boxes = {field: FieldEdit(field, 6) for field in fields.PROJECT_FIELDS}
        for field, box in self.boxes.items():
            self.add(box, field.label)
            box.committed.connect(partial(self._set, field))
        model.rearranged.connect(self._refresh)
        theme.changed.connect(self._refresh)
        self._refresh()

    def commit(self) -> None:
        for box in self.boxes.values():
            box.commit()

    def _refresh(self) -> None:
        model, baseline = self._model, self._document.baseline
        study, measure = model.study, model.study.measure
        self.measure.setCurrentIndex(list(MEASURES).index(measure.key))
        self.measure.mark(baseline is not None and measure_for(baseline.base) is not measure)
        self.measure.setToolTip(tip(measure.help))
        self._forms = [form for form in failure_data.FORMS if form in measure.forms or form in model.forms]
        chosen = len(self._forms) if columns.FORM in model.columns else self._forms.index(next(iter(model.forms)))
        self.form.offer([*(form.label for form in self._forms), _ROW_BY_ROW], chosen)
        for field, box in self.boxes.items():
            value, is_time = getattr(study.problem, field.key), field is fields.MISSION_TIME
            is_used = _uses_time(study, model.forms) if is_time else study.takes(field.key)
            text = (is_time and measure.time_label) or field.prompt or field.label
            self.offer(box, is_used or value is not None, text + f" ({field.unit})" * bool(field.unit))
            change = baseline.note_on(baseline.base, study.problem, field.key) if baseline else ""
            is_needed = bool(study.overhaul_faults) if study.is_voted else is_used
            box.show_value(value, required=is_time and is_needed, change=change)
        self.lay_out()

    def _choose_measure(self, at: int) -> None:
        self.commit()
        problem, measure = self._document.problem, list(MEASURES.values())[at]
        if problem.measure != measure.key:
            self._document.edit("Change Study", with_measure(problem, measure))
            parts = self._model.study.parts
            if unsuited := sum(failure_data.form_of(part) not in measure.forms for part in parts):
                rows = f"The failure data of {plural(unsuited, 'row')} does not suit this study, and was left as it is."
                self.noted.emit(f"{rows} Choose another form under Data and type the numbers in that, or undo.")

    def _choose_form(self, at: int) -> None:
        if at == len(self._forms):
            self.rows_differ.emit()
            return
        form, before = self._forms[at], self._model.study.parts
        self._model.set_form(form)
        self.noted.emit(rereading_note(before, form))

    def _set(self, field: Field, _: str) -> None:
        problem = replace(self._document.problem, **{field.key: self.boxes[field].value()})
        self._document.edit(f"Change {field.label.title()}", problem)

    def show_fault(self, fault: Fault) -> bool:
        """Goes to the control at fault. False if that is not one of these."""
        lacks_time = fault.cause.startswith(NO_TIME) or (fault.field, fault.cause) in self._model.study.overhaul_faults
        key = fields.MISSION_TIME.key if lacks_time else fault.field
        controls = {"measure": self.measure} | {field.key: box for field, box in self.boxes.items()}
        if key in controls:
            self.offer(controls[key], True)
            controls[key].setFocus()
        return key in controls


def _uses_time(study: Study, forms: set[Form]) -> bool:
    """Plain probabilities need none."""
    timeless = {failure_data.PROBABILITY, failure_data.RELIABILITY}
    return bool(study.measure.time_label) and not forms <= timeless
