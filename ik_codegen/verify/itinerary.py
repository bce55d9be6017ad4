"""A tour as it is written down: its exercises so far, and where they leave the arm."""

from collections.abc import Sequence

import numpy as np

from ik_codegen.kinematics.angles import Floats
from ik_codegen.model.status import UNREACHABLE, Status
from ik_codegen.program import protocol
from ik_codegen.verify.exercise import Claim, Exercise
from ik_codegen.verify.scout import Scout


class Itinerary:
    """It starts at home, with the gripper open."""

    def __init__(self, scout: Scout) -> None:
        self.scout, self.kind, self.arm = scout, scout.kind, scout.kind.arm
        self.exercises: list[Exercise] = []
        self.joints = np.array(self.arm.home)
        self.grip = [self.arm.gripper.open] if self.arm.gripper else []

    @property
    def pose(self) -> Floats:
        return np.asarray(self.kind.forward(self.joints[None])[0])

    def words(self, pose: Floats, with_angles: bool = True) -> str:
        count = len(self.kind.columns) if with_angles else 3
        return protocol.words(self.kind.layout.axes, pose[self.kind.columns[:count]].tolist())

    def servos(self, joints: Floats | Sequence[Floats]) -> Floats:
        """Each servo's value for rows of joints, with the gripper as it is now."""
        values = np.asarray(joints) @ self.scout.space.coupling.T
        return np.hstack([values, np.tile(self.grip, (len(values), 1))])

    def add(self, exercise: Exercise, end: Floats | None = None) -> None:
        self.exercises.append(exercise)
        if end is not None:
            self.joints = end

    def swing(self, end: Floats, line: str = "", claim: Claim = Claim.JOINT_MOVES) -> None:
        """A joint move: by `$Q=`, unless another line is to make it."""
        if line or (end != self.joints).any():
            lines = (line or protocol.joint_move(end),)
            self.add(Exercise(claim, lines, self.servos([self.joints, end])), end)

    def refuse(
        self, *lines: str, claim: Claim = Claim.REFUSALS, reasons: frozenset[Status] = UNREACHABLE
    ) -> None:
        servos = self.servos([self.joints])
        self.add(Exercise(claim, lines, servos, refused=len(lines), reasons=reasons))
