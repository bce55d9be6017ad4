import os
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import ik_codegen
from ik_codegen import BoardLost, InputError, RefusedError, Robot, Stopped, Unreachable
from ik_codegen.support.resources import EXAMPLES
from tests.support.arms import preset
from tests.support.drawing import assert_drew, frames_of, tool_of
from tests.support.firmware import running
from tests.support.processes import descendants, eventually, name_of

ARM, ARM_FILE = preset("brachiograph"), str(EXAMPLES / "brachiograph.toml")


@pytest.fixture
def sim():
    with running(ARM) as board:
        yield board


@pytest.fixture
def robot(sim):
    with Robot.connect(EXAMPLES / "brachiograph.toml", sim.port) as connected:
        yield connected


def stands_still(sim):
    frames_of(ARM, sim)
    return np.ptp(frames_of(ARM, sim, 0.5), axis=0).max() < 1


def test_every_public_name_can_be_imported():
    assert [getattr(ik_codegen, name).__name__ for name in ik_codegen.__all__] == ik_codegen.__all__


def test_moves_show_on_the_pins(sim, robot):
    robot.move(-10, 100)
    assert robot.position() == (-10, 100)
    robot.grip("down")
    robot.line(10, 100, speed=40, wait=False)
    robot.line(10, 110)
    robot.grip("up")
    robot.move_joints(120, -60)
    assert robot.joints() == pytest.approx((120, -60), abs=0.002)
    robot.home()
    assert robot.position() == (-80, 80)
    assert_drew(ARM, frames_of(ARM, sim), [[-10 + 100j, 10 + 100j, 10 + 110j]])


def test_an_arm_with_height_a_tool_angle_and_a_gripper():
    arm = preset("al5d")
    with running(arm) as sim, Robot.connect(arm, sim.port) as robot:
        robot.move(250, 0, 120, -45, 10)
        robot.line(250, 20, 100, speed=100)
        robot.grip("closed")
        assert robot.position() == (250, 20, 100, -45, 10)
        assert ik_codegen.forward(arm, robot.joints()) == pytest.approx(robot.position(), abs=0.1)


def test_a_refusal_says_why_and_moves_nothing(sim, robot):
    robot.move(-60, 20)
    frames_of(ARM, sim)
    refusals = [
        (lambda: robot.move(0, 200), Unreachable, "too far by 40 mm"),
        (lambda: robot.move(float("nan"), 0), Unreachable, "finite"),
        (lambda: robot.line(60, 0), Unreachable, "joint limit"),  # on the way: the board's word
        (lambda: robot.move_joints(0, 0), Unreachable, "shoulder would be 0"),
        (lambda: robot.grip(500), Unreachable, "pen"),
        (lambda: robot.move(1, 2, 3), InputError, "Give X Y"),
        (lambda: robot.line(0, 100, speed=0), InputError, "speed"),
        (lambda: robot.grip("tight"), InputError, "open, closed"),
    ]
    for call, error, reason in refusals:
        with pytest.raises(error, match=reason):
            call()
    assert np.ptp(frames_of(ARM, sim), axis=0).max() < 1
    assert robot.position() == (-60, 20)


def test_another_thread_stops_a_move(sim, robot):
    with ThreadPoolExecutor() as pool:
        crawl = pool.submit(robot.line, 0, 100, speed=0.2)
        eventually(lambda: tool_of(ARM, frames_of(ARM, sim))[-1].real > -79.8)
        robot.stop()
        with pytest.raises(Stopped):
            crawl.result()
    assert stands_still(sim)
    assert -79.9 < robot.position()[0] < -40
    robot.move(0, 100)
    assert robot.position() == (0, 100)


def test_an_exception_in_the_block_stops_the_arm(sim):
    with pytest.raises(ZeroDivisionError), Robot.connect(ARM, sim.port) as robot:
        robot.line(-70, 80, speed=0.5, wait=False)
        robot.line(1 / 0, 80)
    assert stands_still(sim)
    assert tool_of(ARM, frames_of(ARM, sim))[-1].real < -71


def test_close_waits_for_the_last_move_and_frees_the_port(sim):
    robot = Robot.connect(ARM, sim.port)
    robot.line(-60, 80, speed=40, wait=False)
    robot.close()
    assert tool_of(ARM, frames_of(ARM, sim))[-1] == pytest.approx(-60 + 80j, abs=0.2)
    robot.close()
    with pytest.raises(InputError, match="closed"):
        robot.home()
    with pytest.raises(RefusedError, match="another arm file"):
        Robot.connect(preset("two-link"), sim.port)
    Robot.connect(ARM, sim.port).close()


def test_a_reset_is_not_passed_over(sim, robot):
    sim.reset()
    sim.wait(0.1)
    with pytest.raises(BoardLost, match="reset"):
        robot.move(0, 100)
    assert stands_still(sim)
    assert tool_of(ARM, frames_of(ARM, sim))[-1] == pytest.approx(-80 + 80j, abs=5)
    with pytest.raises(InputError, match="closed"):
        robot.move(0, 100)


def test_the_manuals_examples_print_what_they_say(sim, monkeypatch, capsys):
    root = Path(__file__).parents[2]
    monkeypatch.chdir(root)
    page = (root / "docs" / "python.md").read_text("utf-8")
    for example in re.findall(r"(?s)```python\n(.*?)```", page):
        exec(example.replace('"arm.toml", port=None', f"{ARM_FILE!r}, port={sim.port!r}"), {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*\)  # (.*)", page) != []


def test_it_starts_a_virtual_board_and_goes_back_to_a_position_on_a_limit():
    with Robot.connect(EXAMPLES / "two-link.toml", sim=True) as robot:
        robot.move(robot.position())
        robot.move_joints(180, 45)
        robot.move(*robot.position())
        robot.move_joints([0, 37])
        on_limit = robot.position()
        robot.move((100, 40))
        robot.line(np.array([100, 45]), speed=100)
        assert robot.position() == (100, 45)
        robot.move(on_limit)
        assert robot.joints() == pytest.approx((0, 37), abs=0.002)
        with pytest.raises(InputError, match="not a number"):
            robot.move("40 100")
    assert "simulator" not in "".join(map(name_of, descendants(os.getpid())))
    with pytest.raises(InputError, match="two boards"):
        Robot.connect(ARM, "COM3", sim=True)
