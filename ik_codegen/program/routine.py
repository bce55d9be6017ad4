"""The power-up routine: as the lines that the board runs, and checked by the reference solver."""

from contextlib import suppress

import numpy as np

from ik_codegen.kinematics.angles import Floats
from ik_codegen.kinematics.kinds import kind_of
from ik_codegen.kinematics.mover import Mover
from ik_codegen.kinematics.paths import Path
from ik_codegen.kinematics.places import Place
from ik_codegen.kinematics.reference import Solver
from ik_codegen.model.arm import Arm, Step
from ik_codegen.program.protocol import joint_move, number, words
from ik_codegen.support.errors import IkError, InputError


def routine_lines(arm: Arm) -> list[str]:
    axes = kind_of(arm).layout.axes

    def line(step: Step) -> str:
        match step.action:
            case "move":
                return f"G0 {words(axes, step.values)}"
            case "line":
                feed = 60 * (step.speed or arm.motion.default_speed)
                return f"G1 {words(axes, step.values)} F{number(feed)}"
            case "joints":
                return joint_move(step.values)
            case "wait":
                return f"G4 P{number(step.values[0])}"
            case "grip":
                return f"M3 S{number(step.values[0])}"
            case "home":
                return "G28"

    return [line(step) for step in arm.routine.steps]


def check_routine(arm: Arm) -> list[tuple[int, str]]:
    """The index and the reason of each step that the arm could not do."""
    mover = Mover(Solver(arm))
    place = mover.place(np.array(arm.home))
    angle = arm.geometry.tool_angle  # that a move without one stays nearest to, as in G-code
    problems: dict[int, str] = {}
    for prefix in ("", "when the routine repeats, ")[: 1 + arm.routine.repeat]:
        for index, step in enumerate(arm.routine.steps):
            try:
                place, angle = _take(mover, place, angle, step)
            except IkError as error:
                problems.setdefault(index, f"{prefix}{error.cause}. {error.cure}".strip())
    return sorted(problems.items())


def joints_after_steps(arm: Arm) -> list[Floats]:
    """Of a routine that has passed its check."""
    mover = Mover(Solver(arm))
    place, angle, found = mover.place(np.array(arm.home)), arm.geometry.tool_angle, []
    for step in arm.routine.steps:
        with suppress(IkError):  # a released file may hold a step that the floor now forbids
            place, angle = _take(mover, place, angle, step)
        found.append(place.joints)
    return found


def _take(mover: Mover, place: Place, angle: float, step: Step) -> tuple[Place, float]:
    arm = mover.solver.arm
    if step.action == "home":
        return mover.move_joints(place, np.array(arm.home)), arm.geometry.tool_angle
    if step.action == "joints":
        if len(step.values) != len(arm.joints):
            raise InputError(f"{len(step.values)} values for {len(arm.joints)} joints")
        return mover.move_joints(place, np.array(step.values)), angle
    if step.action not in ("move", "line"):
        return place, angle
    _, free = mover.solver.pose_of(step.values)
    pose = place.pose.copy()
    pose[mover.kind.columns[: len(step.values)]] = step.values
    if not free:
        angle = float(pose[3])
    if step.action == "line":
        return mover.follow(place, Path(place.pose, pose), free), angle
    if not arm.motion.keeps_solution:
        pose[3] = angle
    return mover.move(place, pose, free), angle
