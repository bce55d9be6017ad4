import re
from pathlib import Path

import click

from ik_codegen.cli.options import default_arm, json_option


# Unknown options pass through as values, so that negative numbers need no "--".
@click.command(context_settings={"ignore_unknown_options": True})
@click.argument(
    "values", metavar="[ARM] X Y [Z] [A B C]", type=click.Path(), nargs=-1, required=True
)
@click.option("--forward", is_flag=True, help="The values are joints: print the tool's pose.")
@json_option
def command(values: tuple[str, ...], forward: bool, as_json: bool) -> None:
    """Solve a target with the reference solver.

    Lengths are in the arm file's units.

    \b
    Example:
      ik-codegen solve examples/two-link.toml 4 10
      ik-codegen solve examples/two-link.toml --forward 45 45
    """
    import numpy as np

    from ik_codegen.armfile import load_arm
    from ik_codegen.cli.output import messages, print_json, results
    from ik_codegen.kinematics import reference
    from ik_codegen.kinematics.kinds import kind_of
    from ik_codegen.kinematics.limits import JointSpace
    from ik_codegen.kinematics.units import joints_in_mm, target_in_mm

    if re.fullmatch(r"[-+]?[\d.,]+[a-z°]{0,3}\d*", values[0]) and not Path(values[0]).is_file():
        arm = load_arm(default_arm())
    else:
        arm, values = load_arm(values[0]), values[1:]
    axes = kind_of(arm).layout.axes
    in_mm = (joints_in_mm if forward else target_in_mm)(arm, [_number(value) for value in values])

    def shown(value: float, length: bool) -> str:
        decimals = 6 if length and arm.units == "m" else 3
        number = round(value / (arm.mm_per_unit if length else 1), decimals) + 0.0
        return f"{number:9.{decimals}f}{' ' + arm.units if length else '°'}"

    if forward:
        pose = reference.forward(arm, in_mm)
        if breach := JointSpace(arm).breach(in_mm):
            cure = JointSpace(arm).cure(in_mm)
            messages().print(f"The arm cannot make this pose: {breach}. {cure}".strip())
        elif not kind_of(arm).holds(np.array([in_mm]))[0]:
            breach = kind_of(arm).joint_breach(np.array(in_mm))
            messages().print(f"The arm must not make this pose: {breach}.")
        result: dict[str, tuple[float, ...]] = {"pose": pose}
        lines = [f"{axis} {shown(v, axis in 'XYZ')}" for axis, v in zip(axes, pose, strict=True)]
    else:
        try:
            solution = reference.solve(arm, in_mm)
        except reference.Unreachable as refusal:
            if arm.units != "mm":
                refusal.cure = f"The target was read in {arm.units}. {refusal.cure}".strip()
            raise
        result = {"joints": solution.joints, "pulses": solution.pulses}
        width = max(len(joint.name) for joint in arm.joints)
        lines = [
            f"{joint.name:{width}} {shown(value, joint.slide):12} "
            f"{command:7.1f} {joint.actuator.unit}"
            for joint, value, command in zip(arm.joints, *result.values(), strict=True)
        ]
    if as_json:
        print_json(result)
    else:
        results().print("\n".join(lines))


def _number(typed: str) -> float:
    try:
        return float(typed)
    except ValueError:
        if typed.startswith("--"):
            raise click.NoSuchOption(typed) from None
        cure = "Give each value apart, with a decimal point and no unit."
        raise click.UsageError(f"{typed!r} is not a number. {cure}") from None
