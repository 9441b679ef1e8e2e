import io
import sys

import pytest

from emstudio.cli import main


@pytest.mark.parametrize(
    ("name", "source", "chosen", "expected"),
    [
        ("stdout", "linkage", "", "θ".encode()),
        ("stderr", "θ.csv", "", "θ.csv".encode()),
        ("stdout", "linkage", "cp1252", rb"\u03b8"),
    ],
)
def test_redirected_output_is_utf_8_unless_python_is_told_otherwise(
    monkeypatch, name, source, chosen, expected
):
    as_on_windows = io.TextIOWrapper(file := io.BytesIO(), "cp1252", write_through=True)
    monkeypatch.setenv("PYTHONIOENCODING", chosen)
    monkeypatch.setattr(sys, name, as_on_windows)
    main(["fit", source])
    assert expected in file.getvalue()
