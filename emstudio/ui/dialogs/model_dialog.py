"""Family, K, start and stop rule."""

from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QSpinBox, QWidget

from emstudio.engine.stopping import DEFAULT_TOLERANCE
from emstudio.explain.core.objective import objective_of
from emstudio.models.catalogue import DECLARATIONS, SWITCHES
from emstudio.models.prior import PRIOR
from emstudio.scenarios.options import Options
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.dialogs.data_fields import DataFields
from emstudio.ui.dialogs.form import Form
from emstudio.ui.dialogs.option_entries import SettingEntry
from emstudio.ui.kit.entries import choices, typed_number
from emstudio.ui.kit.widgets import column, label

ON_SCREEN = ""
STARTS = {
    ON_SCREEN: "The parameters on screen",
    "quantiles": "At the quantiles",
    "kmeans++": "By k-means++",
    "random": "At random",
}
LARGEST_WHOLE = 2**31 - 1


class ModelDialog(Form):
    """Asks for the family, K, start and stop rule of a new run on the same data."""

    def __init__(self, parent: QWidget, scenario: Scenario) -> None:
        super().__init__(parent, "Model", "Start again")
        self._now, rule = scenario.declared, scenario.rule
        # Side by side, because in one column they can be taller than a small screen.
        fitted = QFormLayout(verticalSpacing=self.form.verticalSpacing())
        self.side.addLayout(column(label("What is fitted", role="heading"), fitted, None))
        self.side.setContentsMargins(0, 0, 18, 0)
        self.entries.insertWidget(0, label("How EM runs", role="heading"))
        self.entries.addStretch(1)
        self.fields = DataFields(fitted, scenario.data.table, scenario)
        self.start = choices(STARTS)
        self.seed = QSpinBox(maximum=LARGEST_WHOLE)
        rules = {
            "likelihood": f"Little {objective_of(scenario).short_name} is left to gain",
            "parameters": "The parameters stop moving",
        }
        self.stop = choices(rules, rule.on)
        self.tolerance = QLineEdit(f"{rule.tolerance:g}")
        self.limit = QSpinBox(minimum=1, maximum=LARGEST_WHOLE)
        self.limit.setValue(min(rule.max_iterations, LARGEST_WHOLE))
        self.guard = QCheckBox("&Guard against collapse")
        self.guard.setToolTip("Keep a component from shrinking onto a single value")
        self.guard.setChecked(scenario.guard)
        options = dict.fromkeys(option for each in DECLARATIONS for option in each.settings)
        self.settings = {
            option: SettingEntry(self.form, option, scenario.settings.get(option.key))
            for option in options
            if option.label and option.key not in SWITCHES and option not in self.fields.forms
        }
        self.form.addRow("&Start", self.start)
        self.form.addRow("S&eed", self.seed)
        self.form.addRow("Stop &when", self.stop)
        self.form.addRow("T&olerance", self.tolerance)
        self.form.addRow("Iteration &limit", self.limit)
        self.form.addRow("", self.guard)
        self.own = self.add_way_out(
            "Edit the te&xt…" if self._now.choose_columns else "T&ype a model…"
        )
        self.fields.changed.connect(self._offer_what_applies)
        self.start.currentIndexChanged.connect(self._offer_what_applies)
        self.stop.currentIndexChanged.connect(self._suggest_tolerance)
        self._offer_what_applies()

    @property
    def needs_typing(self) -> bool:
        """Whether the chosen model is one that the user has yet to write."""
        declared = self.fields.declared
        return declared.tailor is not None and declared.name != self._now.name

    def options(self) -> Options:
        declared = self.fields.declared
        settings = {
            option.key: option in declared.options and entry.value
            for option, entry in self.settings.items()
        }
        return self.fields.options().but(
            init=self.start.currentData() or None,
            seed=self.seed.value(),
            stop=self.stop.currentData(),
            tol=typed_number(self.tolerance.text(), "The tolerance"),
            max_iterations=self.limit.value(),
            guard=self.guard.isChecked(),
            prior=None if declared.takes(PRIOR) else 0,
            **settings,
        )

    def _offer_what_applies(self) -> None:
        """The parameters on screen cannot start another model."""
        offered = self.start.findData(ON_SCREEN) == 0
        if self.fields.keeps_the_model() and not offered:
            self.start.insertItem(0, STARTS[ON_SCREEN], ON_SCREEN)
        elif offered and not self.fields.keeps_the_model():
            self.start.removeItem(0)
        for option, entry in self.settings.items():
            entry.offer(option in self.fields.declared.options)
        self.ok.setText("Type it…" if self.needs_typing else "Start again")
        self.own.setHidden(self.needs_typing)
        self.seed.setEnabled(self.start.currentData() in ("kmeans++", "random"))

    def _suggest_tolerance(self) -> None:
        self.tolerance.setText(f"{DEFAULT_TOLERANCE[self.stop.currentData()]:g}")
