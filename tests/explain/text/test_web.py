from html.parser import HTMLParser

import pytest

from emstudio.explain.text.web import as_html


class Parsed(HTMLParser):
    def __init__(self, markdown):
        super().__init__()
        self.tags, self.attributes, self.text = set(), {}, ""
        self.feed(as_html(markdown, set()))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes |= dict(attributes)

    def handle_data(self, text):
        self.text += text


@pytest.mark.parametrize(
    ("markdown", "text"),
    [
        ("<script>x</script>", "<script>x</script>"),
        (r"$\text{</math><img src=x>}$", "</math><img"),
        (r"$\text{&#x3C;b&#x3E;}$", "<b>"),
        (r"$\href{https://example.org}{y}$", "y"),
        (r"$$\style{position:fixed}{y} \class{shown}{z}$$", "yz"),
        ("<file:///notes.txt>", "file:///notes.txt"),
        ("[here][far]\n\n[far]: //example.org/x", "here"),
        ("![there](https://example.org/x.png 'y')", "there"),
        ("| a |\n|--:|\n| b |", "b"),
    ],
)
def test_nothing_but_a_link_to_the_web_can_act(markdown, text):
    parsed = Parsed(markdown)
    assert text in parsed.text
    assert not parsed.tags & {"script", "img", "b"}
    assert not parsed.attributes.keys() & {"style", "src"}
    assert parsed.attributes.get("class") != "shown"
    assert ("href" in parsed.attributes) == markdown.startswith("![")


def test_a_formula_keeps_its_symbols_limits_and_colour():
    parsed = Parsed(r"$$\operatorname*{argmax}_\mu \sum_{i=1}^n {\color{tintb} a<b}$$")
    assert parsed.text.strip() == "argmaxμ∑i=1na<b"
    assert {"munder", "munderover"} <= parsed.tags
    assert parsed.attributes["class"] == "tint-1"
