"""Against the real osrm-routed on loopback, where it is installed, and against servers that misbehave."""

import http.server
import importlib.util
import json
import os
import socket
import subprocess
import threading
import time
from contextlib import contextmanager
from email.utils import formatdate
from pathlib import Path

import numpy as np
import pytest

from conpvrp import InputError, read_sheet, solve, write
from conpvrp.problem.limits import NO_ROAD

STEP = 0.009  # degrees: a kilometre at the equator


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr("conpvrp.formats.sheets.osrm.user_cache_path", lambda _: tmp_path / "cache")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.chdir(tmp_path)


def road_network():
    """A one-way ring of 4 km at 60 km/h, and a road on an island."""
    corners = [(0, 0), (0, 1), (1, 1), (1, 0), (20, 20), (20, 21)]
    nodes = [
        f'<node id="{n}" lat="{y * STEP}" lon="{x * STEP}" version="1"/>'
        for n, (y, x) in enumerate(corners, 1)
    ]
    tags = '<tag k="highway" v="primary"/><tag k="maxspeed" v="60"/><tag k="oneway" v="{}"/>'
    ways = [
        f'<way id="{n}" version="1"><nd ref="{a}"/><nd ref="{b}"/>{tags.format(int(n < 5))}</way>'
        for n, (a, b) in enumerate([(1, 2), (2, 3), (3, 4), (4, 1), (5, 6)], 1)
    ]
    return f'<?xml version="1.0"?><osm version="0.6">{"".join(nodes + ways)}</osm>'


@contextmanager
def real_osrm():
    found = importlib.util.find_spec("osrm")
    home = os.environ.get("CONPVRP_OSRM") or (found and Path(found.origin).parent)
    if not home:
        pytest.skip("pip install osrm-bindings (Python 3.12 or later), or set CONPVRP_OSRM to its folder")
    tools = Path(home, "bin")
    Path("roads.osm").write_text(road_network())
    profile = Path(home, "share", "profiles", "car.lua")
    subprocess.run([tools / "osrm-extract", "-p", profile, "roads.osm"], check=True, capture_output=True)
    subprocess.run([tools / "osrm-contract", "roads.osrm"], check=True, capture_output=True)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [
        tools / "osrm-routed",
        "roads.osrm",
        "-i",
        "127.0.0.1",
        "-p",
        str(port),
        "--max-table-size",
        "5",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert any("running and waiting" in line for line in server.stdout)
            threading.Thread(target=server.stdout.read, daemon=True).start()
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()


def imported(url, places, **options):
    rows = [f"s{n},{y * STEP},{x * STEP},weekly" for n, (y, x) in enumerate(places)]
    Path("shops.csv").write_text("\n".join(["id,lat,lon,frequency", *rows]))
    return read_sheet("shops.csv", depot=(0, 0.02 * STEP), osrm=url, **options)


def lines_of(name):
    shapes = [it["geometry"] for it in json.loads(Path(name).read_text())["features"]]
    return [it["coordinates"] for it in shapes if it["type"] == "LineString"]


def test_real_roads_in_several_requests_then_from_the_cache():
    along = [(0, n / 12) for n in range(1, 12)]
    with real_osrm() as url:
        matrix = imported(url, along).matrix
        instance = imported(url, [(0, 0.5), (1, 0.5)]).replace(vehicles=1)
        write("ring.geojson", instance, solve(instance, iterations=50), osrm=url)
        with pytest.raises(InputError, match=r"row 3 \(id 's1'\): no road leads there"):
            imported(url, [along[0], (20, 20.5), along[1]])
    assert np.all(np.diff(matrix[0]) > 0) and 0.9 < matrix[0, -1] < 1.3  # nearly a kilometre
    assert any([STEP, STEP] in line for line in lines_of("ring.geojson"))  # a corner without a shop
    assert matrix[2, 1] > 4  # once round the ring
    assert np.array_equal(imported(url, along[::-1]).matrix[0, 1:], matrix[0, :0:-1])  # the server is gone


@contextmanager
def serving(answer):
    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            status, body, *headers = answer(self.path)
            self.send_response(status)
            for header in headers:
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(body.encode())

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.mark.parametrize(
    ("answer", "complaint"),
    [
        (lambda _: (time.sleep(3), (200, ""))[1], "no answer within 1 s"),
        (lambda _: (404, "<html>"), "status 404, and not as OSRM does"),
        (lambda _: (400, json.dumps({"code": "NoSegment", "message": "far"})), "NoSegment: far"),
        (lambda _: (400, json.dumps({"code": "TooBig"})), "even the smallest table"),
        (lambda _: (200, json.dumps({"code": "Ok", "durations": [[0]]})), "no table of the right size"),
        (
            lambda _: (200, json.dumps({"code": "Ok", "durations": [[0, None], [5, 0]]})),
            "'s0'.*no road leads there",
        ),
    ],
)
def test_a_server_that_misbehaves_gets_a_clear_error(answer, complaint):
    with serving(answer) as url, pytest.raises(InputError, match=complaint):
        imported(url, [(0, 1)], osrm_timeout=1)


def test_a_pair_out_of_reach_has_no_road():
    table = {"code": "Ok", "durations": [[0, 60, 120], [60, 0, None], [120, 180, 0]]}
    with serving(lambda _: (200, json.dumps(table))) as url:
        assert imported(url, [(0, 1), (1, 1)]).matrix.tolist() == [[0, 1, 2], [1, 0, NO_ROAD], [2, 3, 0]]


def plain_osrm(path, metres_off=0, most_on_route=3):
    """Every leg takes a minute, and its road bends one step to the north."""
    address, _, query = path.partition("?")
    places = [list(map(float, it.split(","))) for it in address.rpartition("/")[2].split(";")]
    if address.startswith("/table"):
        rows, columns = (part.count(";") + 1 for part in query.split("&")[:2])
        table = {"durations": [[60] * columns] * rows, "sources": [{"distance": metres_off}] * rows}
        return 200, json.dumps({"code": "Ok", **table})
    if len(places) > most_on_route:
        return 400, json.dumps({"code": "TooBig"})
    line = [point for lon, lat in places for point in ([lon, lat], [lon, lat + STEP])][:-1]
    return 200, json.dumps({"code": "Ok", "routes": [{"geometry": {"coordinates": line}}]})


@pytest.mark.parametrize("retry_after", [lambda: "7", lambda: formatdate(time.time() + 7.5, usegmt=True)])
def test_a_busy_server_is_left_alone_for_as_long_as_it_asks(retry_after, monkeypatch):
    pauses, refusals = [], [(429, "", ("Retry-After", retry_after()))] * 3
    monkeypatch.setattr(time, "sleep", pauses.append)
    with serving(lambda path: refusals.pop() if refusals else plain_osrm(path)) as url:
        assert imported(url, [(0, 1)]).matrix[0, 1] == 1
    assert len(pauses) == 3 and all(3 < pause <= 7.5 for pause in pauses)


def test_a_server_that_is_busy_for_an_hour_is_not_waited_for():
    with (
        serving(lambda _: (429, "", ("Retry-After", "3600"))) as url,
        pytest.raises(InputError, match=r"is busy \(status 429\); try again in 3,600 s"),
    ):
        imported(url, [(0, 1)])


@pytest.mark.parametrize(("count", "named", "rest"), [(30, 31, ""), (120, 100, "holds for 21 more")])
def test_no_place_off_the_map_goes_unmentioned(count, named, rest, caplog):
    with serving(lambda path: plain_osrm(path, metres_off=5000)) as url:
        imported(url, [(n / 50, 1) for n in range(count)])
    assert caplog.text.count("5.0 km from any road") == named and rest in caplog.text


def solved_with(run, url, *outputs):
    Path("shops.csv").write_text(
        "id,lat,lon,frequency\ndepot,0,0,\na,0,0.1,weekly\nb,0,0.2,weekly\nc,0,0.3,weekly"
    )
    flags = [word for name in outputs for word in ("--out", name)]
    return run("solve", "shops.csv", "--osrm", url, "--weeks", 1, "--vehicles", 1, *flags)


def test_maps_follow_the_roads(run, browse):
    with serving(plain_osrm) as url:
        assert solved_with(run, url, "a.geojson", "a.html", "a.svg").returncode == 0
    (line,) = lines_of("a.geojson")
    assert {(lon, lat) for lon, lat in line} == {
        (lon, lat) for lon in (0, 0.1, 0.2, 0.3) for lat in (0, STEP)
    }
    page, _ = browse("a.html")
    assert page.evaluate("plan.roads[plan.routes[0].path].length") == len(line)


def test_without_roads_the_plan_is_still_drawn(run):
    with serving(lambda path: plain_osrm(path) if "table" in path else (500, "")) as url:
        done = solved_with(run, url, "a.geojson")
    assert done.returncode == 0 and "drawn as straight lines" in done.stderr
    assert [len(line) for line in lines_of("a.geojson")] == [5]
