"""Each joint's actuator, and the gripper's."""

from dataclasses import fields, replace
from itertools import pairwise

from ik_codegen.armfile.keys import OTHER_ACTUATORS, JointKeys, ServoKeys
from ik_codegen.armfile.outline import Where
from ik_codegen.armfile.problems import Problems
from ik_codegen.armfile.steppers import read_stepper
from ik_codegen.armfile.wiring import Wiring
from ik_codegen.model.actuators.base import Actuator
from ik_codegen.model.actuators.hobby_servo import PULSE_RANGE, HobbyServo, Table
from ik_codegen.support.errors import InputError

_SERVO_DEGREES = ("zero", "reverse", "ratio", "pulse_range")
MAPPING = ("pulses", *_SERVO_DEGREES)
RANGE_KEYS = (*MAPPING, *OTHER_ACTUATORS, "stepper", "switch")  # that an actuator's range rests on
_PLACEHOLDER: Table = ((-180, 544), (180, 2400))  # while a mistake is being reported


def read_actuator(
    keys: ServoKeys, where: Where, name: str, scale: float, wiring: Wiring, problems: Problems
) -> Actuator:
    """`name` is of the part that it drives, and `scale` converts its values to degrees or mm."""
    given = [
        family
        for family in ("stepper", *OTHER_ACTUATORS)
        if getattr(keys, family, None) or problems.within((*where, family))
    ]
    if getattr(keys, "switch", None) and "stepper" not in given:
        problems.add((*where, "switch"), "only a stepper is homed against a switch", "Remove it.")
    if not given:
        return _read_hobby_servo(keys, where, name, scale, wiring, problems)
    family, *others = given
    for key in sorted(keys.model_fields_set & {"pin", "channel", *MAPPING, *others}):
        reverses = (family, key) == ("stepper", "reverse")
        cure = "Make `steps` negative instead." if reverses else "Keep one of them."
        problems.add((*where, key), f"{name} has both `{family}` and `{key}`", cure)
    if family == "stepper":
        stepper = isinstance(keys, JointKeys) and read_stepper(
            keys, where, name, scale, wiring, problems
        )
        return stepper or HobbyServo(output=0, table=_PLACEHOLDER)
    where, kind = (*where, family), OTHER_ACTUATORS[family]
    if not problems.within(where):
        values = getattr(keys, family).model_dump(exclude_none=True)
        for key in (one.name for one in fields(kind) if one.metadata.get("is_pin")):
            if key in values:
                values[key] = wiring.pin(values[key], (*where, key), name)
        try:
            return replace(kind.from_keys(values, scale), calibrated=keys.calibrated)
        except InputError as error:
            problems.add(where, error.cause, error.cure)
    return HobbyServo(output=0, table=_PLACEHOLDER)


def _read_hobby_servo(
    keys: ServoKeys, where: Where, name: str, scale: float, wiring: Wiring, problems: Problems
) -> HobbyServo:
    output, ends = wiring.connect(keys, where, name), (0.0, 180.0)
    if isinstance(keys, JointKeys):
        if not keys.model_fields_set & {*MAPPING} and not problems.within(where, *MAPPING):
            cure = "Add `pulses`, such as [[-90, 544], [90, 2400]], or `zero`, such as 90."
            problems.add((*where, "pulses"), f"{name} has no servo mapping", cure)
        step = (-1 if keys.reverse else 1) / keys.ratio
        ends = (-keys.zero * step, (180 - keys.zero) * step)
    table = tuple((value * scale, pulse) for value, pulse in _table(keys, ends, where, problems))
    servo = HobbyServo(output=output, table=table, source=wiring.output, calibrated=keys.calibrated)
    wiring.check_pulses(servo, where, name)
    return servo


def _table(keys: ServoKeys, ends: tuple[float, float], where: Where, problems: Problems) -> Table:
    """`ends` are the values at 0 and 180 servo degrees, for a servo with no `pulses`."""
    if keys.pulses is None:
        points = list(zip(ends, keys.pulse_range, strict=True))
        where = (*where, "pulse_range")
    else:
        for key in sorted(keys.model_fields_set & {*_SERVO_DEGREES}):
            cause = f"`{key}` and `pulses` both say how the servo is mapped"
            problems.add((*where, key), cause, "Keep one of them.")
        points = [(value, pulse) for value, pulse in keys.pulses]
        where = (*where, "pulses")

    shortest, longest = PULSE_RANGE
    cure = "Pulses are in µs, not in a PCA9685's ticks" + (
        ", and second in each point." if keys.pulses else "."
    )
    for index, (_, pulse) in enumerate(points):
        if not shortest <= pulse <= longest:
            cause = f"a pulse of {pulse:g} µs is outside {shortest} to {longest}"
            problems.add((*where, index), cause, cure)
            return _PLACEHOLDER
    for column, what in enumerate(("servo values", "pulses")):
        steps = [after[column] - before[column] for before, after in pairwise(points)]
        for index, step in enumerate(steps):
            if step * steps[0] <= 0:
                cause = f"the table is not monotonic: its {what} must all rise or all fall"
                value, pulse = points[index + 1]
                problems.add((*where, index + 1), cause, f"Check the point [{value:g}, {pulse:g}].")
                return _PLACEHOLDER
    if abs(points[-1][1] - points[0][1]) < 10:
        problems.add(where, "the pulses span less than 10 µs", "Give points that are far apart.")
    return tuple(sorted(points))
