"""An arm from a URDF. A URDF says nothing about servos, so their tables are cautious guesses."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ik_codegen.kinematics.angles import Floats, heading
from ik_codegen.kinematics.kinds import all_kinds
from ik_codegen.model.actuators.hobby_servo import Driver, HobbyServo, Output
from ik_codegen.model.arm import Arm, Constraint, Gripper, Joint
from ik_codegen.model.boards import Board
from ik_codegen.starter.urdf.fit import SAMPLES, Fit, fit_arm, tool_in_tip, travel_of, worst_gap
from ik_codegen.starter.urdf.mechanism import Mechanism
from ik_codegen.starter.urdf.parse import Urdf, parse_urdf
from ik_codegen.support.errors import IkError
from ik_codegen.support.text import printable, read_text

MAX_BYTES = 4_000_000
_CENTRE = 1500.0  # µs
_WIDEST_SWING = 900.0  # µs to either side
_SLIDE_SWING = 500.0
_PULSE_PER_DEGREE = 10.0
_TURN_SPEED, _SLIDE_SPEED = 180.0, 20.0  # a second, at most
_RAMP_SECONDS = 0.1
_NOTABLE_GAP = 1.0  # mm
_MOVED_TOOL = (
    "warning: the models differ. An axis is slightly out of line, or the tip lies beside the last "
    "axis, and ours has to be on it."
)


@dataclass(frozen=True)
class Imported:
    arm: Arm
    notes: tuple[str, ...]  # one line each: how the URDF maps to the arm
    gap: float  # the most that the two models' tools were apart, in mm
    has_tool: bool  # or else its last link's length is a guess


@dataclass(frozen=True)
class Source:
    """The sort of file that a model came from, for the notes."""

    function: str  # that stands for a joint's value there
    title: str
    place: Callable[[str], str]  # words for one of its links
    keeps_frame: bool = False  # its first frame is ours if it can be, and its joints have no names


_URDF = Source("urdf", "URDF", lambda link: f"the link {link!r}")


def import_urdf(
    path: Path, board: Board, tip: str | None = None, tool: float | None = None
) -> Imported:
    """Raises InputError for a bad file, and RefusedError for a chain that fits no kind."""
    text = read_text(path, MAX_BYTES)
    with _blaming(path):
        urdf = parse_urdf(text)
    return import_model(urdf, path, board, _URDF, tip, tool)


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except IkError as error:
        raise type(error)(f"{path}: {error.cause}", error.cure) from None


def import_model(
    urdf: Urdf,
    path: Path,
    board: Board,
    origin: Source,
    tip: str | None = None,
    tool: float | None = None,
) -> Imported:
    """`tip` names the link at the tool's tip, and `tool` gives the last link's length."""
    with _blaming(path):
        mechanism = Mechanism(urdf, tip)
        fit = fit_arm(mechanism, board, tool, origin.keeps_frame)
    source = Output(driver=Driver.TIMER if board.chip else Driver.SERVO)
    pins = board.pinout.suggested
    joints = tuple(_joint(fit, index, pins[index], source) for index in range(len(fit.drivers)))
    if origin.keeps_frame:
        layout = all_kinds()[fit.kind].layout_for(len(joints), len(fit.geometry.links))
        assert layout
        joints = tuple(
            replace(one, name=name) for one, name in zip(joints, layout.joints, strict=True)
        )
    arm = Arm(
        name=urdf.name or path.stem,
        kind=fit.kind,
        geometry=fit.geometry,
        joints=joints,
        board=board,
        constraints=tuple(_constraint(joints, joint) for joint in joints if joint.coupled),
        gripper=_gripper(pins[len(joints)], source) if mechanism.grippers else None,
    )
    is_marked = mechanism.has_tool and tool is None
    gap = worst_gap(fit, mechanism, is_marked)
    notes = (
        _frame_note(fit, origin.place(mechanism.root)),
        _tool_note(fit, mechanism, origin, tool),
        *_tip_notes(mechanism, is_guess=tip is None and not origin.keeps_frame),
        f"Our joints, from the {origin.title}'s values in degrees or mm:",
        *(f"  {one.name} = {_formula(fit, i, origin.function)}" for i, one in enumerate(joints)),
        *_other_joint_notes(fit, mechanism),
        *[_MOVED_TOOL] * (gap > _NOTABLE_GAP),
        f"The two models' tools are at most {gap:.3f} mm apart over {SAMPLES} poses."
        + ("" if is_marked else " That checks the axes, and not the last link's length."),
    )
    return Imported(
        arm, tuple(map(printable, notes)), gap, is_marked or tool is not None or not fit.takes_tool
    )


def _joint(fit: Fit, index: int, pin: int, source: Output) -> Joint:
    """The servo turns as the URDF's joint does, with its middle at the middle of the limits."""
    driver = fit.drivers[index]
    row = np.linalg.inv(fit.gains)[index]
    gain = 1 / row[index]  # of the servo's value, by the URDF joint's
    weights = (row * gain).round(6)
    low, high = sorted(_tidy(gain * end + weights @ fit.zeros) for end in travel_of(driver))
    coupled = tuple((i, float(weight)) for i, weight in enumerate(weights) if weight and i != index)
    swing = _SLIDE_SWING if driver.slide else _PULSE_PER_DEGREE * (high - low) / 2
    swing = math.copysign(math.ceil(min(swing, _WIDEST_SWING)), gain)
    middles = np.array([sum(travel_of(one)) / 2 for one in fit.drivers])
    top_speed = _SLIDE_SPEED if driver.slide else _TURN_SPEED
    speed = _tidy(np.clip(abs(gain) * (driver.speed or math.inf), 1, top_speed))
    return Joint(
        name=driver.name,
        actuator=HobbyServo(
            output=pin,
            table=((low, _CENTRE - swing), (high, _CENTRE + swing)),
            source=source,
            calibrated=False,
        ),
        home=_tidy(fit.gains[index] @ middles + fit.zeros[index]),
        speed=speed,
        acceleration=_tidy(speed / _RAMP_SECONDS),
        limits=None if coupled else (low, high),
        slide=driver.slide,
        coupled=coupled,
    )


def _constraint(joints: tuple[Joint, ...], joint: Joint) -> Constraint:
    """A coupled joint's limits, which must outlast its table: calibration replaces that."""
    weights = dict(joint.coupled) | {joints.index(joint): 1.0}
    return Constraint(tuple(weights.get(i, 0.0) for i in range(len(joints))), *joint.value_range)


def _gripper(pin: int, source: Output) -> Gripper:
    """It barely moves, since a URDF does not say at which pulse the fingers meet."""
    return Gripper(
        name="gripper",
        actuator=HobbyServo(
            output=pin,
            table=((0.0, _CENTRE - _WIDEST_SWING), (180.0, _CENTRE + _WIDEST_SWING)),
            source=source,
            calibrated=False,
        ),
        open=85.0,
        closed=95.0,
        home=85.0,
        speed=_TURN_SPEED,
        acceleration=_TURN_SPEED / _RAMP_SECONDS,
    )


def _frame_note(fit: Fit, root: str) -> str:
    x, y, z, origin = fit.base[:3].T
    if np.allclose(fit.base, np.eye(4), atol=1e-6):
        return f"Our frame is that of {root}."
    axes = f"X along {_vector(x, 6)}, Y along {_vector(y, 6)} and Z along {_vector(z, 6)}"
    if np.allclose(z, (0, 0, 1), atol=1e-6):
        axes = f"Z the same and X turned by {_tidy(float(heading(complex(*x[:2])))):g}°"
    return f"In {root}, our origin is at {_vector(origin)} mm, with {axes}."


def _tool_note(fit: Fit, mechanism: Mechanism, origin: Source, tool: float | None) -> str:
    place = _vector(tool_in_tip(fit, mechanism)[:3])
    note = f"Our tool is at {place} mm in {origin.place(mechanism.tip)}."
    if tool is not None:
        return f"{note} You gave its length; check that it points that way."
    if mechanism.has_tool:
        return note
    return f"{note} The URDF marks no tool tip: give the length of the last link with --tool."


def _tip_notes(mechanism: Mechanism, is_guess: bool) -> list[str]:
    others = ", ".join(
        f"{link!r} ({gap:.1f} mm away)" for link, gap in mechanism.other_tips.items()
    )
    if not is_guess:
        return []
    if others:
        return [f"The tip is a guess. It could also be {others}: --tip chooses a link."]
    if mechanism.has_tool and not mechanism.tip_is_named_so:
        return [
            f"The tip is a guess: {mechanism.tip!r} is the one point that is marked on the hand. "
            f"If it is not the tip, give --tip {mechanism.hand} and --tool LENGTH."
        ]
    return []


def _other_joint_notes(fit: Fit, mechanism: Mechanism) -> list[str]:
    groups = {
        "Taken for the gripper": mechanism.grippers,
        "Without limits, so given one turn": [one for one in fit.drivers if not one.limits],
        "Left out, as no part of the chain to the tool": [
            one
            for one in mechanism.joints.values()
            if one.moves and not one.mimic
            if one not in fit.drivers and one not in mechanism.grippers
        ],
    }
    return [
        f"{what}: {', '.join(joint.name for joint in joints)}."
        for what, joints in groups.items()
        if joints
    ]


def _formula(fit: Fit, index: int, function: str) -> str:
    """Such as `-urdf(elbow) + 90`."""
    terms = [
        (
            gain,
            ("" if math.isclose(abs(gain), 1) else f"{abs(gain):g} * ")
            + f"{function}({joint.name})",
        )
        for gain, joint in zip(fit.gains[index], fit.drivers, strict=True)
    ]
    terms.append((fit.zeros[index], f"{abs(fit.zeros[index]):g}"))
    text = "".join((" - " if sign < 0 else " + ") + term for sign, term in terms if sign)
    return text[1].strip("+") + text[3:]


def _vector(values: Floats, decimals: int = 3) -> str:
    return f"({', '.join(f'{_tidy(value, decimals):.9g}' for value in values)})"


def _tidy(value: float, decimals: int = 3) -> float:
    return round(float(value), decimals) + 0.0
