"""More of what users have stored, or written against. Add to these files; never change them."""

import json
import re
import shutil
from pathlib import Path

import pytest
import serial

from ik_codegen import load_arm, solve
from tests.support.firmware import running
from tests.support.processes import run_command

FORMAT_1 = Path(__file__).parent / "format-1"
NUMBER = re.compile(r"-?\d+\.\d+")
BAUD = 115200


@pytest.mark.parametrize(
    ("name", "fingerprint", "target", "commands"),
    [
        ("steppers", "08a74d4a", (150, 60, 30), (-653.1, -2750.0, 1200.0)),
        ("five-bar", "fcc969d4", (70, 5), (1726.8, 1789.3)),
        ("delta", "516bb4e4", (20, -10, 40), (1612.4, 1455.9, 1524.2)),
        ("rotator", "424b1f6b", (200, 50, 80, 20), (1616.7, 1142.5, 1182.7, 1410.5)),
        ("plain", "939c7874", (20, 120), (1032.8, 1593.6)),
    ],
)
def test_an_arm_file_keeps_its_meaning(name, fingerprint, target, commands):
    arm = load_arm(FORMAT_1 / f"{name}.toml")
    assert arm.fingerprint == fingerprint
    assert solve(arm, target).pulses == pytest.approx(commands, abs=0.06)


def test_every_key_stands_in_one_of_these_files():
    schema = json.loads(run_command("schema").stdout)
    keys = {key for table in (schema, *schema["$defs"].values()) for key in table["properties"]}
    stored = "".join(path.read_text("utf-8") for path in FORMAT_1.parent.rglob("*.toml"))
    assert keys - set(re.findall(r"(\w+)(?: =|\.|\])", stored)) == set()


def test_a_users_sketch_with_steppers():
    arm, ino = load_arm(FORMAT_1 / "steppers.toml"), (FORMAT_1 / "steppers.ino").read_text()
    with running(arm, ino) as sim, serial.Serial(sim.port, BAUD, timeout=120) as port:
        sim.hurry()
        said = port.read_until(b"end").decode().splitlines()
    assert said == ["not homed", "ok, homed", "too far, homed", "ok, homed", "higher", "end"]


def test_an_edited_plain_sketch_is_kept_and_passes(tmp_path):
    (tmp_path / "mine").mkdir()
    ino = Path(shutil.copy(FORMAT_1 / "plain.ino", tmp_path / "mine/mine.ino"))
    run_command("run", FORMAT_1 / "plain.toml", "--out", ino.parent, "--sim", "--targets", 40)
    assert ino.read_bytes() == (FORMAT_1 / "plain.ino").read_bytes()


@pytest.mark.parametrize("name", ["steppers", "plain"])
def test_the_protocol(name):
    """Decimals may change within the solver's tolerance."""
    text = (FORMAT_1 / f"{name}.txt").read_text()
    exchanges = re.findall(r"^> (.*)\n((?:[^>].*\n)+)", text, re.M)
    assert len(exchanges) > 8
    with (
        running(load_arm(FORMAT_1 / f"{name}.toml")) as sim,
        serial.Serial(sim.port, BAUD, timeout=120) as port,
    ):
        port.read_until(b"[MSG:arm")
        port.readline()
        for line, wanted in exchanges:
            port.write(f"{line}\n".encode())
            said = "".join(port.readline().decode().rstrip() + "\n" for _ in wanted.splitlines())
            assert NUMBER.sub("", said) == NUMBER.sub("", wanted)
            assert [*map(float, NUMBER.findall(said))] == pytest.approx(
                [*map(float, NUMBER.findall(wanted))], rel=2e-4, abs=0.03
            )
