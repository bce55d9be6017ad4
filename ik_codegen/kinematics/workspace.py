"""Cuts through the workspace: level ones seen from above, and upright ones seen from the side."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from contourpy import contour_generator
from numpy.typing import NDArray

from ik_codegen.kinematics.angles import Floats, unit
from ik_codegen.kinematics.limits import ROUNDING
from ik_codegen.kinematics.reference import Solver
from ik_codegen.model.arm import Arm
from ik_codegen.model.status import Status

_TOOL_SAMPLES = 4000
_ARM_SAMPLES = 60
_MARGIN = 0.05  # of reach
_HALVINGS = 5


@dataclass(frozen=True)
class Cut:
    """A plane through `pose`. Its points are (u, v) rows: mm to the right, and up the picture."""

    pose: Floats
    axes: Floats  # the directions of u and v, as rows
    box: Floats  # the least (u, v) and the greatest

    def project(self, points: Floats) -> Floats:
        return points[..., :3] @ self.axes.T

    def poses(self, points: Floats) -> Floats:
        """`pose`, moved within the plane to each point."""
        poses = np.tile(self.pose, (len(points), 1))
        poses[:, :3] += (points - self.project(self.pose)) @ self.axes
        return poses

    def grid(self, cells: int) -> Floats:
        """Evenly spread over the box, indexed [row, column], with `cells` along its longer side."""
        size = self.box[1] - self.box[0]
        counts = np.ceil(cells * size / size.max()).astype(int) + 1
        return np.stack(np.meshgrid(*map(np.linspace, *self.box, counts)), axis=-1)

    def outline(self, inside: Callable[[Floats], NDArray[np.bool_]], cells: int) -> list[Floats]:
        """Closed loops around the poses that are inside: found on a grid, sharpened by halving."""
        grid = self.grid(cells)
        mask = inside(self.poses(grid.reshape(-1, 2))).reshape(grid.shape[:2])
        mask = np.pad(mask, 1)  # so that every loop closes
        loops = [np.asarray(loop) for loop in contour_generator(z=mask.astype(float)).lines(0.5)]
        if not loops:
            return []
        # Each vertex lies between a grid point that is inside and one that is not.
        vertices = np.concatenate(loops)
        low, high = np.floor(vertices).astype(int), np.ceil(vertices).astype(int)
        low_inside = mask[low[:, 1], low[:, 0], None]
        spacing = grid[1, 1] - grid[0, 0]
        inner = self.box[0] + (np.where(low_inside, low, high) - 1) * spacing
        outer = self.box[0] + (np.where(low_inside, high, low) - 1) * spacing
        for _ in range(_HALVINGS):
            middle = (inner + outer) / 2
            holds = inside(self.poses(middle))[:, None]
            inner, outer = np.where(holds, middle, inner), np.where(holds, outer, middle)
        return np.split((inner + outer) / 2, np.cumsum([len(loop) for loop in loops])[:-1])


class Workspace:
    def __init__(self, solver: Solver) -> None:
        self.kind = solver.kind
        joints = np.vstack([solver.home, solver.sample(np.random.default_rng(0), _TOOL_SAMPLES)])
        if (floor := solver.arm.geometry.floor) is not None:
            joints = joints[self.kind.forward(joints)[:, 2] >= floor - ROUNDING]
        arms = [self.kind.limbs(row) for row in joints[:_ARM_SAMPLES]]
        corners = np.array([np.vstack([limb.corners for limb in limbs]) for limbs in arms])
        tools = self.kind.forward(joints)[:, :3]
        points = np.vstack([tools, corners.reshape(-1, 3)])
        facing = self.kind.facing(joints, tools)
        facing = np.append(facing, facing[: len(corners)].repeat(corners.shape[1]))
        along = ((points[:, 0] + 1j * points[:, 1]) * unit(-facing)).real
        self.top_box = self._box(points[:, :2])
        self.side_box = self._box(np.column_stack([along, points[:, 2]]))

    def from_above(self, pose: Floats) -> Cut:
        return Cut(pose, np.eye(3)[:2], self.top_box)

    def from_side(self, pose: Floats, facing: float) -> Cut:
        right = complex(unit(facing))
        return Cut(pose, np.array([[right.real, right.imag, 0], [0, 0, 1]]), self.side_box)

    def _box(self, points: Floats) -> Floats:
        margin = _MARGIN * self.kind.reach
        return np.array([points.min(axis=0) - margin, points.max(axis=0) + margin])


def example_target(arm: Arm) -> tuple[float, ...]:
    """One in reach and near home, in numbers as round as can be."""
    if moves := [step.values for step in arm.routine.steps if step.action == "move"]:
        return moves[0]
    solver = Solver(arm)
    joints = np.vstack([solver.sample(np.random.default_rng(0), 50), solver.home])
    poses = solver.kind.forward(joints[np.argsort(abs(joints - solver.home).max(axis=1))])
    tries = np.vstack([poses[1:].round(-1), poses.round(), poses.round(3)])
    reached = tries[np.argmax(solver.solve(tries).status == Status.OK)]
    return tuple((reached[solver.kind.columns] + 0.0).tolist())
