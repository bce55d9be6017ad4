"""Boards that no test can run: their pins, the names of those, and presets on them."""

import re

import pytest

from ik_codegen import InputError, load_arm, solve
from ik_codegen.armfile import parse_arm
from ik_codegen.calibrate.bench import pulse_bounds
from ik_codegen.model.boards import BOARDS
from ik_codegen.model.cautions import pin_warnings
from ik_codegen.sketch.generate import render_sketch
from ik_codegen.starter.presets import preset_text
from ik_codegen.support.resources import EXAMPLES
from tests.support.arms import ALL_PRESETS, PRESETS, STEPPER_PRESETS, preset
from tests.support.processes import run_command

ESP32_SERVO_PINS = {2, 4, 5, *range(12, 20), 21, 22, 23, 25, 26, 27, 32, 33}


def text_with(board, pin, more=""):
    return (
        f'kind = "planar"\nboard = "{board}"\n{more}\ngeometry.links = [59, 60]\n'
        f"joints = [{{ pin = {pin!r}, zero = 0 }}, {{ pin = 4, zero = 90 }}]\n"
    )


@pytest.mark.parametrize(
    ("board", "written", "number"),
    [
        ("d1_mini", "D5", 14),
        ("d1_mini", "d6", 12),
        ("nodemcuv2", "D1", 5),
        ("d1_mini", "GPIO5", 5),
        ("esp32dev", "D13", 13),
        ("esp32dev", "IO25", 25),
        ("pico", "GP22", 22),
        ("pico", "A0", 26),
        ("uno_r4_minima", "A0", 14),
        ("uno_r4_minima", 0, 0),
        ("nano_every", "A7", 21),
        ("mega", "A15", 69),
    ],
)
def test_a_pin_is_found_by_the_name_on_the_board(board, written, number):
    arm = parse_arm(text_with(board, written), "arm.toml")
    assert f".output = {number}," in render_sketch(arm)["src/actuators.cpp"]


@pytest.mark.parametrize(
    ("board", "pin", "more", "message"),
    [
        *(("esp32dev", pin, "", "no output pin") for pin in (6, 9, 10, 11, 20, 34, 39)),
        ("esp32dev", 3, "", "used by the serial port"),
        ("esp32dev", 0, "", "cannot drive pin 0.*Use 2, 4 to 5, 12 to 19, 21 to 23, 25 to 27, 32"),
        ("d1_mini", 6, "", '"D0" to "D8"'),
        ("d1_mini", "D9", "", "no output pin"),
        ("d1_mini", "D2", "", "pin 4 is already used by shoulder"),
        ("pico", 200, "", "Use 0 to 22, 26 to 28"),
        ("uno_r4_wifi", "A6", "", '"A0" to "A5"'),
        ("mega", "A10", 'output.driver = "servo"', 'cannot drive pin.*"A0" to "A9"'),
        ("mega", "A15", 'firmware = "plain"', "cannot drive pin"),
    ],
)
def test_a_pin_that_would_get_no_pulse_gives_no_firmware_but_the_file_opens(
    in_empty_folder, board, pin, more, message
):
    (in_empty_folder / "arm.toml").write_text(text_with(board, pin, more))
    for command in ("check", "generate", "build"):
        assert re.search(rf"(?s)arm.toml:5.*{message}", run_command(command, status=2).stderr)
    assert not list(in_empty_folder.glob("sketches/*/*.ino"))
    assert solve(load_arm("arm.toml"), (40, 100)).joints == pytest.approx((42.8, 50.3), abs=0.1)


@pytest.mark.parametrize("board", ["esp32dev", "esp32-s3-devkitc-1", "d1_mini", "pico", "due"])
def test_every_servo_preset_gets_pins_that_the_board_can_drive(in_empty_folder, board):
    for name in PRESETS:
        said = run_command("init", "--preset", name, "--board", board, "--force").stderr
        arm = load_arm("arm.toml")
        assert load_arm(EXAMPLES / f"{name}.toml", board).wiring_mistakes == ""
        assert render_sketch(arm)
        assert not pin_warnings(arm) or board == "d1_mini"  # which has too few others
        assert board != "esp32dev" or {*arm.pins} <= ESP32_SERVO_PINS
        for part, usual in zip(arm.parts, preset(name).parts, strict=True):
            has_moved = part.actuator.output != usual.actuator.output
            assert (f"{part.name} to {part.actuator.output}" in said) == has_moved


def test_a_preset_keeps_every_pin_that_works():
    for name in ALL_PRESETS:
        for board in ("uno", "mega") if name in STEPPER_PRESETS else (*BOARDS, "micro"):
            arm = load_arm(EXAMPLES / f"{name}.toml", board)
            assert not arm.moved_pins and not arm.wiring_mistakes
            assert board != "uno" or arm == preset(name)


def test_only_a_presets_pins_are_moved_and_that_is_said(in_empty_folder):
    two_link = EXAMPLES / "two-link.toml"
    said = run_command("generate", two_link, "--board", "d1_mini").stderr
    assert "wire shoulder to 14 (D5)" in said
    (in_empty_folder / "arm.toml").write_text(two_link.read_text())
    assert "serial port" in run_command("generate", "--board", "d1_mini", status=2).stderr


def test_a_c3_has_too_few_timers_for_seven_servos():
    six, _ = preset_text("six-axis", "esp32-c3-devkitm-1")
    assert render_sketch(parse_arm(six, "arm.toml"))
    with pytest.raises(InputError, match="only 6 servos"):
        render_sketch(parse_arm(six + "[pen]\npin = 1\nup = 0\ndown = 9", "arm.toml"))


@pytest.mark.parametrize("command", ["check", "generate"])
def test_an_unknown_board_is_warned_of(in_empty_folder, command):
    for board, warns in (("teensy40", True), ("seeed_xiao_esp32c3", True), ("pico", False)):
        (in_empty_folder / "arm.toml").write_text(text_with(board, 5))
        assert ("are not known here" in run_command(command).output) == warns


def test_libraries_are_pinned_but_a_version_of_ones_own_stays(in_empty_folder):
    (in_empty_folder / "arm.toml").write_text(text_with("esp32dev", 5))
    run_command("generate", "--out", "s")
    ini = in_empty_folder / "s/platformio.ini"
    assert "lib_deps = madhephaestus/ESP32Servo@3.0.9\n" in ini.read_text()
    for own, kept in (("^3.0.5", "3.0.9"), ("3.0.6", "3.0.6")):
        ini.write_text(re.sub("@.*", f"@{own}", ini.read_text()))
        manifest = in_empty_folder / "s/src/generated.json"  # as an earlier release wrote it
        manifest.write_text(manifest.read_text().replace("3.0.9", "^3.0.5"))
        run_command("generate", "--out", "s")
        assert re.findall("ESP32Servo@(.*)", ini.read_text()) == [kept]


def test_calibration_tries_only_pulses_that_the_library_sends():
    servo = parse_arm(text_with("esp32dev", 5), "arm.toml").actuators[0]
    assert pulse_bounds(servo) == (500, 2500)
