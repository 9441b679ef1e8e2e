"""Labels that are spelt in several ways, and the export's way back to the file."""

import numpy as np
import pandas as pd
import pytest

from emstudio import fit
from emstudio.data.reading import Reading
from emstudio.data.text import table_from_text
from emstudio.explain.output.exports import export_data
from emstudio.models.parameters import quietly
from emstudio.scenarios.configuring import scenario_for, with_options
from emstudio.scenarios.edits import without_rows
from emstudio.scenarios.options import Options
from emstudio.scenarios.scenario import scenario_of
from emstudio.scenarios.storage import read_scenario, save_scenario

TEXT = 'Birds\nid,x\na,1.5\nb,\n\n"c\nd",2\n# remark\ne,7\nf,9\n'


@pytest.mark.parametrize("odd", ["Très small", "très  small", "tre\u0300s small", "très\xa0small"])
def test_labels_that_differ_only_in_spelling_are_one(odd):
    truth = [odd, "très small", "très small", "large", "large"]
    data = scenario_of(fit([1, 2, 3, 8, 9], truth=truth, iterations=0)).data
    assert data.labels.names == ("large", "très small")
    assert data.labels.codes.tolist() == [1, 1, 1, 0, 0]
    assert "taken for one" in data.notes[0]


def test_symbols_that_differ_only_in_case_stay_apart_with_a_note():
    data = scenario_of(fit(list("AaAaB"), family="categorical", iterations=0)).data
    assert data.sample.symbols == (("A", "B", "a"),)
    assert "kept apart: 'A' and 'a'" in data.notes[0]
    assert "'no' and 'no.'" in fit(["no", "no.", "yes"], family="categorical", k=1).warnings[0]


@pytest.fixture
def exported(tmp_path):
    def table(scenario):
        export_data(scenario, scenario.start, path := tmp_path / "out.csv")
        return pd.read_csv(path)

    return table


def from_file(tmp_path, text):
    (path := tmp_path / "in.csv").write_text(text)
    return scenario_of(fit(path, iterations=0))


def test_the_last_column_is_each_rows_line(tmp_path, exported):
    scenario = from_file(tmp_path, TEXT)
    for own in (scenario, with_options(scenario, Options(log=True))):
        table = exported(own)
        assert (table.columns[-1], table["line"].tolist()) == ("line", [3, 6, 9, 10])
    assert exported(from_file(tmp_path, "Line\n1\n5\n7\n")).columns[-1] == "source line"


def test_no_line_is_given_where_it_would_lead_to_no_file(tmp_path, exported):
    scenario = from_file(tmp_path, TEXT)
    save_scenario(scenario, saved := tmp_path / "mine.emstudio")
    for own in (
        read_scenario(saved),
        without_rows(scenario, np.array([0])),
        scenario_for([1, 2, 7], Options()),
        scenario_for(table_from_text("Pasted", TEXT, Reading(), quietly), Options()),
    ):
        assert "line" not in exported(own)
