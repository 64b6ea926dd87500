"""The page of `--map FILE.html`, in a real browser."""

import math

import pytest
from browser import Browser
from osm_extract import HOSTILE, RINGS, grid_town, output

# The sensors are numbered clockwise from north.
NORTH, EAST, SOUTH, WEST = (f"#pin-{number} .steady > :last-child" for number in range(1, 5))


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture
def page(browser, tmp_path):
    path = tmp_path / "town.html"
    output("sensors", grid_town(tmp_path / "town.pbf"), *RINGS, "--map", path)
    browser.open(path)
    yield browser
    requests = [it["request"]["url"] for it in browser.seen("Network.requestWillBeSent")]
    assert requests == [path.as_uri()]
    assert browser.seen("Runtime.exceptionThrown") == browser.seen("Log.entryAdded") == []


def tip(page):
    return page.value("document.querySelector('#tip:not([hidden])')?.textContent")


def span(page):
    return math.dist(page.middle(NORTH), page.middle(SOUTH))


def test_the_page_is_framed_on_the_cut_and_explains_itself(page):
    assert page.middle("#cut") == pytest.approx(page.middle("#map"), abs=2)
    assert 50 < span(page) < page.box("#map")["height"]
    assert math.dist(page.middle(EAST), page.middle(WEST)) == pytest.approx(span(page), rel=0.01)
    text = page.value("document.body.textContent")
    for words in ["4 sensors", "Protected area", "Where traffic comes from", "OpenStreetMap"]:
        assert words in text
    assert page.box("#protected")["width"] == pytest.approx(span(page) * 120 / 111.2, rel=0.02)
    metres = float(page.value("document.querySelector('#scale').textContent").removesuffix(" m"))
    assert page.box("#scale i")["width"] == pytest.approx(span(page) * metres / 111.2, rel=0.02)


def test_dragging_pans_and_the_wheel_zooms_about_the_pointer(page):
    (x, y), before, size = page.middle(NORTH), span(page), page.box(NORTH)["width"]
    page.drag((500, 500), (560, 470))
    assert page.middle(NORTH) == pytest.approx((x + 60, y - 30), abs=1)
    page.mouse("Wheel", x + 60, y - 30, deltaX=0, deltaY=-120)
    assert span(page) > 1.3 * before
    assert page.middle(NORTH) == pytest.approx((x + 60, y - 30), abs=1)
    assert page.box(NORTH)["width"] == pytest.approx(size, abs=0.5)
    page.click("#reset")
    assert page.middle(NORTH) == pytest.approx((x, y), abs=1)
    page.click("#zoom-out")
    assert span(page) < before
    page.click("li:nth-child(2) button")
    assert page.middle(EAST) == pytest.approx(page.middle("#map"), abs=1)


def test_the_street_under_the_pointer_is_named_as_text(page):
    page.drag((500, 500), (520, 510))
    page.click("#zoom-out")
    (x, _), (_, y), block = page.middle(NORTH), page.middle(EAST), span(page)
    for east, north, name in [
        (1, 0.5, "Väg 3"),
        (-0.5, 1, "Street 3"),
        (0.5, 0.5, None),
        (1.5, 0, HOSTILE),
        (0, 0.5, "Sensor 1. Väg 2"),
    ]:
        page.mouse("Moved", x + east * block, y - north * block)
        assert tip(page) == name
    assert page.value("[document.images.length, document.scripts.length, window.broken]") == [
        0,
        2,
        None,
    ]
