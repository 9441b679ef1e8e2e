from dataclasses import replace

import pytest

import emstudio
from emstudio.data.roster import Student
from emstudio.explain.teaching import class_set
from emstudio.scenarios.scenario import scenario_of


def source(name, **options):
    return scenario_of(emstudio.fit(name, iterations=0, **options))


def drawn(like, students, seed=1):
    return [start.scenario for start in class_set.exercises(like, students, seed)]


def given(like, students, seed=1):
    return [
        str([each.data.sample.values, *each.data.sample.beside.values(), *each.start.values()])
        for each in drawn(like, students, seed)
    ]


def test_two_thousand_namesakes_get_different_exercises():
    students = [Student("Bo Li", repeat=at + 1) for at in range(2000)]
    assert len(set(given(source("linkage"), students))) == 2000


def test_one_who_draws_the_numbers_of_another_draws_again():
    assert len(set(given(source("two-coins"), [Student("Bo Li")] * 3))) == 3


def test_a_sheet_depends_on_the_seed_and_the_student_alone():
    like, students = source("graders"), [Student(name) for name in ("Ann", "Bo", "Cy")]
    before = given(like, students)
    assert given(like, [Student("Al"), *students[::-1]])[1:] == before[::-1]
    assert not set(given(like, students, seed=2)) & set(before)


def test_the_words_and_pins_are_those_of_the_source():
    students = [Student(str(at)) for at in range(5)]
    for each in drawn(source("graders", fix="sd:2"), students):
        assert (each.names, each.pins) == (("Alice", "Bob"), {("sd", 1)})
        assert each.start["mean"][0] > each.start["mean"][1]  # Alice is the generous one
    for each in drawn(source("two-coins"), students):
        assert each.start["weight"].tolist() == [0.5, 0.5]


@pytest.mark.parametrize(("k", "expected"), [(1, 2), (3, 3), (6, 3)])
def test_k_is_kept_where_it_suits_a_calculator(k, expected):
    like = source("galaxies", k=k, fix="sd")
    like = replace(like, words=replace(like.words, names=tuple("uvwxyz"[:k])))
    (made,) = drawn(like, [Student("Bo")])
    assert len(made.names) == made.k == expected
    assert made.pins == {("sd", j) for j in range(expected)}
    assert (f"K = {k} does not suit" in class_set.describe(like)) == (k != expected)


def test_hard_assignment_gets_two_components_however_lopsided_the_source():
    like = source("light-bulbs", hard=True, start={"weight": [0.2, 0.2, 0.6]}, fix="weight")
    assert drawn(like, [Student("Bo")])[0].k == 2
