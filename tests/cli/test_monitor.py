import os
import re
from subprocess import PIPE

import numpy as np
import pytest

from ik_codegen.device.sim import VirtualBoard
from ik_codegen.support.resources import EXAMPLES
from tests.support.arms import preset
from tests.support.drawing import frames_of, tool_of
from tests.support.firmware import built_bare, running
from tests.support.processes import eventually, run_command, start_command
from tests.support.terminal import Terminal

ARM, ARM_FILE = preset("brachiograph"), EXAMPLES / "brachiograph.toml"
HAND_WRITTEN = """
void setup() {
  Serial.begin(9600);
  float x = 4, y = 10, a = 5.9, b = 6;
  float elbow = acos((x * x + y * y - a * a - b * b) / (2 * a * b));
  float shoulder = atan2(y, x) - atan2(b * sin(elbow), a + b * cos(elbow));
  Serial.print("\\x1b[2JStarted\\nTheta 1: ");
  Serial.print(degrees(shoulder));
  Serial.print(" degrees\\nTheta 2: ");
  Serial.print(degrees(elbow));
  Serial.println(" degrees");
}
void loop() {
  if (Serial.available()) Serial.println("I heard something");
}
"""


@pytest.fixture
def sim():
    with running(ARM) as board:
        yield board


def piped(text, *arguments, status=0):
    with start_command("monitor", *arguments, stdin=PIPE) as process:
        said, messages = process.communicate(text, timeout=100)
    assert process.returncode == status, said + messages
    return said + messages


def test_piped_lines_are_answered_marked_and_logged(sim, tmp_path):
    log = tmp_path / "serial.txt"
    log.write_text("an earlier run\n")
    moves = "".join(f"G0 X{x} Y100\n" for x in range(20))  # more than the board's buffer holds
    typed = f"$S=X0 Y200\n{moves}G4 P0\n?\n^X\nG18"
    said = piped(typed, ARM_FILE, "--port", sim.port, "--log", log)
    assert "-> too far]  # agrees: the reference refuses it too" in said
    assert "-> error:60  # too far. The target" in said
    assert "-> <Idle|MPos:19.000,100.000" in said
    assert "-> error:20  # not supported" in said
    assert "21 agree, 0 differ" in said
    earlier, *lines = log.read_text().splitlines()
    assert (earlier, lines) == ("an earlier run", said.splitlines()[:-1])
    assert all(re.match(r"\d\d:\d\d:\d\d\.\d{3} (->|<-) ", line) for line in lines)
    assert re.search(r"log +21 +21", run_command("verify", ARM_FILE, "--log", log).stdout)


def test_firmware_with_a_link_1_percent_off_is_marked(sim, tmp_path):
    longer = tmp_path / "longer.toml"
    longer.write_text(ARM_FILE.read_text("utf-8").replace("[80, 80]", "[80, 80.8]"), "utf-8")
    said = piped("$S=X0 Y100\n", longer, "--port", sim.port, status=1)
    assert "# DIFFERS: the board's firmware was built from another arm file" in said
    assert re.search(r"# DIFFERS: its joints put the tool 0\.(79|80)\d mm off", said)


def test_firmware_that_does_not_reset_is_recognised_by_its_answer(sim):
    holder = os.open(sim.port, os.O_RDWR | os.O_NOCTTY)
    sim.wait(0.1)
    said = piped("G21\nG0 X0 Y100\n", ARM_FILE, "--port", sim.port)
    os.close(holder)
    assert "Grbl" not in said
    assert "1 agree, 0 differ" in said


def test_a_hand_written_sketch_is_checked_and_not_spoken_to():
    arm_file = EXAMPLES / "two-link.toml"
    with VirtualBoard(ARM.board, built_bare(ARM.board, HAND_WRITTEN).hex, realtime=True) as sim:
        said = piped("", arm_file, "--port", sim.port, "--baud", 9600, "--target", 4, 10)
    assert "Theta 2: 50.34 degrees  # agrees" in said
    assert "Started" in said
    assert "\x1b" not in said
    assert "heard" not in said


def test_on_a_terminal_a_hold_passes_waiting_lines_and_ctrl_c_stops(sim, tmp_path):
    with Terminal("monitor", ARM_FILE, "--port", sim.port, cwd=tmp_path) as terminal:
        terminal.expect("-> ok")
        terminal.type("G1 X0 Y100 F10\rG4 P0\r")
        terminal.expect(r"(?s)# agrees.*<- G4 P0")
        terminal.type("!\r?\r")
        terminal.expect("-> <Hold")
        terminal.type("~\r?\r")
        terminal.expect("-> <Run")
        eventually(lambda: tool_of(ARM, frames_of(ARM, sim))[-1].real > -79.8)
        terminal.type("\x03")
        assert terminal.finish() == 0
        assert terminal.echoes
    frames_of(ARM, sim)
    frames = frames_of(ARM, sim, 2)
    assert np.ptp(frames, axis=0).max() < 1
    assert tool_of(ARM, frames)[-1].real < -10


def test_a_reset_drops_waiting_lines_and_a_lost_port_ends_it(sim, tmp_path):
    with Terminal("monitor", ARM_FILE, "--port", sim.port, cwd=tmp_path) as terminal:
        terminal.expect("-> ok")
        terminal.type("G4 P3000\rG0 X0 Y100\r")
        terminal.expect("<- G4 P3000")
        terminal.type("?\r")
        terminal.expect("-> <Run")
        sim.reset()
        terminal.expect(r"(?s)The board reset.*power from USB.*-> ok")
        sim.unplug()
        terminal.expect("vanished")
        assert terminal.finish() == 3
        assert terminal.echoes
        assert "<- G0" not in terminal.screen


def test_piped_lines_stop_at_a_refusal_that_they_rely_on(sim):
    typed = "G0 X0 Y100 Z0\nG0 X0 Y170 Z5\nG1 X30\nM5\n$S=X0 Y90\nG4 P0\n?\n$X\nG0 X-9\nG4 P0\n?\n"
    said = piped(typed, ARM_FILE, "--port", sim.port, status=1)
    assert re.findall(r"<- (.*)  # NOT SENT", said) == ["G1 X30", "M5"]
    assert re.findall(r"MPos:([-\d.,]+)", said) == ["0.000,100.000,0.000", "-9.000,100.000,0.000"]
    assert "2 of the lines after it were not sent" in said


def test_leaving_a_dry_run_is_not_taken_for_a_brown_out(sim):
    said = piped("$C\nG0 X0 Y100\n$C\nG0 X9 Y90\nG4 P0\n?\n", ARM_FILE, "--port", sim.port)
    assert "<Idle|MPos:9.000,90.000" in said
    assert "power from USB" not in said


def test_help_is_answered_by_the_monitor_with_lines_that_work(sim):
    def said(typed):
        with start_command("monitor", ARM_FILE, "--port", sim.port, stdin=PIPE) as monitor:
            return monitor.communicate(typed, timeout=120)[0]

    offered = re.findall(r"(?m)^  ((?:G\d+|\$[SQ]=)(?: ?[^ ])*)  ", said("Help\n"))
    assert len(offered) == 5
    assert "error" not in said("\n".join([*offered, "help", ""]))
