"""`calibrate` on a pseudo-terminal, with the test as a user who watches the board's pins."""

import json
import re
import shutil
import sys
import time
from functools import partial

import numpy as np
import pytest
from click.testing import CliRunner

from benchmarks.virtual_user import User, touches_at
from ik_codegen import Robot, load_arm
from ik_codegen.calibrate.bench import home_pulses
from ik_codegen.calibrate.marks import choose_marks
from ik_codegen.calibrate.parameters import Parameters
from ik_codegen.calibrate.poses import guide_for
from ik_codegen.calibrate.practice import VirtualEye, true_error
from ik_codegen.calibrate.reach import Tip
from ik_codegen.cli import main
from ik_codegen.device.link import Link
from ik_codegen.device.sim.body import Body, Flaws
from ik_codegen.support.resources import EXAMPLES
from ik_codegen.workflow.pipeline import virtual_board

if sys.platform != "linux":
    pytest.skip("the virtual board needs Linux", allow_module_level=True)

from tests.support.terminal import Terminal

UP, DOWN, RIGHT, LEFT = "\x1b[A", "\x1b[B", "\x1b[C", "\x1b[D"
ENTER, CTRL_C = "\r", "\x03"
CODES = {"up": UP, "down": DOWN, "right": RIGHT, "left": LEFT, "enter": ENTER}
UNGUARDED = "The board is left with the calibration firmware"


def copied(name, folder):
    return shutil.copyfile(EXAMPLES / f"{name}.toml", folder / "arm.toml")


def on_pins(board):
    """The latest pulse on each pin."""
    board.pulses()
    board.wait(0.05)
    return {pulse.output: pulse.value for pulse in board.pulses()}


def nudge_to(terminal, board, pin, pulse):
    for size, more, less in ((10, UP, DOWN), (2, RIGHT, LEFT)):
        terminal.prompt()
        presses = round((pulse - on_pins(board)[pin]) / size)
        terminal.press(*[(more if presses > 0 else less) * abs(presses)][: abs(presses)])


def start_servo(terminal, as_filed="y"):
    terminal.expect("Watch this joint")
    terminal.press(ENTER, as_filed)


def measure_polar_slide(terminal, board):
    terminal.press("y", ENTER)
    start_servo(terminal)
    for pose, pulse in (("the tool 65 mm out", 1130), ("the tool 85 mm out", 1550)):
        terminal.expect(pose)
        nudge_to(terminal, board, 5, pulse)
        terminal.press(ENTER)


def test_a_whole_calibration_by_marks_on_a_board_and_then_it_goes_where_it_is_sent(tmp_path):
    """The program is told nothing of the body: the test looks at that, and presses keys."""
    file = copied("two-link", tmp_path)
    old = load_arm(file)
    body, user, sheet = Body(old, 4), User(), choose_marks(Parameters(old))
    with (
        virtual_board(old) as board,
        Terminal("calibrate", file, "--port", board.port, cwd=tmp_path) as terminal,
    ):
        eye = VirtualEye(body, lambda: (board.wait(0.05), body.catch_up(board)))
        terminal.expect(rf"(?s)sheet\s+{sheet.code}.*no\s+limits.*from above.*home pose\. Go on")
        terminal.press(ENTER + "y")  # Enter answers no question
        terminal.expect("Fit any loose horns")
        terminal.press(ENTER)
        for joint in range(2):
            start_servo(terminal)
            for value in guide_for(old, joint, rough=True).readings:
                play(terminal, user, f"by eye {joint} {value}", partial(eye.on_pose, joint, value))
        while found := terminal.expect(r"Mark (\d+) (of|again)|Write this")[1]:
            point = sheet.points(Tip(old))[int(found) - 1]
            play(terminal, user, str(len(terminal.screen)), partial(eye.on_mark, point))
        assert file.read_bytes() == (EXAMPLES / "two-link.toml").read_bytes()
        terminal.press("y", "y")
        assert terminal.finish() == 0
        assert UNGUARDED not in terminal.screen
        with Robot.connect(file, board.port) as robot:
            for target in ((40, 100), (-70, 70), (95, 40)):
                robot.move(*target)
                board.wait(0.05)
                body.catch_up(board)
                assert np.linalg.norm(body.tip[:2] - target) < 1.5
    assert true_error(body, old) > 5
    names = ["arm.marks.pdf", "arm.toml", "arm.touches.csv", "sketches"]
    assert sorted(path.name for path in tmp_path.iterdir()) == names


def play(terminal, user, text, look):
    """Until the user records the pose or the mark."""
    keys = []
    while "enter" not in keys:
        status = terminal.prompt()
        keys = user.keys(text, f"{status}; {look()}")
        terminal.press(*(CODES.get(key, key) for key in keys))


@pytest.mark.sweep
def test_a_reversed_coupled_joint_and_a_gripper_by_poses(tmp_path):
    file = copied("mearm", tmp_path)
    before, old = file.read_text(), load_arm(file)
    # The real arm: its elbow servo turns the other way than the file says, and is off centre.
    elbow = {"level": 1530, "45° below": 2010, "45° above": 1046}
    gripper = {"open": 1250, "closed": 1332}
    servos = ("--servo", "Elbow", "--servo", "gripper")
    with (
        virtual_board(old) as board,
        Terminal("calibrate", file, "--port", board.port, *servos, cwd=tmp_path) as terminal,
    ):
        terminal.press("y", ENTER)
        start_servo(terminal, "n")
        for pin, part, poses in ((9, "forearm", elbow), (6, "gripper", gripper)):
            for _ in poses:
                pose = terminal.expect(rf"Make this pose: the {part} ({'|'.join(poses)})")[1]
                nudge_to(terminal, board, pin, poses[pose])
                terminal.press(ENTER)
            terminal.prompt()
            pins = on_pins(board)
            assert [pins[11], pins[10]] == pytest.approx(home_pulses(old)[:2], abs=1.5)
            terminal.press("n")
        terminal.expect(r"(?s)-pulses = \[\[-75, 544.*\+pulses = \[\[-75, 23.*Write this")
        assert [on_pins(board)[pin] for pin in (9, 6)] == pytest.approx([1530, 1250], abs=3)
        assert file.read_text() == before
        terminal.press("y", "y")
        assert terminal.finish() == 0
        new = load_arm(file)
        with Link.open(board.port) as link:
            assert link.identity.fingerprint == new.fingerprint != old.fingerprint

    wanted = [*elbow.values()]
    assert new.joints[2].actuator.command_of([0, -45, 45]) == pytest.approx(wanted, abs=1.5)
    assert new.gripper.actuator.command_of([75, 115]) == pytest.approx([*gripper.values()], abs=1.5)
    assert new.joints[:2] == old.joints[:2]
    assert re.findall("#.*", file.read_text()) == re.findall("#.*", before)


@pytest.mark.sweep
def test_a_lost_port_loses_nothing(tmp_path):
    file = copied("polar", tmp_path)
    with (
        virtual_board(load_arm(file)) as board,
        Terminal(
            "calibrate", file, "--port", board.port, "--servo", "slide", cwd=tmp_path
        ) as terminal,
    ):
        measure_polar_slide(terminal, board)
        terminal.prompt()
        board.unplug()
        terminal.press(UP)
        terminal.expect("(?s)Stopped: .*Write this")
        terminal.press("y")
        assert terminal.finish() == 3
        assert UNGUARDED in terminal.screen
    slide = load_arm(file).joints[1]
    assert slide.actuator.command_of(np.array([5, 25])) == pytest.approx([1130, 1550], abs=1)


@pytest.mark.sweep
def test_practice_with_mistakes_and_a_pose_of_ones_own(tmp_path):
    file = copied("eezybotarm-mk2", tmp_path)
    with Terminal("calibrate", file, "--sim", "--poses", cwd=tmp_path) as terminal:
        terminal.press(ENTER, ENTER)
        assert "you saw the whole arm turn" in terminal.prompt()
        terminal.press("y")
        terminal.expect("whole arm pointing straight ahead")
        assert "the virtual arm is" in terminal.prompt()
        terminal.press(ENTER, ENTER, "u")
        terminal.expect("Forgot the whole arm turned")
        terminal.press("\t")
        terminal.expect("moving shoulder")
        terminal.press("w", "\t", "\t", "\t", "v", "nan\r")
        terminal.expect("not a number")
        terminal.press("v", "-12,55\x7f\r")
        pulse = float(terminal.expect(r"Recorded ([\d.]+)")[1])
        terminal.press("v", "-20\r")
        terminal.expect("Not recorded: the servo has not moved")
        terminal.press("q")
        terminal.expect("fits the virtual arm")
        terminal.press("y")
        assert terminal.finish() == 0
        assert terminal.echoes
    assert load_arm(file).joints[0].actuator.command_of(-12.5) == pytest.approx(pulse)


def test_ctrl_c_keeps_the_measurements_beside_the_file(tmp_path):
    file = copied("three-link", tmp_path)
    before = file.read_bytes()
    with Terminal("calibrate", file, "--sim", cwd=tmp_path) as terminal:
        terminal.press(ENTER, ENTER, "y", ENTER, ENTER, CTRL_C)
        assert terminal.finish() == 130
        assert "arm.toml.measured" in terminal.screen
        assert terminal.echoes
    assert file.read_bytes() == before
    assert (tmp_path / "arm.toml.measured").read_bytes() != before


def test_no_key_is_dropped_during_a_move_and_space_stops_it(tmp_path):
    with Terminal("calibrate", copied("two-link", tmp_path), "--sim", cwd=tmp_path) as terminal:
        terminal.press(ENTER, ENTER, "y")
        terminal.expect("shoulder: 544.0 µs")
        for _ in range(10):
            terminal.type(UP * 3 + RIGHT)
            time.sleep(0.02)
        terminal.expect("shoulder: 864.0 µs")
        terminal.press(UP * 150 + " ")
        assert float(re.search(r"([\d.]+) µs", terminal.prompt())[1]) < 2000
        terminal.press("q")
        terminal.expect("nothing to change")
        assert terminal.finish() == 0


def test_saying_no_or_a_missing_port_flashes_nothing(tmp_path):
    file = copied("two-link", tmp_path)
    for key, status in (("n", 0), ("y", 3)):
        with Terminal("calibrate", file, "--port", tmp_path / "none", cwd=tmp_path) as terminal:
            terminal.press(key)
            assert terminal.finish() == status
            assert UNGUARDED not in terminal.screen


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--sim"], "terminal"),
        (["--sim", "--port", "COM3"], "two boards"),
        (["--sim", "--touches", "t.csv"], "stand alone"),
        (["--save", "new.toml"], "--save is for --touches"),
        (["--sheet", "arm.toml"], "End it in .pdf"),
        (["--touches", "none.csv"], "cannot read none.csv"),
        (["--sim", "--servo", "elbw"], "Did you mean `elbow`?"),
    ],
)
def test_refusals(tmp_path, options, message):
    result = CliRunner().invoke(main, ["calibrate", str(copied("two-link", tmp_path)), *options])
    assert result.exit_code == 2
    assert message in result.output


def test_a_sheet_and_then_touches_from_a_file_with_no_board_or_terminal(tmp_path):
    file, new, table = copied("mearm", tmp_path), tmp_path / "new.toml", tmp_path / "touches.csv"
    old = load_arm(file)

    def run(*options):
        return CliRunner().invoke(main, ["calibrate", str(file), *map(str, options)])

    points = np.array(json.loads(run("--sheet", tmp_path / "m.pdf", "--json").stdout)["marks"])
    assert (tmp_path / "m.pdf").read_bytes().startswith(b"%PDF")
    body = Body(old, 5, Flaws(bow=0))
    touches = touches_at(body, points, np.tile([0.0, 60, -30], (len(points), 1)))
    rows = ["X,Y,Z,base,shoulder,elbow", *(",".join(map(str, t.point + t.pulses)) for t in touches)]
    table.write_text("\n".join(rows))

    shown = run("--touches", table)
    assert "+links = " in shown.stdout and "Nothing was written" in shown.stderr
    assert run("--touches", table, "--save", table).exit_code == 2
    result = json.loads(run("--touches", table, "--save", new, "--json").stdout)
    assert result["after"] < result["expected"] < 2.5 < 5 < result["before"]
    assert true_error(body, load_arm(new)) < 1.2
    assert load_arm(file) == old
    assert re.findall("#.*", new.read_text("utf-8")) == re.findall("#.*", file.read_text("utf-8"))

    table.write_text("\n".join(rows[:4]))
    refused = run("--touches", table, "--save", tmp_path / "none.toml")
    assert (refused.exit_code, (tmp_path / "none.toml").exists()) == (1, False)


@pytest.mark.sweep
def test_an_edited_plain_sketch_with_the_old_numbers_is_not_flashed(tmp_path):
    file = copied("polar", tmp_path)
    file.write_text('firmware = "plain"\n' + file.read_text())
    CliRunner().invoke(main, ["generate", str(file), "--out", str(tmp_path / "sketches/polar")])
    ino = tmp_path / "sketches/polar/polar.ino"
    ino.write_text(ino.read_text() + "// mine\n")
    with (
        virtual_board(load_arm(file)) as board,
        Terminal("calibrate", "--port", board.port, "--servo", "slide", cwd=tmp_path) as terminal,
    ):
        measure_polar_slide(terminal, board)
        terminal.press("q")
        terminal.expect("Write this")
        terminal.press("y", "y")
        assert terminal.finish() == 1
    assert "the arm file has changed" in terminal.screen and UNGUARDED in terminal.screen
    assert load_arm(file).joints[1].actuator.command_of(5) == pytest.approx(1130, abs=2)
