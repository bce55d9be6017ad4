"""`run`, `flash` and `sim`: through PlatformIO, avrdude and the bootloader to the chip."""

import json
import signal
from pathlib import Path
from xml.etree import ElementTree

import pytest
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from ik_codegen.device.link import Link
from ik_codegen.device.sim import VirtualBoard
from ik_codegen.model.boards import BOARDS
from ik_codegen.sketch import folder as sketch
from ik_codegen.support.resources import EXAMPLES
from tests.support.arms import ALL_PRESETS, preset, with_geometry
from tests.support.processes import descendants, eventually, name_of, run_command, start_command

pytestmark = pytest.mark.usefixtures("in_empty_folder")

TWO_LINK = EXAMPLES / "two-link.toml"
FEW = ("--targets", 60)


@pytest.mark.sweep_but(4)
@pytest.mark.parametrize("name", ALL_PRESETS)
def test_every_preset_compiles_without_a_warning_and_passes(name):
    result = run_command("run", EXAMPLES / f"{name}.toml", "--sim", "--json", *FEW)
    answer = json.loads(result.stdout)
    assert (answer["passed"], answer["mismatch"], result.stderr) == (True, 0, "")
    assert answer["targets"] >= 60
    assert answer["moves"]


@pytest.mark.sweep
def test_the_other_boards_pass_in_one_batch():
    boards = ["nano", "nano-old", "mega"]
    options = [f"--board={board}" for board in boards]
    result = run_command("run", TWO_LINK, "--sim", *options, *FEW, "--junit", "r.xml")
    rows = [row.split() for row in result.stdout.splitlines()[1:]]
    assert [(row[1], row[-1]) for row in rows] == [(board, "passed") for board in boards]
    suite = ElementTree.parse("r.xml").find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "errors")] == ["3", "0", "0"]


def test_wrong_firmware_fails_and_junit_says_where(monkeypatch):
    wrong = sketch.render_sketch(with_geometry(preset("two-link"), links=(59.6, 60.0)))
    monkeypatch.setattr(sketch, "render_sketch", lambda arm: wrong)
    result = run_command("run", TWO_LINK, "--sim", *FEW, "--junit", "r.xml", status=1)
    assert "FAIL" in result.stdout
    assert "\n  X" in ElementTree.parse("r.xml").find("*/*/failure").text


def test_the_one_board_that_is_plugged_in_is_flashed_and_not_moved(monkeypatch):
    with VirtualBoard(BOARDS["uno"]) as sim:
        usb = ListPortInfo(sim.port)
        usb.vid = 0x2341
        monkeypatch.setattr(list_ports, "comports", lambda: [usb])
        assert json.loads(run_command("flash", TWO_LINK, "--json").stdout)["port"] == sim.port
        run_command("verify", TWO_LINK, "--port", sim.port, *FEW)
        answer = json.loads(run_command("run", TWO_LINK, "--json", *FEW).stdout)
        assert (answer["passed"], answer["moves"]) == (True, [])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--sim", "--port", "x"], "Give one of them"),
        (["--board", "uno", "--board", "mega"], "one arm at a time"),
        (["--sim", "--board", "leonardo"], "no virtual leonardo"),
    ],
)
def test_what_cannot_be_run_is_refused_before_anything_is_written(options, message):
    assert message in run_command("run", TWO_LINK, *options, status=2).stderr
    assert not Path("sketches").exists()


@pytest.mark.sweep
def test_a_run_stopped_at_any_step_leaves_nothing_behind_and_the_next_one_works():
    steps = [
        ("cc1plus", signal.SIGKILL, -signal.SIGKILL),
        ("cc1plus", signal.SIGINT, 130),
        ("avrdude", signal.SIGTERM, 130),
        ("avrdude", signal.SIGKILL, -signal.SIGKILL),
    ]
    for tool, how, status in steps:
        with start_command("run", TWO_LINK, "--sim") as run:
            eventually(lambda tool=tool: tool in map(name_of, descendants(run.pid)), 180)
            started = descendants(run.pid)
            run.send_signal(how)
            assert run.communicate()[1] == ("Interrupted.\n" if status == 130 else "")
        assert run.returncode == status
        eventually(lambda started=started: not any(map(name_of, started)))

    with start_command("sim", TWO_LINK, "--json") as sim:
        try:
            port = json.loads(sim.stdout.readline())["port"]
            with Link.open(port) as link:
                assert link.identity.fingerprint == preset("two-link").fingerprint
            (simulator,) = descendants(sim.pid)
        finally:
            sim.terminate()
        assert sim.communicate() == ("", "")
    assert (sim.returncode, name_of(simulator)) == (0, "")
