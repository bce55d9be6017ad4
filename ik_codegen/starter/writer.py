"""Lays out an arm file's keys, with a comment on each where it first stands."""

import math
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import fields
from pathlib import Path
from typing import Any

import tomlkit

from ik_codegen.armfile import keys as tables
from ik_codegen.armfile import parse_arm
from ik_codegen.armfile.problems import Mistakes
from ik_codegen.calibrate.poses import meaning_of
from ik_codegen.model.actuators.hobby_servo import HobbyServo
from ik_codegen.model.arm import Arm, DrivenPart
from ik_codegen.support.errors import InputError
from ik_codegen.support.text import printable
from ik_codegen.support.toml_text import literal

Keys = dict[str, Any]  # as TOML would give them

_TABLES: dict[str, type[tables.Table]] = {
    "geometry": tables.GeometryKeys,
    "joints": tables.JointKeys,
    "limits": tables.LimitKeys,
    "gripper": tables.GripperKeys,
    "pen": tables.PenKeys,
    "motion": tables.MotionKeys,
}
# Calibrating keeps comments, so the key that it removes has none.
_UNEXPLAINED = ("format", "name", "kind", "board", "calibrated")
_SHORTER = {"pulses": "[servo value, µs] points", "solution": "a short G0 stays short"}
_COMMENT_COLUMN = 32
_NOTE_WIDTH = 98


def arm_text(keys: Keys, notes: Iterable[str], name: str) -> str:
    """With the notes at its head. Raises InputError if the file of that name would not load."""
    keys = keys | {"motion": {"solution": "nearest"}}
    head = [
        f"# {line}"
        for note in notes
        for line in textwrap.wrap(printable(note), _NOTE_WIDTH, subsequent_indent="  ")
    ]
    arm = parse_arm("\n".join([*head, *_lines(keys, None)]), name)
    return "\n".join([*head, *_lines(keys, arm), ""])


def with_firmware(text: str, firmware: str) -> str:
    document = tomlkit.parse(text)
    document["firmware"] = firmware
    if firmware == "plain":  # which has no use for it
        document.pop("motion", None)
    return tomlkit.dumps(document).rstrip() + "\n"


def parse_unwritten(text: str, path: Path) -> Arm:
    """Its mistakes cite no lines, since there is no file to look them up in."""
    try:
        arm = parse_arm(text, path)
    except Mistakes as mistakes:
        causes = "\n".join(dict.fromkeys(cause for _, cause in mistakes.found))
        raise InputError(causes or mistakes.cause, "Nothing was written.") from None
    arm.require_sound_wiring()
    return arm


def _lines(keys: Keys, arm: Arm | None) -> Iterator[str]:
    """The comments on what each joint measures need the arm."""
    top = {key: value for key, value in keys.items() if key not in _TABLES}
    yield from _pairs(top, _descriptions(tables.ArmKeys))
    for name, table in _TABLES.items():
        comments = _descriptions(table) | _SHORTER
        found = keys.get(name, [])
        for index, one in enumerate(found if isinstance(found, list) else [found]):
            if name == "joints" and arm:
                comments["name"] = meaning_of(arm, index)
            yield from ("", f"[[{name}]]" if isinstance(found, list) else f"[{name}]")
            yield from _pairs(one, comments)


def _descriptions(table: type[tables.Table]) -> dict[str, str]:
    return {
        key: (field.description[0].lower() + field.description[1:]).removesuffix(".")
        for key, field in table.model_fields.items()
        if field.description and key not in _UNEXPLAINED
    }


def _pairs(keys: Keys, comments: dict[str, str]) -> Iterator[str]:
    """Uses each comment up."""
    for key, value in keys.items():
        line = f"{key} = {literal(value)}"
        yield f"{line:{_COMMENT_COLUMN}}  # {comments.pop(key)}" if key in comments else line


def keys_of(arm: Arm) -> Keys:
    """Of an arm that was read from a URDF: in mm, on pins, with only what a URDF can say."""
    names = [joint.name for joint in arm.joints]
    keys: Keys = {"format": 1, "name": arm.name, "kind": arm.kind, "board": arm.board.name}
    keys["geometry"] = {
        field.name: getattr(arm.geometry, field.name)
        for field in fields(arm.geometry)
        if getattr(arm.geometry, field.name) != field.default
    }
    keys["joints"] = [
        {"name": joint.name}
        | _servo_keys(joint)
        | ({"coupled": {names[i]: part for i, part in joint.coupled}} if joint.coupled else {})
        | {"home": joint.home}
        for joint in arm.joints
    ]
    keys["limits"] = [
        {
            "joints": {
                name: weight for name, weight in zip(names, one.weights, strict=True) if weight
            }
        }
        | {key: end for key, end in (("min", one.low), ("max", one.high)) if math.isfinite(end)}
        for one in arm.constraints
    ]
    if arm.gripper:
        positions = {"open": arm.gripper.open, "closed": arm.gripper.closed}
        keys["gripper"] = _servo_keys(arm.gripper) | positions
    return keys


def _servo_keys(part: DrivenPart) -> Keys:
    servo = part.actuator
    assert isinstance(servo, HobbyServo)
    keys = {
        "pin": servo.output,
        "pulses": servo.table,
        "calibrated": servo.calibrated,
        "limits": part.limits,
        "speed": part.speed,
        "acceleration": part.acceleration,
    }
    return {key: value for key, value in keys.items() if value is not None}
