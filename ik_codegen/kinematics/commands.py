"""Between joint values and what their actuators are sent."""

from functools import lru_cache

import numpy as np

from ik_codegen.kinematics.angles import Floats
from ik_codegen.kinematics.limits import JointSpace
from ik_codegen.model.arm import Arm


@lru_cache(maxsize=32)
def _coupling(arm: Arm) -> Floats:
    return JointSpace(arm).coupling


def to_commands(arm: Arm, joints: Floats | tuple[float, ...]) -> Floats:
    """Each joint's command, for one row of joints or many."""
    values = np.asarray(joints) @ _coupling(arm).T
    return np.stack(
        [joint.actuator.command_of(values[..., i]) for i, joint in enumerate(arm.joints)], -1
    )


def all_commands(arm: Arm, joints: Floats | tuple[float, ...], closed: bool = False) -> list[float]:
    """Of one row of joints, and then of the gripper."""
    commands: list[float] = to_commands(arm, joints).tolist()
    if gripper := arm.gripper:
        value = gripper.closed if closed else gripper.open
        commands.append(float(gripper.actuator.command_of(value)))
    return commands


def to_joints(arm: Arm, commands: Floats) -> Floats:
    """Where those commands put the joints."""
    values = np.stack(
        [joint.actuator.value_of(commands[..., i]) for i, joint in enumerate(arm.joints)], -1
    )
    return np.asarray(values @ np.linalg.inv(_coupling(arm)).T)
