"""No move of any sort takes a delta or a five-bar past its margins."""

import numpy as np
import pytest

from ik_codegen.armfile import parse_arm
from ik_codegen.kinematics.reference import Solver
from ik_codegen.model.status import Status
from ik_codegen.program import protocol
from ik_codegen.program.gcode import trace
from ik_codegen.program.protocol import joint_move
from ik_codegen.verify import verify
from ik_codegen.workflow.pipeline import virtual_board
from tests.support.arms import CLOSED_LAYOUTS, plain_arm, preset, random_arm
from tests.support.firmware import built

WIDE = plain_arm("five-bar", [35, 45, 35, 45], [(0, 170), (-170, 0)], (45, -45), spacing=25)
DELTA_X = """
kind = "delta"
board = "mega"
shield = "ramps-1.4"
geometry = { links = [130, 315], base_radius = 74.8, effector_radius = 34.6, height = 400 }
joints = [
    { stepper = { axis = "X", steps = 26.667 }, switch = { at = 38.5 }, limits = [-70, 37] },
    { stepper = { axis = "Y", steps = 26.667 }, switch = { at = 38.5 }, limits = [-70, 37] },
    { stepper = { axis = "Z", steps = 26.667 }, switch = { at = 38.5 }, limits = [-70, 37] },
]
"""


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("kind", "count"), CLOSED_LAYOUTS)
def test_every_frame_of_random_moves_keeps_the_margins(on_host, kind, count, seed):
    solver, random = Solver(arm := random_arm(kind, count, seed)), np.random.default_rng(seed)
    board, codes = on_host(arm).power_up(), set()
    for number, joints in enumerate(solver.space.sample(random, 150)):
        pose = solver.kind.forward(joints[None])[0]
        target = protocol.words(solver.kind.layout.axes, np.nan_to_num(pose[:count]).tolist())
        codes.add(
            board.ask([joint_move(joints), f"G0 {target}", f"G1 {target} F60000"][number % 3])
        )
        frames = board.do()
        assert solver.kind.holds(frames[:, :count], -0.3).all()
    assert Status.OK in codes and codes & {Status.RODS_IN_LINE, Status.BALL_JOINT_LIMIT}


@pytest.mark.parametrize(
    ("name", "lines", "status"),
    [
        ("plotclock", ["$Q=90,-90"], Status.NO_ASSEMBLY),
        ("plotclock", ["$Q=66,-66"], Status.RODS_IN_LINE),
        ("plotclock", ["G0 X33 Y0"], Status.RODS_IN_LINE),
        ("wide", ["$Q=120,-30", "$Q=30,-120"], Status.RODS_IN_LINE),
        ("wide", ["G0 X20 Y20", "G1 X20 Y-20"], Status.RODS_IN_LINE),
        ("delta", ["G0 X0 Y100 Z60"], Status.BALL_JOINT_LIMIT),
        ("delta", ["$Q=4,-56,-81"], Status.BALL_JOINT_LIMIT),
    ],
)
def test_the_board_and_the_check_refuse_alike(on_host, name, lines, status):
    arm = WIDE if name == "wide" else preset(name)
    board = on_host(arm).power_up()
    board.do(*lines[:-1])
    here = board.joints[-1]
    assert board.ask(lines[-1]) == status
    assert (board.do() == here).all()
    faults = [leg.fault and leg.fault.code for leg in trace(arm, "\n".join(lines))]
    assert faults == [None] * (len(lines) - 1) + [status]


def test_a_delta_refuses_targets_that_need_its_rods_parallel(on_host):
    """Arms folded in to the centre leave the tool free to swing on a sphere."""
    arm = plain_arm("delta", [130, 315], [(-110, 70)] * 3, base_radius=40.2)
    ways = np.random.default_rng(0).normal(0, 0.3, (300, 3)) - (0, 0, 1)
    points = 315 * ways / np.linalg.norm(ways, axis=1, keepdims=True) - (
        0,
        0,
        np.sqrt(130**2 - 40.2**2),
    )
    poses = np.pad(points, ((0, 0), (0, 3)))
    status = on_host(arm).solve(poses)[0]
    assert (status == Solver(arm).solve(poses).status).all()
    assert (status == Status.RODS_IN_LINE).mean() > 0.5


def test_a_delta_of_steppers_homes_its_arms_together():
    arm = parse_arm(DELTA_X, "delta-x.toml")
    assert {one.switch.order for one in arm.steppers.values()} == {1}
    with virtual_board(arm, built(arm).hex) as sim:
        report = verify(arm, sim.port, sim, targets=40)
    assert report.passed, report.as_json()
