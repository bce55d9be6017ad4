"""A new actuator is three new files, and no change to any other."""

import json
import shutil
from pathlib import Path

import pytest

from tests.support.project import copy_project, run_copy

HERE = Path(__file__).parent
FILES = {
    "bus_servo.py": "ik_codegen/model/actuators",
    "bus_servo.h": "firmware/actuators",
    "bus_servo.c": "ik_codegen/device/sim/native/devices",
}
ARM = """
kind = "planar"
geometry.links = [80, 70]
[[joints]]
bus_servo = { id = 1, centre = 90 }
limits = [0, 180]
[[joints]]
limits = [0, 150]
home = 60
"""
ON_THE_BUS, ON_A_PIN = "bus_servo = { id = 2 }", "pin = 5\nzero = 15"


@pytest.fixture
def project(tmp_path):
    copy_project(tmp_path)
    for name, folder in FILES.items():
        shutil.copy(HERE / name, tmp_path / folder)
    return tmp_path


@pytest.mark.sweep_but(1)
@pytest.mark.parametrize(("elbow", "evidence"), [(ON_THE_BUS, "pins"), (ON_A_PIN, "board")])
def test_it_is_built_and_proved_alone_and_beside_a_hobby_servo(project, elbow, evidence):
    (project / "arm.toml").write_text(ARM + elbow)
    run = run_copy(project, "run", "arm.toml", "--sim", "--targets", "40", "--json")
    assert run.returncode == 0, run.stdout + run.stderr
    proof = json.loads(run.stdout)["proof"]
    assert proof["wiring"] == "pins"
    assert proof["joint_moves"] == proof["lines"] == evidence


def test_its_keys_are_checked_and_its_commands_shown(project):
    (project / "arm.toml").write_text(ARM + ON_A_PIN)
    assert "4400.0 ticks" in run_copy(project, "solve", "arm.toml", "150", "0").stdout
    (project / "arm.toml").write_text(ARM.replace("id = 1", "id = 0") + "pin = 5\nbus_servo = {}")
    said = run_copy(project, "check", "arm.toml").stderr
    for cause in ("there is no such id", "both `bus_servo` and `pin`", "`id` is missing"):
        assert cause in said
