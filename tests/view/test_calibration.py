"""Calibrating in the browser, on a virtual arm with hidden errors."""

import shutil

import pytest
from selenium.webdriver import ActionChains, Keys

from benchmarks.virtual_user import User
from ik_codegen import load_arm
from ik_codegen.calibrate.practice import true_error
from ik_codegen.support.resources import EXAMPLES
from ik_codegen.view import Drive
from tests.support.processes import eventually
from tests.view.page import post

KEYS = {"up": Keys.UP, "down": Keys.DOWN, "left": Keys.LEFT, "right": Keys.RIGHT}


def next_prompt(page):
    """What the page shows, once the dialogue has dealt with every key; None at its end."""

    def settled():
        page.browser.execute_async_script("setTimeout(arguments[0], 60)")
        state = post(page.server, "status")[1].get("calibration")
        if not state or (state["running"] and not state["waits"]):
            return None
        shown = page.read("#instruction, #progress", "textContent")
        return state if shown == [state["text"], state["status"]] else None

    state = eventually(settled, 120)
    return state if state["running"] else None


def play(page, user, look=lambda text: None):
    """Arrows go by the keyboard, and the other keys by their buttons."""
    while state := next_prompt(page):
        look(state["text"])
        if state["wantsNumber"]:
            page.one("#measure").send_keys(user.number(state["text"]), Keys.ENTER)
            continue
        has_enough = state["text"].startswith("Mark 9")  # which saves half a minute
        for key in ["q"] if has_enough else user.keys(state["text"], state["status"]):
            if key in KEYS:
                ActionChains(page.browser, duration=0).send_keys(KEYS[key]).perform()
            else:
                page.one(f'#keys [data-key="{key}"]').click()


@pytest.mark.sweep
def test_a_whole_calibration_brings_the_virtual_arm_onto_the_files(show, tmp_path):
    file = shutil.copyfile(EXAMPLES / "two-link.toml", tmp_path / "arm.toml")
    old, drive, marks_drawn = load_arm(file), Drive(None, True, seed=1), set()
    page = show(file, drive)
    page.one("#calibrate").click()
    next_prompt(page)
    assert post(page.server, "drive")[0] == 409
    play(
        page, User(), lambda text: marks_drawn.update(page.read("#top .wanted text", "textContent"))
    )
    assert marks_drawn == set("123456789")
    assert "Wrote" in page.read("#log")[0]
    assert true_error(drive.body, load_arm(file)) < 1.5 < 5 < true_error(drive.body, old)

    # The same virtual arm now stands where the new file says.
    page.one("#dismiss").click()
    eventually(lambda: post(page.server, "status")[1]["revision"] == 1)
    page.one("#drive").click()
    page.wait_for("#board-state", "Driving")
    page.type("target", 0, 4)
    page.type("target", 1, 10)
    eventually(lambda: abs(drive.body.tip[:2] - (40, 100)).max() < 2)
    assert page.all("#top polyline.body")


def test_closing_the_server_ends_a_calibration_and_bad_requests_are_refused(serve, arm_file):
    server = serve(arm_file, Drive(None, True))
    assert post(server, "calibrate", {"paper": ["a4"]})[0] == 400
    assert post(server, "calibrate", {"paper": "letter"})[0] == 200
    assert post(server, "keys", {"keys": [1]})[0] == 400
    eventually(lambda: "horns" in post(server, "status")[1]["calibration"]["text"], 120)
    before = arm_file.read_bytes()
    server.session.close()
    assert not post(server, "status")[1]["calibration"]["running"]
    assert arm_file.read_bytes() == before
