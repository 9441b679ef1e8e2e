"""The colours against WCAG 2.1 AA, and as people with colour blindness see them."""

from itertools import combinations

import numpy as np
import pytest

from emstudio.explain.pictures.colours import channels, contrast
from emstudio.explain.pictures.look import DARK, LIGHT, Look
from emstudio.explain.pictures.sharing import each_colour, ink_on, shared_shades

# From Machado, Oliveira and Fernandes (2009), at full severity. They act on linear RGB.
VISION = {
    "typical": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
both_themes = pytest.mark.parametrize("theme", [LIGHT, DARK], ids=["light", "dark"])


def lab(colour, vision="typical"):
    rgb = np.array(channels(colour)) / 255
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    xyz = TO_XYZ @ (VISION[vision] @ linear).clip(0, 1) / TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def test_contrast_is_the_ratio_that_wcag_defines():
    assert contrast("#000000", "#ffffff") == pytest.approx(21)
    assert contrast("#ffffff", "#767676") == pytest.approx(4.54, abs=0.005)


@both_themes
def test_marks_have_a_contrast_of_3_and_words_one_of_4_and_a_half(theme):
    look = Look(theme)
    for j, colour in enumerate(theme.components):
        assert contrast(colour, theme.card) >= 3, j
        assert contrast(ink_on(colour), colour) >= 4.5, j
    words = [*map(look.ink, range(len(theme.components))), theme.text, theme.muted]
    for ground in (theme.card, theme.window, theme.glow):
        assert min(contrast(ink, ground) for ink in words) >= 4.5, ground
    others = theme.accent, theme.warning, theme.bound, theme.path, theme.right, theme.wrong
    assert min(contrast(ink, theme.card) for ink in others) >= 4.5


@both_themes
@pytest.mark.parametrize("vision", VISION)
def test_no_two_components_look_alike(theme, vision):
    for one, other in combinations(theme.components, 2):
        assert np.linalg.norm(lab(one, vision) - lab(other, vision)) > 15, (one, other)


@both_themes
def test_a_row_that_two_components_share_does_not_pass_for_a_thirds(theme):
    share, own = np.linspace(0, 1, 41), np.array([*map(lab, theme.components[:3])])
    for plain in (theme.faint, theme.muted):
        for third in range(3):
            r = np.insert([share, 1 - share], third, 0, axis=0)
            for colour in each_colour(shared_shades(Look(theme), r, 1, plain)):
                apart = np.linalg.norm(np.vstack([own, lab(plain)]) - lab(colour), axis=1)
                assert apart.argmin() != third
