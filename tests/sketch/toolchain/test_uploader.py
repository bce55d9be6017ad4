import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from ik_codegen.device.ports import open_port
from ik_codegen.device.sim import VirtualBoard
from ik_codegen.model.boards import BOARDS
from ik_codegen.sketch.toolchain import upload
from ik_codegen.support import packages
from ik_codegen.support.errors import ToolError
from tests.support.firmware import built_bare, folder_of
from tests.support.processes import descendants, eventually, name_of

HELLO = 'void setup() { Serial.begin(115200); Serial.println("uploaded"); }\nvoid loop() {}\n'


def upload_hello(name, port):
    upload(folder_of(built_bare(BOARDS[name], HELLO)), BOARDS[name], port, "system")


@pytest.mark.sweep_but(2)
@pytest.mark.parametrize("name", ["uno", "nano", "nano-old", "mega"])
def test_each_board_is_flashed_through_its_own_bootloader(name):
    with VirtualBoard(BOARDS[name]) as sim:
        upload_hello(name, sim.port)
        with open_port(sim.port) as port:
            port.timeout = 20
            assert port.readline() == b"uploaded\r\n"


@pytest.mark.sweep_but(2)
@pytest.mark.parametrize("starved", ["simulator", "avrdude"])
@pytest.mark.parametrize("name", ["uno", "nano-old", "mega"])
def test_an_upload_outlasts_a_busy_computer(name, starved):
    """One side gets no processor for longer than the other would wait with a real board."""

    def running(program):
        return [pid for pid in descendants(os.getpid()) if name_of(pid).startswith(program)]

    def starve_avrdude():
        eventually(lambda: running("avrdude"))
        start = sim.time
        eventually(lambda: sim.time > start)  # it has opened the port
        (pid,) = running("avrdude")
        os.kill(pid, signal.SIGSTOP)
        return pid

    def starve():
        pid = starve_avrdude() if starved == "avrdude" else simulator
        try:
            eventually(lambda: running("avrdude"))
            time.sleep(2)
        finally:
            os.kill(pid, signal.SIGCONT)

    built_bare(BOARDS[name], HELLO)
    with VirtualBoard(BOARDS[name]) as sim, ThreadPoolExecutor() as pool:
        (simulator,) = running("simulator")
        if (
            starved == "simulator"
        ):  # from the start: in mid-transfer, avrdude would be right to quit
            os.kill(simulator, signal.SIGSTOP)
        starving = pool.submit(starve)
        upload_hello(name, sim.port)
        starving.result()


@pytest.mark.sweep_but(1)
@pytest.mark.parametrize(
    ("said", "real"), [("nano", "nano-old"), ("nano-old", "nano"), ("uno", "mega")]
)
def test_a_board_with_another_bootloader_is_recognised(said, real):
    with VirtualBoard(BOARDS[real]) as sim, pytest.raises(ToolError, match=f'board = "{real}"'):
        upload_hello(said, sim.port)


@pytest.mark.sweep
@pytest.mark.parametrize("name", ["uno", "mega"])
def test_a_port_where_nothing_answers(name):
    master, slave = os.openpty()
    try:
        with pytest.raises(ToolError, match=f"no {name} bootloader answers"):
            upload_hello(name, os.ttyname(slave))
    finally:
        os.close(master)
        os.close(slave)


def test_a_board_that_is_unplugged_during_the_upload_has_vanished():
    def unplug_under_avrdude():
        eventually(lambda: "avrdude" in map(name_of, descendants(os.getpid())))
        sim.unplug()

    with VirtualBoard(BOARDS["uno"]) as sim, ThreadPoolExecutor() as pool:
        built_bare(BOARDS["uno"], HELLO)
        pool.submit(unplug_under_avrdude)
        with pytest.raises(ToolError, match="vanished"):
            upload_hello("uno", sim.port)


def test_a_missing_uploader_is_named(monkeypatch, tmp_path):
    monkeypatch.setitem(packages._EVIDENCE, "avrdude", "no-such-uploader")
    with pytest.raises(ToolError, match="apt-get install avrdude"):
        upload_hello("uno", str(tmp_path / "port"))
