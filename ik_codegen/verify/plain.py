"""Proves the plain sketch, edited or not: its answers, and on a virtual board its pulses."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ik_codegen.device.plain_link import PlainLink
from ik_codegen.device.sim import Entry, VirtualBoard
from ik_codegen.kinematics.angles import Floats
from ik_codegen.kinematics.commands import all_commands, to_joints
from ik_codegen.model.arm import Arm, DrivenPart
from ik_codegen.model.frame import FRAME_SECONDS
from ik_codegen.model.status import Status
from ik_codegen.program import protocol
from ik_codegen.verify.exercise import Claim, MoveFinding
from ik_codegen.verify.frames import RATE_TOLERANCE, tool_rounding, tool_tolerance
from ik_codegen.verify.judge import Judge
from ik_codegen.verify.moves import SETTLE_FRAMES, wrong_command
from ik_codegen.verify.questions import Progress, Question, choose_questions, examine
from ik_codegen.verify.report import Evidence, Report

_Target = tuple[float, ...]

_CANDIDATES = 200  # poses that the moves are chosen from
_CLEAR = 0.01  # of reach: by which a move must keep above the floor, or pass under it
_BLINK = 10_000  # µs: a longer pulse is the bootloader's
_SPANS = (1, 4)  # frames, over which a servo's speed is measured
_SKETCH_MOVES = (
    "its moves were not tried, because it makes moves of its own meanwhile. "
    "In routine(), they would wait"
)


class _SketchMoves(Exception):
    pass


def verify_plain(
    arm: Arm,
    port: str,
    sim: VirtualBoard | None,
    judge: Judge,
    targets: int,
    seed: int,
    move: bool,
    progress: Progress | None,
) -> Report:
    with PlainLink.open_for(arm, port) as link:
        report = examine(arm, link, judge, choose_questions(judge.solver, targets, seed), progress)
        if report.passed and sim and (problem := _fault_at_start(arm, sim)):
            report.moves.append(MoveFinding("setup()", problem=problem))
        if report.passed and (sim or move):
            found = []
            try:
                for finding in _Trip(judge, link, sim, seed).findings(_refused_targets(report)):
                    found.append(finding)
                    if finding.problem:
                        break
            except _SketchMoves:
                report.notes.append(_SKETCH_MOVES)
            else:
                report.prove(Evidence.PINS if sim else Evidence.BOARD, report.moves, found)
    return report


def _fault_at_start(arm: Arm, sim: VirtualBoard) -> str:
    """The servos must have their supply, and their first pulses must be those of home."""
    if arm.power.pin is not None and not sim.level(arm.power.pin):
        return f"pin {arm.power.pin} does not switch the servos' supply on"
    log = [one for one in sim.pulses() if one.value < _BLINK]
    for part, home in zip(arm.parts, all_commands(arm, arm.home), strict=True):
        servo = part.actuator
        # The Servo library can send one pulse of its own before it is told any.
        first = [one.value for one in log if one.output == servo.probe.output][:2]
        if not first:
            return _no_pulse(part)
        if min(abs(width - home) for width in first) > servo.probe.wander:
            return f"{part.name} starts at {servo.describe(first[-1])}, not {home:.1f}"
    return ""


def _refused_targets(report: Report) -> list[_Target]:
    """One for each reason that the sketch has given."""
    refusals = (one.line for one in report.findings if one.line.status)
    return list({line.status: tuple(line.target.values()) for line in refusals}.values())


class _Trip:
    """From home, a few moves, some that must be refused, and home again."""

    def __init__(self, judge: Judge, link: PlainLink, sim: VirtualBoard | None, seed: int) -> None:
        self._arm, self._judge, self._link, self._sim = judge.arm, judge, link, sim
        self._solver, self._kind = judge.solver, judge.kind
        rows = self._solver.sample(np.random.default_rng(seed), _CANDIDATES)
        answers = self._solver.solve(np.round(self._kind.forward(rows), 3))
        reached = answers.status == Status.OK
        targets = map(tuple, answers.poses[reached][:, self._kind.columns].tolist())
        self._stops = list(zip(targets, answers.joints[reached], strict=True))
        self._joints = self._solver.home
        self._is_closed = False

    def findings(self, refused: list[_Target]) -> Iterator[MoveFinding]:
        yield self._go_home(is_first=True)
        yield from self._visit_stops()
        if self._sim:  # a real arm is not sent where it must not go
            yield from self._try_refusals(refused)
        yield self._go_home()
        if self._sim and self._arm.gripper:
            for line in ("M3", "M5"):
                self._is_closed = line == "M3"
                yield self._judged(line, Claim.GRIPS, self._ask(line))

    def _go_home(self, is_first: bool = False) -> MoveFinding:
        self._joints = self._solver.home
        if is_first and self._sim and self._arm.gripper:  # the sketch's setup() may have closed it
            self._ask("M5")
        return self._judged("G28", Claim.JOINT_MOVES, self._ask("G28"))

    def _visit_stops(self) -> Iterator[MoveFinding]:
        """A move for each servo in which it sets the pace, and so comes to its top speed."""
        speeds = np.array([joint.speed for joint in self._arm.joints])

        def lead(servo: int, stop: tuple[_Target, Floats]) -> float:
            seconds = abs(self._solver.space.coupling @ (stop[1] - self._joints)) / speeds
            return float(seconds[servo] - np.delete(seconds, servo).max())

        for servo in range(len(speeds)):
            stops = sorted(self._stops, key=partial(lead, servo), reverse=True)
            if stop := next((stop for stop in stops if self._is_clear(stop[1])), None):
                yield self._move(stop[0])

    def _try_refusals(self, refused: list[_Target]) -> Iterator[MoveFinding]:
        for target in refused:
            yield self._move(target)
        dips = (stop for stop in self._stops if self._depth(self._joints, stop[1]) > _CLEAR)
        if stop := next(dips, None):
            yield self._move(stop[0])

    def _is_clear(self, end: Floats) -> bool:
        return max(self._depth(self._joints, end), self._depth(end, self._solver.home)) < -_CLEAR

    def _depth(self, start: Floats, end: Floats) -> float:
        """How far a move goes under the floor, as a share of reach. Its very ends are left out."""
        way = np.linspace(start, end, 100)[5:-5]
        depths = (one.max() for one in self._kind.depths(way).values())
        return float(max(depths, default=-np.inf)) / self._kind.reach

    def _move(self, target: _Target) -> MoveFinding:
        """The sketch's own solution, once it is found right, says what the move has to do."""
        question = Question.about(self._solver, "moves", "G0 ", target)
        reply = self._link.ask(question.line)
        if sum(map(bool, map(protocol.parse_debug, reply.lines))) > 1:
            raise _SketchMoves
        if not (answer := question.answer_in(reply)):
            return MoveFinding(question.line, problem="it prints no [IK:…] line")
        if problem := self._judge.judge([answer])[0].problem:
            return MoveFinding(question.line, problem=problem)
        joints = np.array(answer.joints)
        if answer.status or self._depth(self._joints, joints) > _CLEAR:
            accepted = "" if reply.error else "the sketch accepted it, and must refuse it"
            return self._judged(question.line, Claim.REFUSALS, accepted)
        self._joints = joints
        return self._judged(question.line, Claim.JOINT_MOVES, _refusal(reply.error))

    def _ask(self, line: str) -> str:
        reply = self._link.ask(line)
        if any(map(protocol.parse_debug, reply.lines)):
            raise _SketchMoves
        return _refusal(reply.error)

    def _judged(self, command: str, claim: Claim, problem: str) -> MoveFinding:
        """By the pulses since the last finding, which must end at the present joints."""
        if problem or not self._sim:
            return MoveFinding(command, problem=problem, claim=claim)
        self._sim.wait(SETTLE_FRAMES * FRAME_SECONDS)
        arm, log = self._arm, self._sim.pulses()
        wanted = all_commands(arm, self._joints, self._is_closed)
        pulses = [[one for one in log if one.output == s.probe.output] for s in arm.actuators]
        stands = claim is Claim.REFUSALS
        for part, own, end in zip(arm.parts, pulses, wanted, strict=True):
            problem = problem or _fault_in(part, own, end, stands)
        if problem:
            self._ask("$S=")  # moves of its own, which would explain that, show here
            return MoveFinding(command, problem=problem, claim=claim)
        rest = np.array([[_at_rest(own) for own in pulses[: len(arm.joints)]]])
        tools = self._kind.forward(np.vstack([to_joints(arm, rest), self._joints]))[:, :3]
        error = float(np.linalg.norm(tools[0] - tools[1]))
        allowed = float(tool_tolerance(self._kind.reach, tool_rounding(arm, rest))[0])
        problem = f"the pulses put the tool {error:.3f} mm off" * (error > allowed)
        return MoveFinding(command, error, allowed, problem, claim, len(pulses[0]))


def _refusal(code: int) -> str:
    return f"the sketch refused it: {protocol.explain(code)}" if code else ""


def _no_pulse(part: DrivenPart) -> str:
    return f"no pulse reaches {part.name} on pin {part.actuator.probe.output}"


def _at_rest(pulses: list[Entry]) -> float:
    return float(np.median([pulse.value for pulse in pulses[-5:]]))


def _fault_in(part: DrivenPart, pulses: list[Entry], end: float, stands: bool) -> str:
    servo, wander = part.actuator, part.actuator.probe.wander
    if not pulses:
        return _no_pulse(part)
    # The Servo library's own pulses stray, one at a time, when other interrupts delay its own.
    raw = np.pad([pulse.value for pulse in pulses], 1, "reflect")
    widths = np.median([raw[:-2], raw[1:-1], raw[2:]], axis=0)
    low, high = servo.command_range
    if widths.min() < low - wander or widths.max() > high + wander:
        return f"a pulse of {part.name} left its table"
    if problem := wrong_command(part, _at_rest(pulses), end):
        return problem
    if stands and np.ptp(widths) > 2 * wander:
        return f"{part.name} moved, and should stand still"
    values, noise = servo.value_of(widths), 2 * wander / servo.gains.min()
    for span in _SPANS:
        seconds, moved = span * FRAME_SECONDS, abs(values[span:] - values[:-span]).max(initial=0)
        if moved > RATE_TOLERANCE * part.speed * seconds + noise:
            return f"{part.name} moves at {moved / seconds:.4g} a second, and may at {part.speed:g}"
    return ""
