import functools
import math
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from selenium.webdriver import ActionChains, Keys

from ik_codegen import forward, load_arm, solve
from ik_codegen.program.drawing import Options, Placement
from ik_codegen.support.resources import EXAMPLES
from ik_codegen.view import Drive
from ik_codegen.view.ink import DrawingFile
from tests.support.firmware import running
from tests.support.processes import eventually
from tests.view.page import ARM, post


@pytest.mark.parametrize("name", ["polar", "three-link", "scara", "mearm", "braccio", "six-axis"])
def test_every_kind_is_drawn_at_home_with_nothing_from_the_network(name, show, browser):
    arm, page = load_arm(EXAMPLES / f"{name}.toml"), show(EXAMPLES / f"{name}.toml")
    views = 1 if arm.kind in ("polar", "planar") else 2
    eventually(lambda: len(page.all("svg .reachable[d^=M]")) == views)
    wanted = forward(arm, arm.home)[0] / arm.mm_per_unit
    assert page.values("target")[0] == pytest.approx(wanted, abs=0.05)
    assert page.read("#joints .name") == [joint.name for joint in arm.joints]
    assert page.read("#board", "hidden") == [True]
    loaded = browser.execute_script("return performance.getEntriesByType('resource')")
    assert {one["name"].split("/")[2] for one in loaded} == {page.server.hosts[0]}
    assert browser.get_log("browser") == []


def test_targets_joints_solutions_and_refusals(show, arm_file):
    page = show(arm_file)
    page.type("target", 0, 8)
    page.type("target", 1, 6)
    wanted = solve(load_arm(arm_file), (80, 60))
    pulses = [f"{pulse:.1f} µs" for pulse in wanted.pulses]
    eventually(lambda: page.read("#joints output") == pulses)  # the server has answered
    assert page.values("target") == [8, 6]
    assert page.values("joints") == pytest.approx(wanted.joints, abs=0.05)
    assert page.read("#triangle dd") == ["6.00 cm", "8.00 cm", "10.00 cm", "53.1°", "90.0°"]
    assert "shoulder would be -16.2" in page.read("#solutions .breach")[0]

    page.type("joints", 1, 0)
    eventually(lambda: page.values("target") == [0, 14])
    page.type("target", 1, 15)
    page.wait_for("#verdict", "Refused: too far by 10 mm")
    assert page.values("joints") == [90, 0]

    page.type("target", 1, 10)
    eventually(lambda: page.values("joints")[1] == 90)
    page.one("#solutions tr:last-child").click()
    eventually(lambda: page.values("joints")[1] == -90)
    assert page.values("target") == [0, 10]
    page.all("#joints [type=range]")[0].send_keys(Keys.HOME)
    eventually(lambda: page.values("target") == [6, -8])


def test_the_arm_is_to_scale_and_the_target_can_be_dragged(show, arm_file, browser):
    page = show(arm_file)
    shoulder, elbow, tool = page.centres("#top .hub, #top .target .ring")
    pixels_per_cm = math.dist(shoulder, elbow) / 6
    assert math.dist(elbow, tool) == pytest.approx(8 * pixels_per_cm, abs=0.5)
    drag = ActionChains(browser, duration=50)
    drag.w3c_actions.pointer_action.move_to_location(*map(round, tool))
    drag.click_and_hold().move_by_offset(150, 40).release().perform()
    wanted = [-4 + 150 / pixels_per_cm, 6 + 4 * math.sqrt(3) - 40 / pixels_per_cm]
    eventually(lambda: page.values("target") == pytest.approx(wanted, abs=0.1))


def test_it_follows_edits_and_names_stay_text(show, arm_file, browser):
    page = show(arm_file)
    arm_file.write_text(ARM.replace("links", "lnks"))
    page.wait_for("#notice", "lnks")
    assert page.read("#name") == ["bench"]
    name = "<img src=x onerror=alert(1)>"
    arm_file.write_text(ARM.replace("bench", name).replace("elbow", name).replace("8]", "9]"))
    page.wait_for("#triangle", "9.00 cm")
    assert page.read("#name") == page.read("#joints .name")[1:] == [name]
    assert len(page.all("img")) == 1  # the icon
    eventually(lambda: page.read("#notice", "hidden") == [True])


def board_joints(page):
    return post(page.server, "status")[1]["board"]["figure"]["joints"]


def test_the_board_moves_only_while_the_switch_is_on(show, arm_file):
    def widths(pin):
        sim.pulses()
        sim.wait(0.3)
        return [pulse.value for pulse in sim.pulses() if pulse.output == pin]

    with running(load_arm(arm_file), realtime=True) as sim:
        page = show(arm_file, Drive(sim.port, sim=False))
        page.type("joints", 1, -60)
        page.wait_for("#joints", "1050.0 µs")
        page.one("#drive").click()
        page.wait_for("#board-state", "Driving")
        eventually(lambda: page.values("joints") == [90, 30])
        assert {round(width, -1) for width in widths(5)} <= {1720, 1730}

        page.type("joints", 1, 60)
        eventually(lambda: widths(5)[0] == pytest.approx(1950, abs=1))

        page.type("joints", 0, 0)
        eventually(lambda: board_joints(page)[0] < 88)
        page.one("#stop").click()
        page.wait_for("#board-state", "Not driving")
        eventually(lambda: max(now := widths(3)) - min(now) < 1)
        page.type("joints", 0, 170)
        page.wait_for("#joints", "2300.0 µs")
        held = widths(3)
        assert 700 < min(held) <= max(held) < min(min(held) + 1, 1490)

        page.one("#drive").click()  # the arm goes on from where it stopped
        page.wait_for("#board-state", "Driving")
        assert widths(3)[-1] == pytest.approx(held[0], abs=1)
        sim.unplug()
        page.wait_for("#notice", "vanished")
        assert page.read("#drive", "checked") == [False]


def test_another_page_cannot_move_the_arm(show, arm_file, browser, tmp_path):
    with running(load_arm(arm_file), realtime=True) as sim:
        page = show(arm_file, Drive(sim.port, sim=False))
        page.one("#drive").click()
        page.wait_for("#board-state", "Driving")
        handler = functools.partial(SimpleHTTPRequestHandler, directory=tmp_path)
        with ThreadingHTTPServer(("127.0.0.1", 0), handler) as other:
            threading.Thread(target=other.serve_forever, args=[0.02], daemon=True).start()
            browser.get(f"http://127.0.0.1:{other.server_port}/")
            other.shutdown()
        outcomes = browser.execute_script(
            """const [url, token] = arguments;
            const body = JSON.stringify({ revision: 0, joints: [90, -90] });
            const tries = ["no-cors", "cors"].map((mode) =>
              fetch(url, { method: "POST", mode, body, headers: { "X-Token": token } }));
            return (await Promise.allSettled(tries)).map((one) => one.status);""",
            f"http://{page.server.hosts[0]}/api/move",
            page.server.token,
        )
        assert outcomes == ["fulfilled", "rejected"]  # the first did reach the server
        sim.wait(0.5)
        assert board_joints(page) == pytest.approx([90, 30], abs=0.05)


def test_a_drawing_is_shown_where_it_would_be_drawn(show, arm_file, tmp_path):
    picture = tmp_path / "art.svg"
    picture.write_text('<svg><path stroke="red" d="M0 0H40V30"/><text>Ann</text></svg>')
    placed = DrawingFile(picture, lambda arm: Options(Placement(size=40, centre=110j)))
    page = show(arm_file, None, placed)
    ink, shoulder, elbow = page.centres("#top .ink .drawn, #top .hub")
    pixels_per_mm = math.dist(shoulder, elbow) / 60
    assert ink == pytest.approx([shoulder[0], shoulder[1] - 110 * pixels_per_mm], abs=1.5)
    assert "Ann" in page.read("#undrawn")[0]


@pytest.mark.parametrize(("width", "height"), [(320, 568), (667, 375), (900, 700), (1400, 500)])
def test_stop_and_the_arm_stay_in_sight(show, browser, tmp_path, width, height):
    size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    try:
        page = show(EXAMPLES / "six-axis.toml", Drive(str(tmp_path / "port"), sim=False))
        eventually(lambda: page.read("#board", "hidden") == [False])
        assert page.read("#target .name")[3:] == ["Apitch", "Broll", "Cheading"]
        for control in ("#target input", "#joints .slider:last-child input", "#save", "#solutions"):
            hidden = browser.execute_script(
                """document.querySelector(arguments[0]).scrollIntoView();
                return ["#stop", "#top .ring", "#side .ring", arguments[0]].filter((what) => {
                  const node = document.querySelector(what), box = node.getBoundingClientRect();
                  const seen = document.elementFromPoint(box.x + 6, box.y + 6);
                  return !(node.closest("svg") ?? node).contains(seen);
                });""",
                control,
            )
            assert hidden == []
        assert browser.execute_script("return document.documentElement.scrollWidth") <= width
    finally:
        browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
