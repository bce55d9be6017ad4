"""Makes a few moves, and judges only where they end.

That is for a real arm, whose frames nothing measures, and for outputs that keep their own time.
"""

import time
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ik_codegen.device.control import Control
from ik_codegen.device.sim import Entry, VirtualBoard
from ik_codegen.kinematics.angles import Floats
from ik_codegen.kinematics.commands import to_commands, to_joints
from ik_codegen.kinematics.mover import Mover
from ik_codegen.kinematics.reference import Solver, Unreachable
from ik_codegen.model.arm import Arm, DrivenPart
from ik_codegen.model.frame import FRAME_SECONDS
from ik_codegen.program import protocol
from ik_codegen.verify.exercise import MoveFinding
from ik_codegen.verify.frames import tool_rounding, tool_tolerance
from ik_codegen.verify.steppers import miscount

_COMMAND_TOLERANCE = 1.0  # in its own unit, besides the actuator's resolution
_MOVE_COUNT = 4
SETTLE_FRAMES = 6


def check_moves(
    arm: Arm, link: Control, sim: VirtualBoard | None, seed: int
) -> Iterator[MoveFinding]:
    """Ends at home. Without `sim`, only the board's own word for its pulses can be checked."""
    checker = _Checker(arm, link, sim)
    if sim:
        checker.logs(sim)  # the bootloader's blinks are not the firmware's
    for command, pose in _tour(checker.solver, seed):
        yield (finding := checker.move(command, pose))
        if finding.problem:
            return
    if arm.gripper and sim:
        yield checker.grip("M3", arm.gripper.closed)
        yield checker.grip("M5", arm.gripper.open)


def wrong_command(part: DrivenPart, measured: float, wanted: float) -> str:
    if abs(measured - wanted) <= _COMMAND_TOLERANCE + part.actuator.resolution:
        return ""
    return f"{part.name} gets {part.actuator.describe(measured)}, not {wanted:.1f}"


def _tour(solver: Solver, seed: int) -> list[tuple[str, Floats]]:
    mover, kind = Mover(solver), solver.kind
    home = place = mover.place(solver.home)
    tour = [("G28", home.pose)]
    for pose in np.round(kind.forward(solver.sample(np.random.default_rng(seed), 50)), 3):
        with suppress(Unreachable):
            there = mover.move(place, pose)
            mover.move_joints(there, solver.home)
            place = there
            tour.append(
                (f"G0 {protocol.words(kind.layout.axes, pose[kind.columns].tolist())}", pose)
            )
        if len(tour) > _MOVE_COUNT:
            break
    return [*tour, tour[0]]


class _Checker:
    def __init__(self, arm: Arm, link: Control, sim: VirtualBoard | None) -> None:
        self.arm = arm
        self.link = link
        self.sim = sim
        self.solver = Solver(arm)

    def move(self, command: str, pose: Floats) -> MoveFinding:
        measured, problem = self._run(command)
        said = next(filter(None, map(protocol.parse_debug, self.link.ask("$Q").lines)), None)
        if problem or not said or len(said.pulses) != len(self.arm.joints):
            return MoveFinding(command, problem=problem or "the board does not say where it is")
        pulses = self._without_leads(measured, said.pulses) if self.sim else np.array(said.pulses)
        error = float(np.linalg.norm(self._tool(pulses) - pose[:3]))
        rounding = tool_rounding(self.arm, to_commands(self.arm, said.joints)[None])
        tolerance = float(tool_tolerance(self.solver.kind.reach, rounding)[0])
        if self.sim and self.arm.steppers:
            counted = {index: float(measured[index]) for index in self.arm.steppers}
            problem = miscount(self.arm, counted, self.link)
        if error > tolerance:
            problem = f"the pulses put the tool {error:.3f} mm off"
        for index, pulse in enumerate(said.pulses):
            problem = problem or wrong_command(self.arm.parts[index], pulses[index], pulse)
        return MoveFinding(command, error, tolerance, problem)

    def _without_leads(self, measured: Floats, said: tuple[float, ...]) -> Floats:
        """An actuator may lead its joint by half the backlash, to either side."""
        leads = np.array([one.backlash / 2 * one.actuator.gains.max() for one in self.arm.joints])
        measured = measured[: len(leads)]
        return np.asarray(np.clip(said, measured - leads, measured + leads))

    def grip(self, command: str, value: float) -> MoveFinding:
        measured, problem = self._run(command)
        wanted = float(self.arm.parts[-1].actuator.command_of(value))
        return MoveFinding(
            command, problem=problem or wrong_command(self.arm.parts[-1], measured[-1], wanted)
        )

    def _run(self, command: str) -> tuple[Floats, str]:
        """Each servo's pulse once the arm has stopped, and anything wrong on the way there."""
        commands = np.zeros(len(self.arm.parts))
        reply = self.link.ask(f"G21 G90 {command}")
        if reply.error:
            return commands, f"the board refused it: {reply.reason}"
        if not self._comes_to_rest():
            self.link.halt()
            return commands, "the arm did not come to rest, and was stopped"
        if not self.sim:
            return commands, ""
        self.sim.wait(SETTLE_FRAMES * FRAME_SECONDS)
        logs = self.logs(self.sim)
        for index, part in enumerate(self.arm.parts):
            probe, what = part.actuator.probe, part.actuator.command_name
            own = [entry.value for entry in logs[probe.log] if entry.output == probe.output]
            if not own:
                return commands, f"no {what} reaches {part.name}"
            commands[index] = own[-1] if probe.counts else np.median(own[-3:])
            low, high = part.actuator.command_range
            if not low - probe.wander <= min(own) <= max(own) <= high + probe.wander:
                return commands, f"a {what} of {part.name} left its table"
        return commands, ""

    def logs(self, sim: VirtualBoard) -> dict[str, list[Entry]]:
        return {name: sim.log(name) for name in {one.probe.log for one in self.arm.actuators}}

    def _comes_to_rest(self) -> bool:
        """Within twice what starting the servos and the longest move could take."""
        servos, power = self.arm.parts, self.arm.power
        longest = max(
            np.ptp(servo.value_range) / servo.speed + servo.speed / servo.acceleration
            for servo in servos
        )
        deadline = self._now() + 2 * (longest + power.soft_start + len(servos) * power.stagger + 1)
        while self.link.poll().state != "Idle":
            if self._now() > deadline and self.link.poll().state != "Idle":
                return False
            time.sleep(FRAME_SECONDS)
        return True

    def _now(self) -> float:
        return self.sim.time if self.sim else time.monotonic()

    def _tool(self, pulses: Floats) -> Floats:
        return self.solver.kind.forward(to_joints(self.arm, pulses[None]))[0, :3]
