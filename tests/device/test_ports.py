import errno
import os
import time

import pytest
import serial
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from ik_codegen.device.ports import find_port, open_port, wait_for_port
from ik_codegen.support.errors import InputError, ToolError

ARDUINO, CH340, MODEM = 0x2341, 0x1A86, 0x12D1


def plug_in(monkeypatch, **vendors):
    ports = [ListPortInfo(name) for name in vendors]
    for port in ports:
        port.vid = vendors[port.device]
    monkeypatch.setattr(list_ports, "comports", lambda: ports)


@pytest.mark.parametrize(
    "vendors",
    [{"board": ARDUINO, "builtin": None, "modem": MODEM}, {"board": 0x9999, "builtin": None}],
)
def test_one_board_is_found_by_itself(monkeypatch, vendors):
    plug_in(monkeypatch, **vendors)
    assert find_port(None) == "board"
    assert find_port("mine") == "mine"


def test_several_boards_are_listed(monkeypatch):
    plug_in(monkeypatch, one=ARDUINO, two=CH340)
    with pytest.raises(InputError, match=r"(?s)one \(Arduino\).*two \(WCH\).*--port"):
        find_port(None)


def test_no_board(monkeypatch):
    plug_in(monkeypatch, builtin=None)
    with pytest.raises(ToolError, match=r"(?s)no board.*--sim"):
        find_port(None)


def test_a_busy_port_and_then_a_vanished_one():
    master, slave = os.openpty()
    name = os.ttyname(slave)
    with open_port(name):
        with pytest.raises(ToolError, match=r"(?s)busy.*serial monitor"):
            open_port(name)
        os.close(master)
        with pytest.raises(ToolError, match=r"(?s)vanished.*cable"):
            open_port(name)
    os.close(slave)


def test_a_bootloaders_port_is_not_taken_for_the_sketchs(tmp_path, monkeypatch):
    port = tmp_path / "port"
    port.write_text("bootloader")
    events = [port.unlink, lambda: port.write_text("sketch")]
    monkeypatch.setattr(time, "sleep", lambda seconds: events.pop(0)())
    wait_for_port(str(port), leaves_first=True)
    assert port.read_text() == "sketch"


def test_a_file_is_no_port(tmp_path):
    (tmp_path / "notes").touch()
    with pytest.raises(ToolError, match="does not work as a serial port"):
        open_port(str(tmp_path / "notes"))


# As pyserial raises them on POSIX (root is never denied) and on Windows.
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((errno.EACCES, "could not open port"), "usermod -aG dialout"),
        (
            ("could not open port 'COM3': PermissionError(13, 'Access is denied.', None, 5)",),
            "busy",
        ),
        (
            ("Cannot configure port. PermissionError(13, 'It is not functioning.', None, 31)",),
            "(?s)not functioning.*CH340.*older",
        ),
        (
            ("could not open port 'COM3': PermissionError(13, 'Not ready.', None, 21)",),
            "does not work as a serial port: .*Not ready",
        ),
        (
            ("could not open port 'COM3': FileNotFoundError(2, 'No such file', None, 2)",),
            "vanished",
        ),
    ],
)
def test_refusals_that_cannot_be_staged_here(monkeypatch, tmp_path, arguments, message):
    def refuse(*_, **__):
        raise serial.SerialException(*arguments)

    monkeypatch.setattr(serial, "Serial", refuse)
    with pytest.raises(ToolError, match=message):
        open_port(str(tmp_path / "port"))
