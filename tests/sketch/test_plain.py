"""The plain sketch, as its owner meets it."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from serial import Serial

from ik_codegen import InputError, RefusedError, Robot, ToolError, load_arm
from ik_codegen.armfile import parse_arm
from ik_codegen.device.plain_link import PlainLink
from ik_codegen.kinematics.commands import to_commands
from ik_codegen.model.actuators.hobby_servo import Driver, Output
from ik_codegen.model.arm import Motion
from ik_codegen.program.protocol import BAUD, parse_debug
from ik_codegen.sketch.generate import render_sketch
from ik_codegen.support.resources import EXAMPLES
from ik_codegen.verify import verify
from tests.support.arms import OPEN_LAYOUTS, random_arm, with_output
from tests.support.firmware import built, built_by_ide, running
from tests.support.processes import run_command, start_command

INO = Path("sketches/two-link/two-link.ino")
QUICK = ("--sim", "--targets", 80)
PLAIN_LAYOUTS = [layout for layout in OPEN_LAYOUTS if layout[0] != "six-axis"]


def plain_text(name, more=""):
    return f'firmware = "plain"\n{(EXAMPLES / f"{name}.toml").read_text("utf-8")}{more}'


def plain(name, more=""):
    return parse_arm(plain_text(name, more), "arm.toml")


def edited(text, old, new):
    assert text.count(old) == 1
    return text.replace(old, new)


def edit(path, old, new):
    Path(path).write_text(edited(Path(path).read_text("utf-8"), old, new), "utf-8")


def report_on(arm, ino=None, **options):
    with running(arm, ino) as sim:
        return verify(arm, sim.port, sim, **{"targets": 160} | options)


@pytest.fixture
def two_link(in_empty_folder):
    Path("arm.toml").write_text(plain_text("two-link"), "utf-8")
    run_command("generate")


def test_it_is_one_short_sketch(two_link):
    assert [path for path in Path().rglob("*.*") if path.suffix in (".ino", ".h", ".cpp")] == [INO]
    lines = INO.read_text("utf-8").splitlines()
    assert len(lines) <= 150 and max(map(len, lines)) <= 100


def test_it_the_page_and_the_manual_teach_the_same_equations():
    equations = ("d² = a² + b² − 2ab cos γ", "α = atan2(b sin γ, a − b cos γ)")
    for file in ("docs/mathematics.md", "ik_codegen/view/static/triangle.js"):
        assert all(one in (EXAMPLES.parent / file).read_text("utf-8") for one in equations)
    sketch = render_sketch(plain("two-link"))["sketch.ino"].replace(" * ", " ")
    in_letters = str.maketrans({"−": "-", "α": "alpha"})
    assert all(one.replace(" γ", "(gamma)").translate(in_letters) in sketch for one in equations)


def test_an_edit_is_kept_and_verified_and_a_changed_arm_file_is_noticed(two_link):
    edit(INO, "  float alpha", '  Serial.println("d is " + String(d));\n  float alpha')
    edit(INO, "  if (!Serial.available()) routine();", "  moveTo(100, 50);")
    said = run_command("run", *QUICK).stdout
    assert "Proved from the pins" in said and "a stand-in of ik-codegen's" in said

    edit("arm.toml", "[5.9, 6.0]", "[5.9, 6.5]")
    assert "the arm file has changed" in run_command("generate", "--check", status=1).stderr
    result = run_command("run", *QUICK, status=1)
    assert "the arm file has changed" in result.stderr and "mm off" in result.stdout

    edit(INO, "FOREARM = 60", "FOREARM = 65")
    fingerprint = re.search(r"put (\w{8}) in its GREETING", result.stderr)[1]
    edit(INO, re.search(r"two-link (\w{8})]", INO.read_text("utf-8"))[1], fingerprint)
    report = json.loads(run_command("run", *QUICK, "--json").stdout)
    assert report["stood_in_for"] == ["Servo"]
    assert report["proof"] == {
        "answers": "board",
        **dict.fromkeys(("wiring", "joint_moves", "refusals"), "pins"),
    }


def test_a_sketch_that_is_not_edited_follows_the_arm_file(two_link):
    edit("arm.toml", "[5.9, 6.0]", "[5.9, 6.5]")
    assert "out of date" in run_command("generate", "--check", status=1).stderr
    assert "changed" not in run_command("generate").stderr
    assert "FOREARM = 65;" in INO.read_text("utf-8")


def test_an_edited_sketch_does_not_change_its_sort_of_firmware(two_link):
    for now, then in (("plain", "full"), ("full", "plain")):
        mine = INO.read_text("utf-8") + "// mine\n"
        INO.write_text(mine, "utf-8")
        edit("arm.toml", f'"{now}"', f'"{then}"')
        assert "has your edits" in run_command("generate", status=2).stderr
        assert INO.read_text("utf-8") == mine
        INO.unlink()
        run_command("generate")
        assert INO.with_name("src").joinpath("arm.h").exists() == (then == "full")


@pytest.mark.sweep_but(3)
@pytest.mark.parametrize(
    ("name", "old", "new", "problem"),
    [
        ("two-link", "- side * alpha", "+ side * alpha", "mm off"),
        ("two-link", "HIGHEST[] = {180, 90}", "HIGHEST[] = {180, 95}", "breaks a limit"),
        ("two-link", "PIN[] = {3, 5}", "PIN[] = {3, 6}", "no pulse reaches elbow"),
        ("two-link", "(j, angle)));", "(j, angle)) + 5);", "µs, not 544.0"),
        ("two-link", "result == DONE ? glide", "result != TOO_FAR ? glide", "must refuse it"),
        ("two-link", "turnServo(j, HOME[j]);", "turnServo(j, 90);", "shoulder starts at"),
        ("braccio", "supplyPin = 12", "supplyPin = 7", "pin 12 does not switch"),
        ("two-link", "SPEEDS[] = {170, 170}", "SPEEDS[] = {170, 400}", "elbow moves at"),
        ("al5d", "if (!clearsFloor(angles)) return BELOW_FLOOR;", "", "must refuse it"),
        ("mearm", "GRIPPER_CLOSED = 115", "GRIPPER_CLOSED = 110", "gripper gets"),
    ],
)
def test_a_wrong_edit_fails(name, old, new, problem):
    arm = plain(name)
    report = report_on(arm, edited(render_sketch(arm)["sketch.ino"], old, new))
    assert not report.passed
    assert problem in "".join(one.problem for one in [*report.findings, *report.moves])


def test_a_sketch_that_moves_by_itself_is_judged_by_its_answers():
    arm, own = plain("two-link"), "void loop() {\n  moveTo(119, 0);\n"
    report = report_on(
        arm, edited(render_sketch(arm)["sketch.ino"], "void loop() {\n", own), targets=16
    )
    assert report.passed and not report.moves and "moves of its own" in report.notes[0]


def test_a_line_that_is_not_whole_moves_nothing():
    arm = plain("brachiograph")
    bad = ["G0 X-40", "G0 X-40 Y", "G0 X-4,5 Y100", "G0 Y100 X-40", "G0 X-40 Y100 Z0", "G1 X0 Y99"]
    bad += ["G91 G0 X-40 Y100", "G0 X1e30 Y0", "G0 Xnan Y100", "G0 X-40 Yinf", "G0 " + "X1" * 400]
    with running(arm) as sim, PlainLink.open_for(arm, sim.port) as link:
        sim.pulses()
        assert [link.ask(line).error for line in bad] == [20] * len(bad)
        assert link.ask("G0 X0 Y161").error == 60
        sim.wait(0.1)
        assert np.ptp([pulse.value for pulse in sim.pulses() if pulse.output == 3]) < 16
        assert link.ask(" g0 x-40y100\r").error == 0


def test_the_routine_runs_unless_a_computer_speaks():
    steps = '{ move = [-40, 100] }, { pen = "down" }, { wait = 0.1 }, { joints = [120, -60] }'
    arm = plain("brachiograph", f"[routine]\nsteps = [{steps}]")
    with running(arm) as sim:
        with Serial(sim.port, BAUD, timeout=60) as port:
            sim.wait(6)
            assert parse_debug(port.read_until(b"pulses=").decode() + "0,0]").target["X"] == -40
        last = {pulse.output: pulse.value for pulse in sim.pulses()}
        assert [last[pin] for pin in (3, 5, 6)] == pytest.approx([1200, 1200, 1111], abs=8)
        with PlainLink.open_for(arm, sim.port):
            sim.wait(1)
            last = {pulse.output: pulse.value for pulse in sim.pulses()}
        assert [last[3], last[5]] == pytest.approx(to_commands(arm, arm.home), abs=8)


def test_the_monitor_checks_its_lines(two_link):
    with start_command("monitor", "--sim", stdin=-1) as monitor:
        said, _ = monitor.communicate("help\n?\n$S=X40 Y100\n$I\nG0 X110 Y20\n", timeout=120)
    assert monitor.returncode == 0
    assert said.count("agrees") == 2 and "go home" in said and "not understood" in said
    assert "G1" not in said and "$D" not in said and "reset" not in said


def test_the_monitor_holds_the_routine_back_and_runs_the_edited_sketch(two_link):
    edit(
        INO,
        "  if (!Serial.available()) routine();",
        '  Serial.println(Serial.available() ? "held" : "runs");',
    )
    with start_command("monitor", "--sim", stdin=-1) as monitor:
        assert next(line for line in monitor.stdout if "held" in line or "runs" in line).count(
            "held"
        )
        monitor.communicate("", timeout=120)


def test_a_print_that_swallows_the_answer_is_named(monkeypatch):
    arm, end = plain("two-link"), "now[j] = goal[j];\n"
    ino = edited(render_sketch(arm)["sketch.ino"], end, end + '  Serial.print("there ");\n')
    with running(arm, ino) as sim, PlainLink.open_for(arm, sim.port) as link:
        monkeypatch.setattr(link, "_patience", 3)
        with pytest.raises(ToolError, match=r"(?s)last said 'there ok'.*println"):
            link.ask("G28")


def test_a_step_of_joints_keeps_its_whole_turns():
    text = plain_text("two-link").replace("[[0, 544], [180, 2475]]", "[[-360, 600], [360, 2400]]")
    arm = parse_arm(text.replace("move = [4, 10]", "joints = [200, 90]"), "arm.toml")
    with running(arm) as sim, Serial(sim.port, BAUD):
        sim.wait(5)
        assert [one.value for one in sim.pulses() if one.output == 3][-1] == pytest.approx(
            2000, abs=2
        )


@pytest.mark.sweep_but(1)
@pytest.mark.parametrize("board", ["leonardo", "mega", "nano"])
def test_it_compiles_for_each_chip(board):
    assert built(parse_arm(plain_text("braccio"), "arm.toml", board)).warnings == ()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (plain_text("delta"), "solve a delta arm"),
        (plain_text("plotclock"), "solve a five-bar arm"),
        (plain_text("six-axis"), "solve a six-axis arm"),
        (plain_text("htm-scara"), "drive a stepper"),
        (plain_text("eezybotarm-mk2"), "drive a PCA9685"),
        (plain_text("polar", '[output]\ndriver = "timer"'), "use the timer driver"),
        (plain_text("two-link").replace("pin = 3", "pin = 3\nbacklash = 1"), "take up `backlash`"),
        (plain_text("two-link").replace("move =", "line ="), "follow a `line`"),
    ],
    ids=lambda value: value[:24],
)
def test_what_it_cannot_do_is_refused_by_name(text, message):
    with pytest.raises(InputError, match=rf"(?s)the plain sketch cannot {message}.*\"full\""):
        parse_arm(text, "arm.toml")


def test_what_needs_the_runtime_is_refused_by_name(two_link):
    assert "plain sketch" in run_command("send", EXAMPLES / "house.gcode", status=1).stderr
    with pytest.raises(RefusedError, match="Robot cannot work with the plain sketch"):
        Robot.connect("arm.toml", sim=True)


def test_names_that_are_the_cores_macros_still_compile(in_empty_folder):
    text = plain_text("two-link").replace('"shoulder"', '"pi"').replace('"elbow"', '"A0 é\\"*/"')
    Path("arm.toml").write_text(text.replace("move = [4, 10]", "joints = [1, 2]"), "utf-8")
    assert built(load_arm("arm.toml")).warnings == ()


@pytest.mark.by_both_compilers
@pytest.mark.parametrize("name", ["two-link", "braccio"])
def test_the_arduino_ide_builds_it_without_a_warning(tmp_path, name):
    assert built_by_ide(plain(name), tmp_path).warnings == []


@pytest.mark.sweep_but(2)
@pytest.mark.parametrize("name", ["polar", "scara", "drawbot", "mearm", "braccio"])
def test_presets_pass(name):
    report = report_on(plain(name))
    assert report.passed and set(report.proof.values()) == {"board", "pins"}


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("kind", "count"), PLAIN_LAYOUTS)
def test_random_arms_pass(kind, count, seed):
    arm = with_output(random_arm(kind, count, seed), Output(driver=Driver.SERVO))
    arm = replace(arm, firmware="plain", motion=Motion())
    report = report_on(arm, targets=400)
    assert built(arm).warnings == ()
    assert report.passed, report.as_json()
