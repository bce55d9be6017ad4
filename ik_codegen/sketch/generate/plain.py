"""What the plain sketch's templates need to know: one .ino, in float, for people to read."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from ik_codegen.kinematics.kinds import kind_of
from ik_codegen.kinematics.limits import JointSpace
from ik_codegen.kinematics.reference import Solver
from ik_codegen.kinematics.workspace import example_target
from ik_codegen.model.actuators.hobby_servo import HobbyServo
from ik_codegen.model.arm import Arm, Step
from ik_codegen.model.status import Status
from ik_codegen.program.protocol import words
from ik_codegen.sketch.generate import cpp

_SOLVERS = {"polar": "polar", "planar": "level", "scara": "level", "articulated": "upright"}
_USUAL_PULSES = (500, 2500)  # µs


def context(arm: Arm) -> dict[str, object]:
    kind, space, names = kind_of(arm), JointSpace(arm), _constants(arm)
    servos = [one for one in arm.actuators if isinstance(one, HobbyServo)]
    angle_names = ("pitch" if kind.has_pitch else "heading", "roll")
    variables = dict(zip("XYZAB", ("x", "y", "z", *angle_names), strict=True))
    axes = [variables[letter] for letter in kind.layout.axes]
    required = len(axes) - kind.layout.optional_axes
    unasked = Solver(arm).completed([0] * required)
    ranges = [*zip(space.low, space.high, strict=True), *_gripper_range(arm)]
    has_floor, example = arm.geometry.floor is not None, example_target(arm)
    return {
        "arm": arm,
        "kind": kind,
        "geometry": arm.geometry,
        "status": Status,
        "solver": _SOLVERS[arm.kind],
        "names": names,
        "slide": next((names[index] for index in kind.layout.slides), None),
        "axes": axes,
        "letters": {variable: letter for letter, variable in variables.items()},
        "defaults": dict(zip(axes[required:], unasked[required:], strict=True)),
        "example": words(kind.layout.axes, example),
        "example_values": example,
        "slack": min(0.01, float(f"{kind.reach / 10_000:.1g}")),
        "has_floor": has_floor,
        "dips": has_floor and not kind.slides_up,  # a move between two good poses can
        "reasons": [Status.TOO_FAR, Status.TOO_CLOSE, Status.JOINT_LIMIT]
        + [Status.BELOW_FLOOR] * has_floor,
        "servos": servos,
        "lows": [low for low, _ in ranges],
        "highs": [high for _, high in ranges],
        "angles": [[value for value, _ in servo.table] for servo in servos],
        "pulses": [[pulse for _, pulse in servo.table] for servo in servos],
        "most_points": max(len(servo.table) for servo in servos),
        "counts_differ": len({len(servo.table) for servo in servos}) > 1,
        "pulse_range": _pulse_range(arm, servos),
        "ramp": _ramp_seconds(arm),
        "routine": [_call(arm, step) for step in arm.routine.steps],
        "moves_joints": any(step.action == "joints" for step in arm.routine.steps),
        "go_home": _call(arm, Step("home")),
        **_gripper_words(arm),
        **_linkages(arm, names),
    }


def short(value: float) -> str:
    """All the digits that a float holds, and no more."""
    return f"{round(float(value), 6) + 0.0:.7g}"


def _constants(arm: Arm) -> list[str]:
    """A name of the user's own gets a suffix, or it could be a macro of the core's, as PI is."""
    usual = [name.upper() for name in kind_of(arm).layout.joints]
    own = ["_".join(re.findall("[A-Z0-9]+", cpp.plain(one.name).upper())) for one in arm.joints]
    if len(set(own)) < len(own) or not all(name[:1].isalpha() for name in own):
        return usual
    return [name if name in usual else f"{name}_JOINT" for name in own]


def _gripper_range(arm: Arm) -> list[tuple[float, float]]:
    return [arm.gripper.allowed] if arm.gripper else []


def _gripper_words(arm: Arm) -> dict[str, str]:
    if arm.gripper and arm.gripper.pen:
        return {"grip": "movePen", "released": "PEN_UP", "engaged": "PEN_DOWN"}
    return {"grip": "grip", "released": "GRIPPER_OPEN", "engaged": "GRIPPER_CLOSED"}


def _linkages(arm: Arm, names: Sequence[str]) -> dict[str, object]:
    space = JointSpace(arm)

    def total(weights: Iterable[float], start: str = "") -> str:
        terms = (
            (" - " if weight < 0 else " + ")
            + (f"{short(abs(weight))} * " if abs(weight) != 1 else "")
            + f"angles[{name}]"
            for name, weight in zip(names, weights, strict=True)
            if weight
        )
        return re.sub(r"^ - ", "-", (start + "".join(terms)).removeprefix(" + "))

    coupled = [index for index, joint in enumerate(arm.joints) if joint.coupled]
    carried = np.eye(len(names)) - space.coupling
    return {
        "couplings": [(names[index], total(space.coupling[index])) for index in coupled],
        "carried_middles": [
            (names[index], total(carried[index], short(sum(arm.joints[index].value_range) / 2)))
            for index in coupled
            if space.follows_servo(index)
        ],
        "sums": [
            (total(one.weights), *(end if math.isfinite(end) else None for end in ends))
            for one in space.constraints
            for ends in [(one.low, one.high)]
        ],
    }


def _pulse_range(arm: Arm, servos: Sequence[HobbyServo]) -> tuple[int, int]:
    """For attach(), which silently mangles a range that is far from its own."""
    low, high = _USUAL_PULSES
    is_usual = all(low <= pulse <= high for servo in servos for pulse in servo.command_range)
    return _USUAL_PULSES if is_usual else arm.board.library_pulses


def _ramp_seconds(arm: Arm) -> float:
    """Added to every move, it keeps a half cosine of any length within each acceleration."""
    return math.ceil(25 * math.pi * max(one.speed / one.acceleration for one in arm.joints)) / 100


def _call(arm: Arm, step: Step) -> str:
    values, gripper, names = ", ".join(map(short, step.values)), arm.gripper, _gripper_words(arm)
    match step.action:
        case "wait":
            return f"delay({round(1000 * step.values[0])})"
        case "home":
            return "goHome()" if gripper and gripper.pen else "glide(HOME)"
        case "grip":
            assert gripper
            named = {gripper.open: names["released"], gripper.closed: names["engaged"]}
            return f"{names['grip']}({named.get(step.values[0], values)})"
        case "joints":
            return f"moveJoints({values})"
        case _:
            return f"moveTo({values})"
