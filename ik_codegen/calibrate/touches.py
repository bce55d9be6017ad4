"""Touched marks, and the CSV file that holds them."""

import csv
import io
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ik_codegen.kinematics.angles import Floats
from ik_codegen.kinematics.kinds import kind_of
from ik_codegen.model.actuators.hobby_servo import PULSE_RANGE
from ik_codegen.model.arm import MM_PER_UNIT, Arm
from ik_codegen.support.errors import InputError
from ik_codegen.support.table import read_rows
from ik_codegen.support.text import printable
from ik_codegen.support.toml_text import literal

MAX_TOUCHES = 500
_FURTHEST = 1e6  # mm
_MARK, _APPROACH = "mark", "{} approach"
_WITH_UNIT = re.compile(r"(.*?)\s*[(\[]\s*(\S+?)\s*[)\]]")


@dataclass(frozen=True)
class Touch:
    mark: int
    point: tuple[float, ...]  # X, Y and, unless the arm is flat, Z in mm
    pulses: tuple[float, ...]  # of each joint
    approach: tuple[int, ...]  # 1 where the pulse rose on its way there, -1 where it fell, or 0


def places_of(touches: Sequence[Touch], same_pose: Floats) -> list[int]:
    """For each, the first touch with the arm in the same pose. A repeat tells little more."""
    pulses = np.array([touch.pulses for touch in touches])
    return [int(np.argmax((abs(pulses - row) < same_pose).all(axis=1))) for row in pulses]


def axes_of(arm: Arm) -> str:
    return "XY" if kind_of(arm).flat else "XYZ"


def _commands_per_cell(arm: Arm) -> list[float]:
    """A servo's column holds its pulse, and a stepper's its value, in the file's units."""
    return [
        arm.steppers[index].steps * (arm.mm_per_unit if joint.slide else 1)
        if index in arm.steppers
        else 1
        for index, joint in enumerate(arm.joints)
    ]


def as_csv(arm: Arm, touches: Sequence[Touch]) -> str:
    names, text = [joint.name for joint in arm.joints], io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*axes_of(arm), *names, *map(_APPROACH.format, names), _MARK])
    scales = _commands_per_cell(arm)
    for touch in touches:
        point = [value / arm.mm_per_unit for value in touch.point]
        pulses = np.divide(touch.pulses, scales).round(5 if arm.steppers else 2).tolist()
        approach = (np.sign(scales) * touch.approach).astype(int).tolist()
        writer.writerow(map(literal, [*point, *pulses, *approach, touch.mark]))
    return text.getvalue()


def read_touches(path: Path, arm: Arm) -> list[Touch]:
    """As any spreadsheet saves them. A row with no pulses is a mark that was passed over."""
    rows = read_rows(path)
    if not rows:
        raise InputError(f"{path} is empty", f"Its first line is: {_header(arm)}")
    if len(rows) > MAX_TOUCHES + 1:
        raise InputError(f"{path} has more than {MAX_TOUCHES} touches", "A dozen is enough.")
    columns = _Columns(path, arm, rows[0][1])
    touches = (columns.touch(line, cells, count) for count, (line, cells) in enumerate(rows[1:], 1))
    distinct: dict[object, Touch] = {}
    for touch in filter(None, touches):  # a row that was copied is no second measurement
        distinct.setdefault((touch.point, touch.pulses), touch)
    return list(distinct.values())


def _header(arm: Arm) -> str:
    return printable(",".join([*axes_of(arm), *(joint.name for joint in arm.joints)]))


class _Columns:
    """They may stand in any order, among others, and with a unit in brackets."""

    def __init__(self, path: Path, arm: Arm, header: list[str]) -> None:
        self._path, self._arm, self._header = path, arm, header
        self._free = dict(enumerate(header))
        self._axes = [self._needed(axis) for axis in axes_of(arm)]
        self._pulses = [self._needed(joint.name) for joint in arm.joints]
        self._approach = [self._take(_APPROACH.format(joint.name)) for joint in arm.joints]
        self._mark = self._take(_MARK)
        for name in (*axes_of(arm), *(joint.name for joint in arm.joints)):
            if self._take(name) is not None:
                raise InputError(f"{path} has two columns {printable(name)}", "Keep one of them.")

    def touch(self, line: int, cells: list[str], count: int) -> Touch | None:
        where = f"{self._path}:{line}"
        if any(cells[len(self._header) :]):
            cure = "With decimal commas, separate the columns by semicolons."
            raise InputError(f"{where}: it has more cells than the header", cure)
        cells = cells + [""] * len(self._header)
        if not any(cells[column] for column in self._pulses):
            return None

        def number(column: int) -> float:
            return _number(cells[column], f"{where}: {printable(self._header[column])}")

        def given(column: int | None, default: int) -> float:
            return number(column) if column is not None and cells[column] else default

        scales = _commands_per_cell(self._arm)
        pulses = tuple(np.multiply([*map(number, self._pulses)], scales).tolist())
        for index, pulse in enumerate(pulses):
            if stepper := self._arm.steppers.get(index):
                low, high = stepper.command_range
                if not 1.5 * low - high / 2 <= pulse <= 1.5 * high - low / 2:
                    cause = f"{where}: {pulse / scales[index]:g} is far beyond that motor's travel"
                    raise InputError(cause, "Give a stepper's value, not its count of steps.")
            elif not PULSE_RANGE[0] <= pulse <= PULSE_RANGE[1]:
                cure = "Give each servo's pulse in µs, not its angle or a PCA9685's ticks."
                raise InputError(f"{where}: {pulse:g} is no servo's pulse", cure)
        approach = [given(column, 0) for column in self._approach]
        if not set(approach) <= {-1, 0, 1}:
            cure = "Write 1 if the pulse rose on its way to the mark, -1 if it fell, or nothing."
            raise InputError(f"{where}: an approach is not 1 or -1", cure)
        point = tuple(number(column) * self._scale(column) for column in self._axes)
        ways = tuple(map(int, np.sign(scales) * approach))
        return Touch(int(given(self._mark, count)), point, pulses, ways)

    def _scale(self, column: int) -> float:
        found = _WITH_UNIT.fullmatch(self._header[column])
        return MM_PER_UNIT.get(found[2].lower() if found else "", self._arm.mm_per_unit)

    def _take(self, name: str) -> int | None:
        for column, title in self._free.items():
            found = _WITH_UNIT.fullmatch(title)
            if name.casefold() in (title.casefold(), found and found[1].casefold()):
                del self._free[column]
                return column
        return None

    def _needed(self, name: str) -> int:
        if (column := self._take(name)) is None:
            cause = f"{self._path} has no column {printable(name)}"
            raise InputError(cause, f"Its first line must name these: {_header(self._arm)}")
        return column


def _number(cell: str, where: str) -> float:
    try:
        value = float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        value = math.nan
    if not abs(value) <= _FURTHEST:
        what = f"{cell[:20]!r} is not a number" if cell else "is empty"
        raise InputError(f"{where} {what}", "Give a plain number, with no unit.")
    return value
