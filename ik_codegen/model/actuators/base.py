"""What every actuator provides.

An actuator's *value* is in degrees or mm: its joint's value, plus any coupled part. Its *command*
is what it is sent to get there, in a unit that only its own module knows the meaning of.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from ik_codegen.model.boards import Board
from ik_codegen.model.status import Status

Floats = NDArray[np.float64]
Family = TypeVar("Family", bound="Actuator")

# Marks a field that does not change how the firmware behaves.
UNSIGNED = {"fingerprint": False}


def arm_file_key(description: str, is_pin: bool = False, **options: Any) -> Any:
    """A field that is also a key of the actuator's table. `options` may give it a `default`."""
    return field(metadata={"description": description, "is_pin": is_pin}, **options)


@dataclass(frozen=True)
class Probe:
    """Where the virtual board sees an actuator's commands."""

    output: int
    log: str  # of the commands that reach it
    frame_log: str | None  # with exactly one command for each frame, if there is such a log
    device: str | None = None  # the model that must be attached, and its settings
    bias: float = 0.0  # by which the logged commands may be off as a rule
    wander: float = 0.1  # and by which a single one may be
    counts: bool = False  # its log has an entry for each change, and not one for each frame


@dataclass(frozen=True)
class Slot(Generic[Family]):
    """An actuator's place in the firmware's tables."""

    name: str
    actuator: Family | None  # None for one of another family
    measure: str  # the C++ function that makes a value from degrees or mm
    per_unit: str  # and the C++ constant that it multiplies by
    acceleration: float  # the most, of its value
    board: Board


@dataclass(frozen=True)
class Row:
    comment: str
    fields: Mapping[str, object]  # by name, as C++


@dataclass(frozen=True)
class Firmware:
    """What a family adds to a sketch, inside its own namespace."""

    constants: Mapping[str, object] = field(default_factory=dict)  # by type and name, as C++
    tables: Mapping[str, Sequence[Row]] = field(default_factory=dict)  # by type and name
    sources: Sequence[str] = ()  # in firmware/, besides actuators/FAMILY.h
    failure: Status | None = None  # that the board reports, if its begin() or write() can fail
    frames_ahead: int = 0  # 1 if it is written a frame sooner than a hobby servo needs to be


@dataclass(frozen=True, kw_only=True)
class Actuator(ABC):
    family: ClassVar[str]  # names its firmware header and namespace, and its table in an arm file
    command_name: ClassVar[str]  # such as "pulse"
    unit: ClassVar[str]  # of a command

    calibrated: bool = field(default=True, metadata=UNSIGNED)

    @classmethod
    def from_keys(cls, keys: Mapping[str, Any], scale: float) -> Self:
        """`scale` converts the file's values to degrees or mm. May raise InputError."""
        return cls(**keys)

    @classmethod
    @abstractmethod
    def firmware(cls, slots: Sequence[Slot[Self]]) -> Firmware:
        """For all of an arm's actuators of this family."""

    @property
    @abstractmethod
    def value_range(self) -> tuple[float, float]: ...

    @abstractmethod
    def command_of(self, value: Floats | float) -> Floats: ...

    @abstractmethod
    def value_of(self, command: Floats | float) -> Floats: ...

    @property
    @abstractmethod
    def resolution(self) -> float:
        """The smallest change of a command."""

    @property
    @abstractmethod
    def connection(self) -> tuple[str, int]:
        """Such as ("pin", 9)."""

    @property
    @abstractmethod
    def probe(self) -> Probe: ...

    @property
    def pins(self) -> tuple[int, ...]:
        """All of the board's that it takes."""
        return (self.connection[1],) if self.connection[0] == "pin" else ()

    @property
    def command_range(self) -> tuple[float, float]:
        first, last = self.command_of(np.array(self.value_range)).tolist()
        return min(first, last), max(first, last)

    @property
    def gains(self) -> Floats:
        """How much the command changes for a degree or a mm, over each straight part."""
        return np.array([np.ptp(self.command_range) / np.ptp(self.value_range)])

    def widening(self, name: str, value: float, unit: str) -> str:
        """What the owner of the part `name` can do about a value that is out of range."""
        return ""

    def describe(self, command: float) -> str:
        return f"{command:.1f} {self.unit}"
