"""The conversation with the plain sketch.

It reads whole lines, and only between moves. So it gets no `?`, and cannot be stopped in a move.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

import serial

from ik_codegen.device.link import (
    BOOT_SECONDS,
    LEAVE_BOOTLOADER,
    POWER_HINT,
    BoardLost,
    Link,
    Reply,
)
from ik_codegen.device.ports import open_port
from ik_codegen.kinematics.kinds import kind_of
from ik_codegen.model.arm import Arm
from ik_codegen.model.status import Status
from ik_codegen.program import protocol
from ik_codegen.support.errors import ToolError

_SPARE_SECONDS = 15.0  # for what its owner has added to it
_MARK = 98765  # a value of X that tells one answer from all earlier ones


class PlainLink(Link):
    receive_buffer = 63  # Serial's own, on an AVR
    flash_hint = "Upload the sketch with `ik-codegen flash`. It has to print its GREETING."

    def __init__(self, port: serial.Serial, arm: Arm) -> None:
        super().__init__(port)
        self._axes = kind_of(arm).layout.axes
        start = arm.power.soft_start + len(arm.parts) * arm.power.stagger
        spans = ((part.value_range[1] - part.value_range[0]) / part.speed for part in arm.parts)
        self._patience = _SPARE_SECONDS + 2 * max(start, 2 * max(spans))

    @classmethod
    @contextmanager
    def open_for(cls, arm: Arm, port: str) -> Iterator[Self]:
        with open_port(port, protocol.BAUD) as opened:
            link = cls(opened, arm)
            link.greet()
            yield link

    def greet(self) -> None:
        self.write(LEAVE_BOOTLOADER)  # any byte keeps the routine from starting
        self._await_greeting()
        question = protocol.words(self._axes, (_MARK, _MARK, _MARK, 0, 0))
        self.write(f"\n$S={question}\n".encode())
        deadline, is_marked = time.monotonic() + self._patience, False
        while time.monotonic() < deadline:
            line = self._checked(self.read_line() or "")
            is_marked |= f"X{_MARK}" in line
            if is_marked and protocol.parse_answer(line) is not None:
                return
        raise ToolError(
            f"the sketch on {self.port.port} greets, but does not answer `$S=`",
            "Its loop() has to go on reading lines, and print an [IK:…] line and ok or error for "
            "each. End your own prints with println(). Put moves of your own in routine(), which "
            "does not run meanwhile.",
        )

    def _await_greeting(self) -> None:
        """A board that did not reset is asked for it."""
        ask_at = time.monotonic() + BOOT_SECONDS
        deadline, heard = ask_at + _SPARE_SECONDS, ""
        while not self.identity:
            line = self._checked(self.read_line() or "")
            self.identity, heard = protocol.parse_identity(line), (heard + line)[-200:]
            if time.monotonic() > deadline:
                raise self._stranger(heard)
            if time.monotonic() > ask_at:
                self.write(b"\n$I\n")
                ask_at = deadline

    def reply(self) -> Reply:
        lines, deadline = list[str](), time.monotonic() + self._patience
        while time.monotonic() < deadline:
            line = self._checked(self.read_line() or "")
            if (error := protocol.parse_answer(line)) is not None:
                return Reply(error, tuple(lines))
            if protocol.parse_identity(line):
                raise BoardLost(f"the board on {self.port.port} reset", POWER_HINT)
            lines += [line] * bool(line)
        if not lines:
            raise self._fell_silent()
        raise ToolError(
            f"the sketch on {self.port.port} gave no answer, and last said {lines[-1][:80]!r}",
            "Each ok or error has to stand on a line of its own, so end your own prints with "
            "Serial.println().",
        )

    def _checked(self, line: str) -> str:
        if Status.NOT_ATTACHED.words in line:
            raise ToolError(Status.NOT_ATTACHED.words, Status.NOT_ATTACHED.advice)
        return line
