"""OpenStreetMap extracts in, and files for other programs out."""

import csv
import io
import json
import random
from xml.etree import ElementTree

import pyogrio
import pytest
from osm_extract import HOSTILE, RINGS, answer, grid_town, output, pbf, road, run

LINE = {node: (25 + node / 1000, 60 + node % 2 / 1000) for node in range(1, 100)}


@pytest.fixture
def extract(tmp_path):
    def write(ways, nodes=LINE, **options):
        path = tmp_path / "roads.osm.pbf"
        path.write_bytes(pbf(nodes, ways, **options))
        return path

    return write


def arcs(path, *options):
    table = path.with_name("arcs.csv")
    output("convert", path, table, *options)
    rows = csv.DictReader(line for line in table.read_text().splitlines() if line[0] != "#")
    return sorted((int(row["tail"]), int(row["head"])) for row in rows)


def test_tags_decide_which_ways_are_driven_and_in_which_direction(extract):
    both, forwards, backwards, neither = [(0, 1), (1, 0)], [(0, 1)], [(1, 0)], []
    cases = [
        (road(), both),
        (road(oneway="yes"), forwards),
        (road(oneway="-1"), backwards),
        (road(oneway="reversible"), both),
        (road(junction="roundabout"), forwards),
        (road(highway="motorway"), forwards),
        (road(highway="motorway", oneway="no"), both),
        (road(highway="primary_link", oneway="1"), forwards),
        (road(name=b"\xff not UTF-8", oneway="yes"), forwards),
        (road(highway="service", access="private"), both),
        (road(access="no"), neither),
        (road(access="no", motor_vehicle="yes"), both),
        (road(motorcar="no"), neither),
        (road(highway="footway"), neither),
        (road(highway="construction"), neither),
        (road(highway="track"), neither),
        (road(highway="track", motorcar="yes"), both),
        (road(area="yes"), neither),
        (road(access="no", **{"motor_vehicle:conditional": "yes @ (Mo 6-9; Tu)"}), both),
        (road(access="no", **{"access:conditional": "no @ (Mo 6-9; Tu)"}), neither),
        (road(motorcar="no", **{"access:conditional": "yes @ Su"}), neither),
        (road(oneway="yes", **{"oneway:conditional": "no @ Su"}), both),
        (road(oneway="yes", **{"oneway:conditional": "-1 @ Su"}), both),
        (road(oneway="yes", **{"oneway:conditional": "yes @ (Sa; Su)"}), forwards),
        (road(oneway="yes", **{"oneway:bicycle": "no"}), forwards),
        (road(access="no", taxi="yes"), both),
        (road(highway="pedestrian", motor_vehicle="delivery"), both),
        (road(highway="pedestrian", vehicle="yes"), both),
        (road(highway="pedestrian", access="yes"), neither),
        (road(highway="pedestrian", **{"access:conditional": "delivery @ 6:00-11:00"}), both),
        (road(highway="cycleway", motor_vehicle="private"), both),
        ({"building": "yes"}, neither),
    ]
    firsts = range(1, 2 * len(cases), 2)
    path = extract([([n, n + 1], tags) for n, (tags, _) in zip(firsts, cases, strict=True)])
    expected = zip(firsts, cases, strict=True)
    assert arcs(path) == [(n + a, n + b) for n, (_, ends) in expected for a, b in ends]


@pytest.mark.parametrize("style", ["dense", "plain", "on-ways"])
def test_a_segment_runs_from_junction_to_junction_with_its_bends(extract, style):
    ways = [
        ([1, 2, 3, 4, 5, 6], road(name="High")),
        ([3, 7], road()),
        ([5, 8], {"highway": "path"}),
    ]
    path = extract(ways, style=style)
    assert arcs(path) == [(1, 3), (3, 1), (3, 6), (3, 7), (6, 3), (7, 3)]
    found = json.loads(output("sensors", path, "--from", 6, "--protect", 3, "--geojson"))
    [feature] = found["features"]
    assert feature["geometry"]["coordinates"] == [pytest.approx(LINE[it]) for it in (6, 5, 4, 3)]
    assert (feature["properties"]["street"], feature["properties"]["way"]) == ("High", 101)


def test_a_way_is_broken_where_the_extract_lacks_its_nodes(extract):
    path = extract([([900, 1, 2, 901, 3, 902, 4, 5, 6, 903], road(oneway="yes"))])
    assert arcs(path) == [(1, 2), (4, 6)]
    assert arcs(path, "--undirected") == [(1, 2), (2, 1), (4, 6), (6, 4)]


def test_a_road_that_the_extract_cuts_off_is_no_dead_end(extract):
    # Node 5 is protected. Roads come in at 7, at 9 and at the bend 13; one leaves at 11.
    ways = [([1, 3, 5], road()), ([5, 7, 900], road()), ([901, 9, 5], road(oneway="yes"))]
    ways += [([5, 11, 902], road(oneway="yes")), ([5, 13, 15], road()), ([13, 903], road())]
    path = extract(ways)
    question = [path, "--protect", 5, "--from", "outside:5,7,9,11,13,15"]
    found = answer(*question)
    assert (found["sensors"], found["cut_off_ends"]["counted"]) == (4, 3)
    assert answer(*question, "--undirected")["sensors"] == 5
    assert "3 road ends between the areas: counted as outside" in output("sensors", *question)
    found = answer(path, "--protect", "5,7", "--from", 1)
    assert found["sensors"] == 1
    assert found["cut_off_ends"] == {"counted": 0, "uncounted": 2, "protected": 1}


def test_roads_may_come_in_at_any_junction_beyond_the_box_of_the_extract(extract):
    ways = [([1, 5], road()), ([5, 7], road()), ([5, 20], road())]
    path = extract(ways, box=(25, 25.01, 61, 59))
    assert answer(path, "--protect", 5, "--from", "outside:5,7,20")["sensors"] == 2


def test_a_dual_carriageway_is_two_segments(extract):
    path = extract([([1, 2, 3], road(oneway="yes")), ([3, 4, 1], road(oneway="yes"))])
    found = answer(path, "--from", 1, "--protect", 3)
    assert (found["sensors"], found["segments"], found["placements"][0]["two_way"]) == (1, 2, False)


def test_the_ids_of_an_editor_may_be_negative(extract):
    path = extract([([-1, 2], road())], {-1: (25, 60), 2: (25, 60.1)})
    assert answer(path, "--from=-1", "--protect", 2)["sensors"] == 1


def test_tables_can_name_streets_and_ways(tmp_path):
    town, table = grid_town(tmp_path / "town.pbf"), tmp_path / "table.csv"
    table.write_text("street\nVÄG 2\n")
    found = answer(town, *RINGS, "--forbid", table)
    assert {site["street"] for site in found["unwatched_route"]} == {"Väg 2"}
    table.write_text("tail,head,way,cost\n23,24,,0.5\n,,105,2\n")
    assert answer(town, *RINGS, "--costs", table)["cost"] == 4.5


def test_a_damaged_extract_is_refused_or_read_and_never_crashes(extract):
    path = extract([([1, 2, 3], road())])
    whole, rng = path.read_bytes(), random.Random(1)
    question = ["sensors", path, "--from", 1, "--protect", 3]
    for content in [whole + b"\0\0", *(whole[:length] for length in range(16, len(whole), 23))]:
        path.write_bytes(content)
        done = run(*question)
        assert done.returncode == 2 and "OpenStreetMap" in done.stderr, done.stderr
    for place in rng.sample(range(len(whole)), 25):
        path.write_bytes(whole[:place] + rng.randbytes(1) + whole[place + 1 :])
        assert run(*question).returncode in (0, 2)
    extract([([1, 2, 3], road())], features=[b"HistoricalInformation"])
    assert "HistoricalInformation" in run(*question).stderr


def test_names_stay_text_in_every_output(tmp_path):
    town, picture = grid_town(tmp_path / "town.pbf"), tmp_path / "town.svg"
    assert HOSTILE in [site["street"] for site in answer(town, *RINGS)["placements"]]

    rows = list(csv.DictReader(io.StringIO(output("sensors", town, *RINGS, "--csv"))))
    assert [row["street"] for row in rows] == ["Väg 2", "'" + HOSTILE] * 2

    text = output("sensors", town, *RINGS, "--map", picture)
    assert "\x1b" not in text and "\n]]>" not in text

    drawn = ElementTree.parse(picture).getroot()
    tags = {element.tag.split("}")[1] for element in drawn.iter()}
    assert tags == {"svg", "title", "g", "path", "rect", "circle", "text"}
    assert "".join(drawn.itertext()).count(HOSTILE.split("\x1b")[0]) == 2


@pytest.mark.parametrize(("options", "shape"), [([], "LineString"), (["--junctions"], "Point")])
def test_gdal_opens_the_geojson(tmp_path, options, shape):
    layer = tmp_path / "sensors.geojson"
    output("sensors", grid_town(tmp_path / "town.pbf"), *RINGS, *options, "-o", layer)
    info = pyogrio.read_info(layer, force_total_bounds=True)
    assert (info["features"], info["geometry_type"], info["crs"]) == (4, shape, "EPSG:4326")
    assert info["total_bounds"] == pytest.approx((25.002, 60.001, 25.006, 60.003))
    assert {"tail", "head", "street", "status"} <= set(info["fields"])
