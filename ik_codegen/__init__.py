"""Inverse-kinematics firmware for servo arms.

The names in `__all__` are the public interface; see docs/python.md. Each is imported when it is
first used, so that the command line starts quickly.
"""

import importlib
from typing import TYPE_CHECKING

__all__ = [
    "Arm",
    "BoardLost",
    "IkError",
    "InputError",
    "RefusedError",
    "Robot",
    "Solution",
    "Stopped",
    "ToolError",
    "Unreachable",
    "forward",
    "load_arm",
    "solve",
]

if TYPE_CHECKING:
    from ik_codegen.armfile import load_arm
    from ik_codegen.device.control import Stopped
    from ik_codegen.device.link import BoardLost
    from ik_codegen.kinematics.reference import Solution, Unreachable, forward, solve
    from ik_codegen.model.arm import Arm
    from ik_codegen.support.errors import IkError, InputError, RefusedError, ToolError
    from ik_codegen.workflow.robot import Robot
else:
    _MODULES = (  # the lightest first
        "support.errors",
        "model.arm",
        "kinematics.reference",
        "armfile",
        "device.control",
        "workflow.robot",
    )

    def __getattr__(name):
        for module in _MODULES if name in __all__ else ():
            if found := getattr(importlib.import_module(f"{__name__}.{module}"), name, None):
                return found
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return sorted({*globals(), *__all__})
