"""Calibrating an arm of steppers: its wiring, and then its switches' places and its lengths."""

import json
from contextlib import contextmanager

import numpy as np
import pytest

from benchmarks.virtual_user import Script, User
from ik_codegen import load_arm
from ik_codegen.calibrate.bench import BoardBench, bench_arm
from ik_codegen.calibrate.practice import VirtualEye
from ik_codegen.calibrate.record import Record
from ik_codegen.calibrate.revision import Revision
from ik_codegen.calibrate.wiring import Wiring
from ik_codegen.device.control import Control
from ik_codegen.device.sim.body import Body, Flaws
from ik_codegen.kinematics.kinds import kind_of
from ik_codegen.kinematics.reference import Solver
from ik_codegen.support.resources import EXAMPLES
from ik_codegen.workflow.calibration import Calibration
from ik_codegen.workflow.pipeline import virtual_board
from tests.support.firmware import built
from tests.support.processes import run_command
from tests.support.steppers import BY_HAND, PLOTTER, rewired, stepper_arm


def test_directions_polarities_and_swapped_switches_are_found_with_small_moves(tmp_path):
    path = tmp_path / "arm.toml"
    path.write_text(PLOTTER)
    arm = load_arm(path)
    real = rewired(arm, 0, {"pin": 10}, steps=-40)
    real = rewired(real, 1, {"pin": 9})
    body = Body(real, flaws=Flaws(length=0, zero=0, backlash=0))
    with (
        virtual_board(real, built(bench_arm(arm, can_home=False)).hex, start=(0, 90)) as sim,
        Control.open(sim.port) as link,
    ):

        @contextmanager
        def finger(joint):
            switch = real.steppers[joint].switch
            sim.set_input(switch.pin, None if switch.pressed_high else 0)
            yield
            sim.set_input(switch.pin, 0 if switch.pressed_high else None)

        def look():
            body.catch_up(sim)
            assert abs(body.values[:2] - (0, 90)).max() < 3.1

        bench, eye = BoardBench(arm, link, lambda: False, can_home=False), VirtualEye(body, look)
        change = Wiring(arm, bench, lambda: link.poll().closed, Script(User()), eye, finger).find()
        look()
    assert body.values[:2] == pytest.approx((0, 90), abs=0.05)
    revision = Revision(path)
    revision.make(change)
    assert revision.check().steppers == real.steppers


def touched(path, real, reading_of):
    """A touches file: where the real arm's tip is, and what the board takes its motors to be at."""
    solver, arm = Solver(real), load_arm(path)
    joints = solver.sample(np.random.default_rng(2), 14)
    points = kind_of(real).forward(joints)[:, : 2 if solver.kind.flat else 3]
    points += np.random.default_rng(0).normal(0, 0.1, points.shape)
    rows = np.hstack([points, reading_of(joints @ solver.space.coupling.T)])
    header = ",".join([*"XYZ"[: points.shape[1]], *(joint.name for joint in arm.joints)])
    np.savetxt(path.with_suffix(".csv"), rows, delimiter=",", header=header, comments="")
    said = run_command(
        "calibrate", path, "--touches", path.with_suffix(".csv"), "--save", path, "--json"
    )
    assert json.loads(said.stdout)["after"] < 0.3
    return load_arm(path)


def test_touches_find_the_switches_and_the_lengths(tmp_path):
    text = (EXAMPLES / "community-arm.toml").read_text("utf-8")
    (path := tmp_path / "arm.toml").write_text(text)
    real = stepper_arm(text.replace("[120, 120]", "[122, 118.5]"))
    new = touched(path, real, lambda values: values - (1.5, -2, 1))
    assert [one.switch.at for one in new.steppers.values()] == pytest.approx(
        [92.5, 135.5, 26.5], abs=0.15
    )
    assert new.geometry.links == pytest.approx((122, 118.5), abs=0.4)
    assert [one.steps for one in new.steppers.values()] == [40, 40, 40]
    assert "# of that angle" in path.read_text()


def test_touches_find_a_wrong_ratio_and_the_pose_that_a_hand_gives(tmp_path):
    (path := tmp_path / "arm.toml").write_text(BY_HAND)
    new = touched(path, load_arm(path), lambda values: (values - (2, 93)) * (1.05, 1) + (0, 90))
    assert new.home == pytest.approx((2, 91), abs=0.15)
    assert new.steppers[0].steps == pytest.approx(42, abs=0.1)


@pytest.mark.sweep
def test_the_whole_dialogue_on_a_virtual_board(tmp_path):
    """One mark stands for all: the rest is as for servos."""

    class Hasty(User):
        def keys(self, text, status):
            if text.startswith("Make this pose"):  # of the pen
                return ["n"]
            return ["q"] if text.startswith("Mark 2") else super().keys(text, status)

    (path := tmp_path / "arm.toml").write_text(PLOTTER)
    record, screen = Record(path), Script(Hasty())
    body = Body(record.arm, 1)
    Calibration(record, screen).on_virtual_board(body)
    assert "The steppers are wired as the file says." in screen.said
    x, y, shoulder, forearm = np.loadtxt(tmp_path / "arm.touches.csv", delimiter=",", skiprows=1)[
        :4
    ]
    true = body.kind.forward(body.joints_at(np.array([shoulder, forearm]) + body.zero[:2])[None])[0]
    assert true[:2] == pytest.approx((x, y), abs=2.5)
