import pytest

import emstudio
from emstudio.scenarios.mixture.edits import with_component, without_component
from emstudio.scenarios.naming import TITLE, BadName, Name, Named, renamed, renamed_alike
from emstudio.scenarios.scenario import scenario_of

FIRST, SECOND = Name(Named.COMPONENT, 0), Name(Named.COMPONENT, 1)
NOUN = Name(Named.COMPONENT_NOUN)


def scenario(name="two-gaussians"):
    return scenario_of(emstudio.fit(name, iterations=0))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        (TITLE, " \t", "The title cannot be empty."),
        (TITLE, "x" * 81, "The title can have at most 80 characters, not 81."),
        (FIRST, "\u200b\x00", "The new name of Short cannot be empty."),
        (FIRST, " long ", "Two components cannot both be called “long”."),
        (Name(Named.COLUMN, 1), "Length", "Two columns cannot both be called “Length”."),
        (Name(Named.COLUMN, 1), "", "The name of column 2 cannot be empty."),
        (
            Name(Named.OBSERVATION_NOUN, 1),
            "",
            "The word for an observation, in the plural, cannot be empty.",
        ),
    ],
)
def test_a_refusal_says_why_and_where(name, text, message):
    with pytest.raises(BadName) as refusal:
        renamed(scenario("old-faithful"), {name: text})
    assert (str(refusal.value), refusal.value.name) == (message, name)


def test_names_can_be_swapped_and_are_put_on_one_line():
    old = scenario("old-faithful")
    assert renamed(old, {FIRST: "Long", SECOND: "Short"}).names == ("Long", "Short")
    assert renamed(old, {FIRST: " very\n\tshort\x07 \ud83d"}).names == ("very short", "Long")
    assert renamed(old, {FIRST: "Short "}) is old


def test_numbered_components_follow_their_noun_and_named_ones_stay():
    numbered = renamed(scenario(), {NOUN: "RNA type"})
    assert (numbered.names, numbered.words.names) == (("RNA type 1", "RNA type 2"), ())
    mixed = renamed(renamed(scenario(), {FIRST: "rNA type 3"}), {NOUN: "RNA type"})
    assert with_component(mixed, 3.0).names == ("rNA type 3", "RNA type 2", "RNA type 4")


def test_a_rename_reaches_another_scenario_by_the_old_names_and_makes_no_twins():
    both = scenario("old-faithful")
    long = without_component(both, 0)
    assert renamed_alike(both, long, renamed(long, {FIRST: "Slow"})).names == ("Short", "Slow")
    assert renamed_alike(both, long, renamed(long, {FIRST: "Short"})).names == ("Short", "Long")
