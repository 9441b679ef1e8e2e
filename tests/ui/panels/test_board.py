import numpy as np
from PySide6.QtGui import QImage

from emstudio.ui.panels.exhibit_panel import ExhibitPanel
from tests.support import with_lesson
from tests.ui.lessons import begin, turn_to


def test_a_table_is_centred_and_a_wide_one_is_not_cut_off(sit_down, tmp_path):
    pages = (
        f"title = 'T'\ntext = '''a\n```board\n| {cell} | {cell} |\n|--|--|\n```\n'''"
        for cell in ("narrow", "wide " * 8)
    )
    user = sit_down(with_lesson(tmp_path, *pages))
    user.window.setFixedSize(1280, 720)
    begin(user)
    for number in (1, 2):
        turn_to(user, number)
        image = user.find(ExhibitPanel).grab().toImage()
        image = image.convertToFormat(QImage.Format.Format_Grayscale8)
        greys = np.reshape(image.constBits(), (image.height(), -1))[8:-8, 8 : image.width() - 8]
        ink = np.flatnonzero(np.ptp(greys, axis=0) > 60)
        left, right = ink[0], greys.shape[1] - ink[-1]
        assert abs(left - right) < 8
