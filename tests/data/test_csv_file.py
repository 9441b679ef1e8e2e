import pytest

from emstudio import InputError, fit

VALUES = [1.5, 2.5, 2.0, 8.0, 9.5, 9.0]
ROWS = "\n".join(map(str, VALUES))


def fitted(tmp_path, content, **options):
    path = tmp_path / "data.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return fit(path, iterations=3, **options)


@pytest.mark.parametrize(
    "content",
    [
        f"x\n{ROWS}\n",
        ROWS,
        f"\ufeffx\n{ROWS}".replace("\n", "\r\n"),
        f"x\n{ROWS}".replace("\n", "\r"),
        f"x\n{ROWS}".encode("utf-16"),
        f"x\nNA\n{ROWS}\n\n",
        ",x,who\n" + "\n".join(f'{i},{x},"a, b"' for i, x in enumerate(VALUES)),
    ],
)
def test_a_clean_file_gives_the_fit_of_its_numbers(tmp_path, content):
    assert fitted(tmp_path, content).log_likelihood == fit(VALUES, iterations=3).log_likelihood


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "is empty"),
        ("x\n", {}, "no rows"),
        ("a,b\n1,2\n3,5\n", {}, "'a', 'b'. Pick one with --column"),
        ("a,b\n1,2\n3,5\n", {"column": "c"}, "no column 'c'"),
        ("x\n1\n2\n3o\n", {}, "Line 4, column 'x': '3o' is not a number"),
        ("x\n1,5\n2,5\n", {}, "Line 2 has 2 comma-separated cells"),
        ("x\n1\ninf\n2\n", {}, "Line 3 has inf"),
        ("x\n4\n4\n", {}, "Every value is 4"),
        ("x\n1\n0\n2\n", {"family": "gamma"}, "Line 3 has 0, but the gamma"),
        ("x\n1\n11\n", {"family": "binomial", "trials": 10}, "Line 3 has 11 out of 10"),
        ("x\n1\n2\n", {"family": "binomial"}, "needs --trials"),
        ("who\nAl\nBo\n", {}, "No column holds numbers"),
        (b"x\n1\n\xe9\n", {}, "Line 3 is not UTF-8"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause_and_the_place(tmp_path, content, options, message):
    with pytest.raises(InputError, match=message):
        fitted(tmp_path, content, **options)
