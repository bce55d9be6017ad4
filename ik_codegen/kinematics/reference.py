"""The reference solver, in double precision: what the firmware is held to."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from ik_codegen.kinematics.angles import Floats, wrap
from ik_codegen.kinematics.commands import to_commands
from ik_codegen.kinematics.kinds import kind_of
from ik_codegen.kinematics.limits import ROUNDING, JointSpace
from ik_codegen.model.arm import Arm
from ik_codegen.model.status import OF_LINKAGES, Status
from ik_codegen.support.errors import InputError, RefusedError

MAX_ANGLE = 3600.0  # beyond it a target's angle is taken for a mistake
_MAX_LENGTH = 1e15  # keeps squares finite
_BATCH = 1000  # poses whose edges are solved together
_GRAZE = 1e-6  # of reach: rounding must not refuse a joint that lies on the floor
_TIE = 1e-6  # degrees within which two free angles are equally near


class Unreachable(RefusedError):
    """A target or a path that the arm cannot do."""

    def __init__(self, status: Status, cause: str, cure: str = "") -> None:
        super().__init__(cause, cure)
        self.status = status


@dataclass(frozen=True)
class Solution:
    joints: tuple[float, ...]  # degrees or mm
    pulses: tuple[float, ...]  # what each joint's actuator is sent: µs, for a hobby servo


@dataclass(frozen=True)
class Answers:
    """One row for each pose. A refused row describes the attempt that gave the reason."""

    status: NDArray[np.int_]
    joints: Floats
    poses: Floats  # with the angle that was chosen, when it was free
    miss: Floats


class Solver:
    """Solves many poses at once."""

    def __init__(self, arm: Arm) -> None:
        self.arm = arm
        self.kind = kind_of(arm)
        self.space = JointSpace(arm)
        self.home = np.array(arm.home)

    def pose_of(self, target: Sequence[float]) -> tuple[Floats, bool]:
        """The pose that a target's values stand for, and whether its tool angle is free."""
        layout = self.kind.layout
        required = len(layout.axes) - layout.optional_axes
        if not required <= len(target) <= len(layout.axes):
            wanted = [*layout.axes[:required], *(f"[{axis}]" for axis in layout.axes[required:])]
            raise InputError(
                f"a target of {self.arm.name} cannot have {len(target)} values",
                f"Give {' '.join(wanted)}.",
            )
        pose = self.kind.forward(self.home[None])[0]
        pose[3] = self.arm.geometry.tool_angle
        pose[self.kind.columns[: len(target)]] = target
        return pose, self.kind.free_angle and len(target) == required

    def completed(self, target: Sequence[float]) -> tuple[float, ...]:
        """With the preferred value for each angle that it leaves out."""
        return tuple(self.pose_of(target)[0][self.kind.columns].tolist())

    def screen(self, poses: Floats) -> tuple[Floats, NDArray[np.int_]]:
        """Refuses what needs no solving, and makes those rows harmless."""
        used = poses[:, self.kind.columns]
        bad = ~np.isfinite(used).all(axis=1) | (abs(poses[:, 3:]) > MAX_ANGLE).any(axis=1)
        floor = self.arm.geometry.floor
        below = poses[:, 2] < (-np.inf if floor is None else floor - ROUNDING)
        status = np.where(bad, Status.BAD_TARGET, np.where(below, Status.BELOW_FLOOR, Status.OK))
        return np.clip(np.nan_to_num(poses), -_MAX_LENGTH, _MAX_LENGTH), status

    def clears_floor(self, joints: Floats, slack: float = 0.0) -> NDArray[np.bool_]:
        """Whether the elbow and the wrist do, within `slack` mm. `screen` minds the tool."""
        clear = np.full(joints.shape[:-1], True)
        for depth in self.kind.joint_depths(joints).values():
            clear &= depth <= slack + _GRAZE * self.kind.reach
        return clear

    def allows(self, joints: Floats) -> NDArray[np.bool_]:
        """Whether a solution keeps every limit, and its joints above the floor."""
        return self.space.fits(joints) & self.clears_floor(joints)

    def sample(self, random: np.random.Generator, count: int) -> Floats:
        """Up to `count` rows of joints that keep the limits, and a closed linkage's margins."""
        joints = self.space.sample(random, count)
        return joints[self.kind.holds(joints)]

    def solve(self, poses: Floats, free: bool | NDArray[np.bool_] = False) -> Answers:
        """The first solution that fits. In rows that are `free`, A is only the preferred angle."""
        poses, screened = self.screen(poses)
        answers = self._first_fit(poses)
        rows = np.flatnonzero(free & (answers.status != Status.OK) & (screened == 0))
        for start in range(0, len(rows), _BATCH):
            self._try_edges(answers, rows[start : start + _BATCH])
        answers.status[screened != 0] = screened[screened != 0]
        return answers

    def _first_fit(self, poses: Floats) -> Answers:
        branches = self.kind.inverse(poses, self.home)
        joints, miss = branches[0].joints.copy(), branches[0].miss.copy()
        status = np.where(miss > 0, Status.TOO_FAR, Status.TOO_CLOSE)
        for branch in branches:
            rows = np.flatnonzero((status != Status.OK) & (branch.miss == 0))
            found = self.space.shifted(branch.joints[rows])
            fits = self.space.fits(found)
            verdict = self.kind.linkage_faults(found, poses[rows])
            verdict = np.where(self.clears_floor(found), verdict, Status.BELOW_FLOOR)
            verdict = np.where(fits, verdict, Status.JOINT_LIMIT)
            better = _merit(verdict) > _merit(status[rows])
            joints[rows[better]] = np.where(fits[:, None], self.space.clipped(found), found)[better]
            status[rows[better]] = verdict[better]
        return Answers(status, joints, poses, miss)

    def _try_edges(self, answers: Answers, rows: NDArray[np.int_]) -> None:
        """Takes the nearest edge that fits; failing that, the one that comes nearest to it."""
        wanted = answers.poses[rows]
        edges = self.kind.edge_angles(wanted, self.home)
        if not edges or not len(rows):
            return
        angles = wrap(np.array(edges), wanted[:, 3])  # by edge and row
        exists = np.isfinite(angles)
        poses = wanted[np.nonzero(exists)[1]]
        poses[:, 3] = angles[exists]
        tried = self._first_fit(poses)
        status = np.full(angles.shape, Status.TOO_FAR)
        status[exists] = tried.status
        distance = np.where(status == Status.OK, abs(angles - wanted[:, 3]), np.inf)
        nearest = distance.min(axis=0)
        merit = _merit(status)
        better = (merit == merit.max(axis=0)) & (merit > _merit(answers.status[rows]))
        usable = np.where(np.isfinite(nearest), distance <= nearest + _TIE, better)
        found = np.flatnonzero(usable.any(axis=0))
        attempts = exists.cumsum().reshape(angles.shape)[usable.argmax(axis=0)[found], found] - 1
        answers.status[rows[found]] = tried.status[attempts]
        answers.joints[rows[found]] = tried.joints[attempts]
        answers.poses[rows[found]] = poses[attempts]

    def refusal(self, answers: Answers, row: int = 0, free: bool = False) -> Unreachable:
        """Why that row was refused, and by how much."""
        status = Status(answers.status[row])
        if status is Status.BAD_TARGET:
            cause = f"not a target: values must be finite, and angles within ±{MAX_ANGLE:g}°"
        elif status is Status.BELOW_FLOOR:
            depth = (self.arm.geometry.floor or 0) - answers.poses[row, 2]
            if depth > ROUNDING:
                return Unreachable(status, f"below the floor by {depth:.4g} mm")
            depths = self.kind.joint_depths(answers.joints[row])
            depth, name = max((float(depth), name) for name, depth in depths.items())
            cause = f"below the floor: the {name} would be {depth:.4g} mm under it"
        elif status is Status.JOINT_LIMIT:
            cause = f"joint limit: {self.space.breach(answers.joints[row])}"
        elif status in OF_LINKAGES:
            cause = self.kind.linkage_breach(answers.joints[row], answers.poses[row])
        else:
            cause = "too far" if status is Status.TOO_FAR else "too close"
            cause += f" by {abs(answers.miss[row]):.4g} mm"
        if free and status is not Status.BAD_TARGET:
            cause += f" at a tool angle of {answers.poses[row, 3]:.4g}°, and no other angle fits"
        is_limit = status is Status.JOINT_LIMIT
        return Unreachable(status, cause, self.space.cure(answers.joints[row]) if is_limit else "")

    def alternatives(self, pose: Floats) -> list[Floats]:
        """Every distinct solution of one pose in order of preference, whatever the limits."""
        found: list[Floats] = []
        for branch in self.kind.inverse(self.screen(pose[None])[0], self.home):
            joints = self.space.shifted(branch.joints)[0]
            holds = (
                branch.miss[0] == 0 and not self.kind.linkage_faults(joints[None], pose[None])[0]
            )
            if holds and not any(np.allclose(joints, one) for one in found):
                found.append(joints)
        return found


def _merit(status: NDArray[np.int_]) -> NDArray[np.int_]:
    """How far a solution gets: into reach, within the limits, and clear of all else.

    Of several that fail, the one that gets furthest gives the reason.
    """
    is_in_reach = (status != Status.TOO_FAR) & (status != Status.TOO_CLOSE)
    return np.asarray(is_in_reach * (2 - (status == Status.JOINT_LIMIT) + (status == Status.OK)))


def _check_arguments(arm: object, values: Sequence[object]) -> None:
    if not isinstance(arm, Arm):
        raise InputError(f"{arm!r} is not an Arm", "Read its file with load_arm().")
    for value in values:
        if not isinstance(value, Real):
            raise InputError(f"{value!r} is not a number", "Give mm and degrees as numbers.")


def solve(arm: Arm, target: Sequence[float]) -> Solution:
    """The joints and pulses for a target in mm and degrees. Raises Unreachable with the reason."""
    _check_arguments(arm, target)
    solver = Solver(arm)
    pose, free = solver.pose_of(target)
    answers = solver.solve(pose[None], free)
    if answers.status[0] != Status.OK:
        raise solver.refusal(answers, free=free)
    joints = answers.joints[0] + 0.0  # no negative zero
    return Solution(tuple(joints.tolist()), tuple(to_commands(arm, joints).tolist()))


def forward(arm: Arm, joints: Sequence[float]) -> tuple[float, ...]:
    """The target that those joints reach, with the values that `solve` takes."""
    _check_arguments(arm, joints)
    if len(joints) != len(arm.joints) or not np.isfinite(joints).all():
        names = ", ".join(joint.name for joint in arm.joints)
        raise InputError(f"these are not the joints of {arm.name}", f"Give a number for: {names}.")
    kind = kind_of(arm)
    pose = kind.forward(np.array([joints], dtype=float))[0, kind.columns]
    if np.isnan(pose).any():
        raise Unreachable(Status.NO_ASSEMBLY, Status.NO_ASSEMBLY.words)
    return tuple(pose.tolist())
