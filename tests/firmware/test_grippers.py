from dataclasses import replace

import numpy as np
import pytest

from ik_codegen.device.link import Link
from ik_codegen.kinematics.kinds import kind_of
from ik_codegen.model.arm import Routine
from ik_codegen.model.frame import FRAME_SECONDS
from ik_codegen.model.status import Status
from ik_codegen.program import protocol
from tests.support.arms import preset
from tests.support.firmware import running

PLOTTER = preset("brachiograph")
UP, DOWN = 1472, 1111  # µs


@pytest.fixture
def drawing(on_host):
    board = on_host(PLOTTER).power_up()
    board.do("G0 X-40 Y100 Z0")
    return board


def test_z_works_the_pen_which_is_never_down_while_travelling(on_host):
    arm = preset("brachiograph")
    board = on_host(arm).power_up()
    up = board.pulses[-1, 2]
    board.do("G0 X-40 Y100 Z-1", "G1 X0", "G0 X20 Y90 Z5")
    pen, poses = board.pulses[:, 2], kind_of(arm).forward(board.joints)
    assert poses[pen != up, 1] == pytest.approx(100, abs=0.1)
    assert pen[(poses[:, 0] > -39) & (poses[:, 0] < -1)] == pytest.approx(1111, abs=0.5)
    assert pen[-1] == up


def test_gripper(on_host):
    board = on_host(preset("mearm")).power_up()
    for line, degrees in [("M3", 115), ("M3 S90", 90), ("M5", 75)]:
        board.do(line)
        assert board.pulses[-1, 3] == pytest.approx(544 + degrees * 1856 / 180, abs=0.3)
    assert board.ask("M3 S120") == Status.JOINT_LIMIT


@pytest.mark.parametrize("line", ["G0 X20 Y90 Z5 M2", "M5 G0 X20 Y90 M30", "G91 G28 Z0"])
def test_the_pen_is_lifted_before_it_travels(drawing, line):
    joints = drawing.do(line)
    travelling = (joints != joints[0]).any(axis=1)
    assert set(drawing.pulses[-len(joints) :][travelling, 2]) == {UP}


def test_relative_moves_back_to_z0_lower_the_pen(drawing):
    drawing.do("G91", "G0 Z0.3", "G0 Z-0.3")
    assert drawing.pulses[-1, 2] == DOWN


def test_after_a_reset_z_is_where_the_pen_really_is(drawing):
    drawing.write("G1 X-35 F60\nG0 Z5\n")
    assert drawing.run(10) == ["ok", "ok"]
    drawing.write(protocol.RESET)
    drawing.run(2)
    assert (drawing.status().position[2], drawing.pulses[-1, 2]) == (0, DOWN)


@pytest.mark.sweep_but(1)
@pytest.mark.parametrize("values", [(0, 10_000), (-4000, 4000), (-1e6, 1e6)])
def test_a_gripper_may_count_in_numbers_far_larger_than_degrees(values):
    low, high = values
    arm, span = preset("mearm", routine=Routine()), high - low
    servo = replace(arm.gripper.actuator, table=((low, 500), (high, 2500)))
    gripper = replace(
        arm.gripper, actuator=servo, limits=None, open=low, home=low, closed=high,
        speed=span, acceleration=10 * span,
    )  # fmt: skip
    with running(replace(arm, gripper=gripper)) as sim, Link.open(sim.port) as link:
        for line in ("M3", f"M3 S{low + span / 4:.0f}", "G4 P0.1"):
            assert link.ask(line).error == 0
        widths = np.array([one.value for one in sim.pulses() if one.output == servo.output])
    assert [widths[0], widths.max(), widths[-1]] == pytest.approx([500, 2500, 1000], abs=1)
    assert abs(np.diff(widths)).max() <= 2000 * FRAME_SECONDS + 1


def test_the_status_tells_where_the_pen_is_and_not_where_it_will_be(on_host):
    arm = preset("brachiograph")
    board, seen = on_host(arm).power_up(), []
    board.stream(["G0 X0 Y100 Z8", "G1 Z-1", "X20", "G0 Z8", "X0", "M3", "G1 X20", "M5"])
    halfway = arm.gripper.actuator.command_of((arm.gripper.open + arm.gripper.closed) / 2)
    while (status := board.status()).state != "Idle":
        seen.append(status.position[2] <= 0)
        assert seen[-1] == (board.pulses[-1, -1] < halfway)
    assert np.count_nonzero(np.diff(seen)) >= 3
    assert status.position[2] == 8
