import numpy as np
from PySide6.QtCore import Qt

import emstudio
from emstudio.explain.pictures.marks import Line
from emstudio.models.markov.sequences import SEQUENCE
from emstudio.ui.kinds.markov.panel import MarkovPanel

X, WHO = [1, 8, np.nan, 9, 2, 7, 1.5], ["Ann", "Bob", "Ann", "Bob", "Ann", "Bob", "Ann"]


def test_sequences_stand_apart_and_no_line_crosses_a_gap_or_a_beginning(sit_down, qtbot):
    user = sit_down(emstudio.fit(X, markov=True, sequence=WHO, iterations=0))
    plot = user.find(MarkovPanel).series
    user.press("E")
    user.shown()
    assert [2, 1.5, 8, 9, 9, 7] in [list(line.y) for line in plot.picture.all(Line)]
    assert {"Ann", "Bob"} <= set(plot.texts)
    qtbot.mouseClick(plot.viewport(), Qt.MouseButton.LeftButton, pos=user.at(plot, 5, 5))
    assert "#2 (8) in sequence Bob" in user.words()


def test_a_file_with_gaps_is_opened_as_several_sequences(sit_down, tmp_path):
    path = tmp_path / "visits.csv"
    path.write_text("who,x,age\nAnn,1,5\nBob,8,6\nAnn,,7\nBob,9,7\nAnn,2,8\nBob,7,9\n")
    user = sit_down("geyser")
    user.open_file(path)
    fields = user.dialog.fields
    fields.switches["markov"].box.setChecked(True)
    fields.roles[SEQUENCE].choose("who")
    user.submit()
    assert "Each of the 2 sequences begins afresh. A gap is a step" in user.card
