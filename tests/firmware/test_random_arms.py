"""Seeded random arms of every kind, against the reference."""

import numpy as np
import pytest

from ik_codegen.device.link import Link
from ik_codegen.kinematics.reference import Solver
from ik_codegen.model.status import Status
from ik_codegen.sketch.generate.scale import ANGLES_PER_DEGREE, Scale
from ik_codegen.verify import verify
from ik_codegen.verify.judge import TOLERANCE, Judge, Outcome
from ik_codegen.verify.targets import choose_targets
from tests.support.arms import LAYOUTS, plain_arm, random_arm
from tests.support.firmware import running

SMALLEST, LARGEST, BETWEEN = range(3)  # seeds; see random_arm


@pytest.mark.sweep_but(8)
@pytest.mark.parametrize("seed", [SMALLEST, LARGEST, BETWEEN])
@pytest.mark.parametrize(("kind", "joints"), LAYOUTS)
def test_ten_thousand_targets_on_the_host(on_host, kind, joints, seed):
    arm = random_arm(kind, joints, seed)
    lines = on_host(arm).debug_lines([one.values for one in choose_targets(arm, 10_000, seed)])
    findings = Judge(arm).judge(lines)
    assert [one for one in findings if one.problem][:3] == []
    assert sum(one.outcome is Outcome.AGREES for one in findings) > 8000
    accepted = np.array([line.joints for line in lines if line.status == Status.OK])
    assert len(accepted) > 3000
    space = Solver(arm).space
    assert (space.excess(accepted) <= 2e-7 * abs(accepted).max() + 1e-9).all()  # a float's last bit


@pytest.mark.by_both_compilers
@pytest.mark.sweep_but(3)
@pytest.mark.parametrize(("kind", "joints"), LAYOUTS)
def test_a_sample_on_the_chip(kind, joints):
    arm = random_arm(kind, joints, joints % 3)
    with running(arm) as sim:
        report = verify(arm, sim.port, targets=160)
    assert report.passed, report.as_json()


@pytest.mark.parametrize(("kind", "joints"), LAYOUTS)
def test_forward_kinematics(on_host, kind, joints):
    arm = random_arm(kind, joints, BETWEEN)
    solver = Solver(arm)
    poses = solver.kind.forward(solver.sample(np.random.default_rng(0), 2000))
    status, found, _, reached = on_host(arm).solve(poses)
    wanted = solver.kind.forward(found[status == 0])
    gaps = np.linalg.norm(reached[status == 0, :3] - wanted[:, :3], axis=1)
    assert gaps.max() <= TOLERANCE * solver.kind.reach
    assert solver.kind.turn_between(reached[status == 0], wanted).max() < 0.05


@pytest.mark.parametrize("free", [False, True])
@pytest.mark.parametrize(("kind", "joints"), LAYOUTS)
def test_wild_targets_never_wrap_around(on_host, kind, joints, free):
    arm = random_arm(kind, joints, BETWEEN)
    solver = Solver(arm)
    home = solver.kind.forward(solver.home[None])[0]
    far = np.outer([1, -1], solver.kind.reach * 2 ** np.arange(2.5, 100, 0.125)).ravel()
    for column in solver.kind.columns:
        values = [np.nan, np.inf, -np.inf, *(far[abs(far) > 3600] if column > 2 else far)]
        poses = np.tile(home, (len(values), 1))
        poses[:, column] = values
        status = on_host(arm).solve(poses, free)[0]
        assert (status[:3] == Status.BAD_TARGET).all()
        assert (status != Status.OK).all()


def test_a_reach_whose_two_scale_constants_are_equal_on_the_chip():
    """The compiler may keep equal operands of an assembly kernel in one register."""
    arm = plain_arm("planar", [60, 60], 2)
    scale = Scale.of(arm)
    assert scale.factor == 134 - scale.exponent
    with running(arm) as sim:
        assert verify(arm, sim.port, targets=40).passed


def test_a_joint_value_that_wraps_in_24_bits_is_refused_on_the_chip():
    arm = plain_arm("planar", [60, 60], [(15, 180), (-90, 90)])
    with running(arm) as sim, Link.open(sim.port) as link:
        values = 15 - 2**23 / ANGLES_PER_DEGREE + np.arange(-5, 6) * 0.0005
        assert {link.ask(f"$Q={value:.4f},0").error for value in values} == {Status.JOINT_LIMIT}
