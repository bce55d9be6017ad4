"""The routine's steps."""

from dataclasses import replace

from ik_codegen.armfile.keys import RoutineKeys, StepKeys
from ik_codegen.armfile.problems import Problems
from ik_codegen.kinematics.reference import Solver
from ik_codegen.kinematics.units import joints_in_mm, target_in_mm
from ik_codegen.model.arm import Arm, Routine, Step
from ik_codegen.model.status import NOT_IN_LEAN
from ik_codegen.program.routine import check_routine
from ik_codegen.support.errors import InputError, suggestion

_ACTIONS = ("move", "line", "joints", "wait", "gripper", "pen", "home")


def with_routine(arm: Arm, keys: RoutineKeys, problems: Problems) -> Arm:
    """Reads each step, then tries them in order on the reference solver."""
    steps = {}
    for index, step in enumerate(keys.steps):
        if not problems.within(("routine", "steps", index)):
            try:
                steps[index] = _read_step(arm, step)
            except InputError as error:
                problems.add(("routine", "steps", index), error.cause, error.cure)
    arm = replace(arm, routine=Routine(steps=tuple(steps.values()), repeat=keys.repeat))
    if arm.has_switches and steps and next(iter(steps.values())).action != "home":
        cure = "Put { home = true } first. The arm then homes by itself at every power-up."
        problems.add(("routine", "steps"), "an arm with switches starts not homed", cure)
    cure = f"Change the step, or the one before it. Its lengths are read in {arm.units}."
    faults = check_routine(arm)
    # A file that is wrong only for its elbow or wrist has been stored, and must still open.
    # `check` warns of the step, and the board refuses it.
    if faults and not check_routine(arm.with_floor_for_tool_alone()):
        return arm
    for position, reason in faults:
        index = list(steps)[position]
        cause = f"step {index + 1} of the routine: {reason}"
        problems.add(("routine", "steps", index), cause, cure)
    return arm


def _read_step(arm: Arm, keys: StepKeys) -> Step:
    actions = [action for action in _ACTIONS if getattr(keys, action) is not None]
    if len(actions) != 1 or keys.home is False:
        cure = f"Give each step one of: {', '.join(_ACTIONS)} = true."
        raise InputError("a step does exactly one thing", cure)
    if keys.speed and keys.line is None:
        raise InputError("only a `line` has a speed", "A move goes at its joints' own `speed`.")
    if keys.line is not None and not arm.has_paths:
        raise InputError(NOT_IN_LEAN, 'Use `move` for this step, or set firmware = "full".')

    if keys.move is not None:
        target = target_in_mm(arm, keys.move)
        # The plain sketch does not search for a tool angle that is left out.
        return Step("move", Solver(arm).completed(target) if arm.is_plain else target)
    if keys.line is not None:
        return Step(
            "line", target_in_mm(arm, keys.line), keys.speed and keys.speed * arm.mm_per_unit
        )
    if keys.joints is not None:
        return Step("joints", joints_in_mm(arm, keys.joints))
    if keys.wait is not None:
        return Step("wait", (keys.wait,))
    if keys.home:
        return Step("home")
    return Step("grip", (_grip_value(arm, actions[0], getattr(keys, actions[0])),))


def _grip_value(arm: Arm, tool: str, given: str | float) -> float:
    gripper = arm.gripper
    if not gripper or gripper.name != tool:
        raise InputError(f"this arm has no {tool}", f"Add a [{tool}] table, or remove the step.")
    names = ("up", "down") if gripper.pen else ("open", "closed")
    if isinstance(given, str):
        if given not in names:
            raise InputError(f"the {tool} has no position {given!r}", suggestion(given, names))
        return gripper.open if given == names[0] else gripper.closed
    low, high = gripper.allowed
    if not low <= given <= high:
        raise InputError(f"the {tool} cannot go to {given:g}", f"Use {low:g} to {high:g}.")
    return given
