import io
import json
import runpy
from base64 import b64decode
from dataclasses import replace
from pathlib import Path

import pytest
from PIL import Image
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from emstudio.scenarios import storage
from emstudio.scenarios.sources import shelves
from tests.support import EXPECTED

A, B = zip(*(state["parameters"]["p"] for state in EXPECTED["two-coins"]["trace"]), strict=True)
"""The coins' chances, by iteration. The words give only A's, so B's is from the figure."""


class Reader:
    """Works a page in the browser, and reads what it shows."""

    def __init__(self, browser):
        self.browser, self.opened = browser, set()

    def open(self, path, page="", width=1280, motion="reduce", script=True):
        send = self.browser.execute_cdp_cmd
        screen = {"width": width, "height": 700, "deviceScaleFactor": 1, "mobile": width < 600}
        send("Emulation.setDeviceMetricsOverride", screen)
        wish = {"name": "prefers-reduced-motion", "value": motion}
        send("Emulation.setEmulatedMedia", {"features": [wish]})
        send("Emulation.setScriptExecutionDisabled", {"value": not script})
        self.opened.add(path.as_uri())
        self.browser.get(path.as_uri() + page)

    def all(self, selector):
        found = self.browser.find_elements(By.CSS_SELECTOR, selector)
        return [element for element in found if element.is_displayed()]

    def click(self, selector, text=""):
        next(element for element in self.all(selector) if text in element.text).click()

    def press(self, *keys):
        ActionChains(self.browser).send_keys(*keys).perform()

    @property
    def words(self):
        """All that is in sight, also in the figure."""
        return self.browser.execute_script("return document.body.innerText")

    def sees(self, *texts):
        wait = WebDriverWait(self.browser, 10, 0.02)
        return wait.until(lambda _: all(text in self.words for text in texts), f"no {texts}")

    def fonts(self, selector):
        """Those that the browser really draws with, and whether each came in the file."""
        send = self.browser.execute_cdp_cmd
        self.browser.execute_script("return document.fonts.ready.then(() => null)")
        send("DOM.enable", {})
        send("CSS.enable", {})
        root = send("DOM.getDocument", {})["root"]["nodeId"]
        nodes = send("DOM.querySelectorAll", {"nodeId": root, "selector": selector})["nodeIds"]
        return {
            (font["postScriptName"], font["isCustomFont"])
            for node in nodes
            for font in send("CSS.getPlatformFontsForNode", {"nodeId": node})["fonts"]
        }

    def requests(self):
        events = (
            json.loads(it["message"])["message"] for it in self.browser.get_log("performance")
        )
        sent = (it["params"] for it in events if it["method"] == "Network.requestWillBeSent")
        return {it["request"]["url"] for it in sent if it["documentURL"].startswith("file:")}


@pytest.fixture
def reader(chromium):
    """Whatever a test does, the page must ask for nothing, and break no rule of its policy."""
    chromium.get("about:blank")
    yield (reader := Reader(chromium))
    assert {url for url in reader.requests() if not url.startswith("data:")} == reader.opened
    assert chromium.get_log("browser") == []


def test_a_stretch_plays_and_then_the_keys_step_through_it_and_turn_pages(reader, web_page):
    reader.open(web_page, motion="no-preference")
    reader.sees(f"reaches {A[1]:.3f}", "Iteration 1, after the M-step", f"{B[1]:.2f}")
    reader.press(Keys.LEFT)
    reader.sees("Iteration 1, after the E-step", f"{A[0]:.2f}")
    assert f"{B[1]:.2f}" not in reader.words
    reader.press(Keys.RIGHT, Keys.RIGHT)
    reader.sees("Will it rise?", "2 of 4")
    assert reader.browser.current_url.endswith("#page-2")
    reader.press(Keys.PAGE_UP)
    reader.sees("1 of 4", "after the M-step")


def test_words_and_figures_are_drawn_in_the_font_that_the_page_holds(reader, web_page):
    reader.open(web_page, "#page-2")
    reader.click(".choice", "Fall")
    reader.sees("r = w", f"{B[2]:.2f}")
    assert reader.fonts("h1, h2, footer button, text") == {
        ("DejaVuSans", True),
        ("DejaVuSans-Bold", True),
    }
    assert reader.fonts("code") == {("DejaVuSansMono", True)}


def test_a_prediction_gives_nothing_away_and_then_marks_a_wrong_choice(reader, web_page):
    reader.open(web_page, "#page-2")
    reader.sees("Will it rise?", f"{A[1]:.2f}")
    assert not any(it in reader.words for it in (f"{A[2]:.2f}", "tempt", "r = w"))
    assert not reader.all(".stepper button, .right, .wrong")
    reader.click(".choice", "Fall")
    reader.sees("Will it rise?", "The tails tempt.", f"It goes to {A[2]:.3f}", f"{B[2]:.2f}")
    assert [it.text for it in reader.all(".wrong.guess, .right")] == ["Fall", "Rise"]
    assert [it.text for it in reader.all("pre")] == ["r = w * f  # </pre><script>"]


def test_a_phone_steps_by_tap_and_shows_a_task_and_then_its_outcome(reader, web_page):
    reader.open(web_page, width=375)
    reader.sees(f"{B[1]:.2f}")
    reader.click(".drawing")
    reader.sees("The start")
    reader.click(".step-on")
    reader.sees("after the E-step")
    for button in ("Next", "Show the answer", "Next"):
        reader.click("footer button", button)
    reader.sees("set for the EM Studio app", "0.60")
    assert "0.97" not in reader.words
    reader.click("footer button", "Show me")
    reader.sees("Now it is 0.97.")
    WebDriverWait(reader.browser, 20).until(lambda _: reader.words.count("0.97") > 1)
    (drawing,) = reader.all(".drawing > svg")
    assert float(drawing.get_dom_attribute("width")) < 1.15 * drawing.size["width"]
    assert reader.browser.execute_script("return document.documentElement.scrollWidth") == 375


def test_words_stay_words_and_keep_their_colours_meanings_and_working(reader, web_page):
    reader.open(web_page)
    reader.sees("Week 3 </title><b>&", "Played <img src=x>")
    assert [it.get_property("innerHTML") for it in reader.all("math")] == [
        "<mrow><mrow><mrow><mi>μ</mi></mrow></mrow></mrow>"
    ]
    assert reader.browser.title == "Week 3 </title><b>&"
    links = [it.get_dom_attribute("href") for it in reader.all("a")]
    assert links == ["#term-e-step", "https://example.org/a?b=1"]
    assert (
        reader.all("mark")[0].value_of_css_property("background-color") == "rgba(255, 240, 160, 1)"
    )
    inks = {reader.all(it)[0].value_of_css_property("color") for it in (".opening b", ".opening p")}
    assert len(inks) == 2
    assert "long way round" not in reader.words
    reader.click("summary", "Show the working")
    reader.sees("The long way round.")
    assert not reader.all("aside")
    reader.click(".term")
    assert reader.all("aside")[0].text.startswith("E-step.")


def test_a_picture_is_its_pixels_alone_and_notes_are_left_out(reader, web_page):
    reader.open(web_page, "#page-4")
    (picture,) = reader.all("img")
    assert picture.get_dom_attribute("alt") == 'A "red" <i>square'
    raw = b64decode(picture.get_dom_attribute("src").partition(",")[2])
    assert Image.open(io.BytesIO(raw)).getpixel((5, 5)) == pytest.approx((255, 0, 0), abs=3)
    assert b"AT HOME" not in raw
    assert b"SECRET" not in web_page.read_bytes()


def test_a_viewer_that_runs_no_script_shows_every_page_with_answers_folded(reader, web_page):
    reader.open(web_page, width=375, script=False)
    reader.sees("Played", "Will it rise?", "Line59")
    assert "It goes to" not in reader.words
    assert len(reader.all("figure > noscript img")) == 3
    reader.click("summary", "Show the answer")
    reader.sees(f"It goes to {A[2]:.3f}", "r = w * f")


def test_the_site_leads_from_its_index_through_the_lessons_and_back(
    reader, qapp, tmp_path, monkeypatch
):
    def first_page_alone(path, read=storage.read_scenario):
        scenario = read(path)
        return replace(scenario, lesson=replace(scenario.lesson, pages=scenario.lesson.pages[:1]))

    monkeypatch.setattr(storage, "read_scenario", first_page_alone)
    script = runpy.run_path(str(Path(__file__).parents[3] / "packaging" / "course_site.py"))
    course = [replace(shelf, listings=shelf.listings[:1]) for shelf in shelves()]
    script["build"](tmp_path / "site", course)
    first, second = (shelf.listings[0] for shelf in course)
    reader.open(tmp_path / "site" / "index.html")
    reader.opened = {path.as_uri() for path in (tmp_path / "site").iterdir()}
    reader.sees("The core path", first.goal, "Electives", second.goal)
    assert [it.get_property("naturalWidth") > 300 for it in reader.all("img")] == [True, True]
    reader.click("li a", first.lesson)
    reader.click("footer a", f"Next lesson: {second.lesson}")
    assert reader.browser.title == second.lesson
    reader.click("header a", "Course")
    reader.sees("The core path")
