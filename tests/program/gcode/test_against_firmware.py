"""The Python reading of G-code and the firmware's, over seeded programs on seeded arms.

For a longer run, set IK_COMPARE_SEEDS.
"""

import copy
import dataclasses
import os
from collections import Counter

import numpy as np
import pytest

from ik_codegen.kinematics.mover import Mover
from ik_codegen.kinematics.places import MAX_STEP
from ik_codegen.kinematics.reference import Solver
from ik_codegen.model.actuators.hobby_servo import HobbyServo
from ik_codegen.model.arm import Gripper, Motion
from ik_codegen.model.status import UNREACHABLE
from ik_codegen.program import protocol
from ik_codegen.program.gcode import lines_of, trace
from ik_codegen.program.gcode.interpreter import Interpreter
from ik_codegen.program.gcode.route import Route
from tests.support.arms import LAYOUTS, preset, random_arm
from tests.support.host import HostFirmware

SEEDS = int(os.environ.get("IK_COMPARE_SEEDS", 2))
PROGRAMS, LINES = 4, 30
ODD_LINES = [
    *("G17 G40 G49 G54 G61 G80 G91.1 G94", "G64 P0.01", "M1 M6 T1 M7 M8 M9 M105", "%", "N7 %"),
    *("G28", "G28 X0", "$H", "N3 $H", "M2", "M30", "M17", "M114", "M400", "M110 N5", "G92.1"),
    *("M3", "M4 S40", "M5", "M5 S999", "M3 S999", "S50", "G4 P0.02", "F600", "$G", "$X", "$D=0"),
    *("G18", "M104 S0", "G1 E1", "G1 X1e2", "G0 G1", "G90 G91", "M3 M5", "M17 F1", "X1 X2", "F0"),
    *("G4", "G4 P-1", "G4 P4000", "G4 P0 S1", "G4 P0 X1", "G92", "G10 L2 X0", "G10 L20 P2 X0"),
    *("G92.1 X0", "G0 I1", "G0 P1", "G2 K1", "G2 I1 R1", "G2 R1", "G3 I0 J0", "G2 X1 I0.5 J99"),
    *("G1 X", "G1 X.", "X1.2.3", "X10000000", "X1,5", "G1 X- 1", "1", "(a))", "/G0", "$Z", "G0.5"),
    *("G0 C9999", "G0 A4000", "G1 Z1", "G0 Z-1", "G90" + " G17" * 25, "G21*0", "G21*68", "$Q=1"),
    *("G43.1Z0.000", "G43.1 Z1", "G43.1 X0"),
]


class Author:
    """Writes each line for the modes and the position that the board reports."""

    def __init__(self, board, random):
        self.board, self.random = board, random
        self.solver = Solver(board.arm)
        self.kind = self.solver.kind

    def line(self):
        writers = [self.odd, self.modes, self.origin, self.joints, self.rapid, self.feed, self.arc]
        text = self.random.choice(writers, p=[0.22, 0.08, 0.05, 0.05, 0.15, 0.27, 0.18])()
        if self.random.random() < 0.2 and "*" not in text:
            text = text.lower() + self.random.choice([" (G0 X0)", ";M18"])
        return text

    def odd(self):
        return str(self.random.choice(ODD_LINES))

    def modes(self):
        return str(self.random.choice(["G90", "G91", "G20", "G21", "G91 G20", "G90G21"]))

    def origin(self):
        code = self.random.choice(["G92", "G10 L20 P1"])
        return f"{code} {self.random.choice(list(self.kind.layout.axes))}{self.random.integers(9)}"

    def joints(self):
        return "$Q=" + ",".join(map(protocol.number, self.nearby_joints(0.3)))

    def rapid(self):
        return "G0 " + self.words(self.nearby_pose(0.3))

    def feed(self):
        return "G1 F9000 " + self.words(self.nearby_pose(self.random.choice([0.02, 0.1, 0.3])))

    def arc(self):
        end, here = self.nearby_pose(0.04), self.here()
        half = complex(*(end - here)[:2]) / 2
        centre = half * complex(1, self.random.normal(0, 1.5)) / self.scale()
        circle = protocol.words("IJ", [centre.real, centre.imag])
        shape = self.random.choice([circle, f"R{abs(centre):.4f}", f"R-{abs(centre):.4f}"])
        target = "" if shape == circle and self.random.random() < 0.2 else self.words(end, 1)
        return f"G{self.random.integers(2, 4)} F9000 {target} {shape}"

    def nearby_joints(self, share):
        space = self.solver.space
        return self.board.joints[-1] + self.random.normal(0, share / 2 * (space.high - space.low))

    def nearby_pose(self, share):
        pose = self.kind.forward(self.nearby_joints(share)[None])[0]
        pose[3:] += 360 * np.round((self.here() - pose)[3:] / 360)
        return pose

    def here(self):
        position = self.board.status().position
        return np.pad(position, (0, 6 - len(position)))

    def scale(self):
        return 25.4 if "G20" in self.board.stream(["$G"])[0] else 1

    def words(self, pose, share_given=0.9):
        machine = self.random.random() < 0.1
        if not machine and "G91 " in self.board.stream(["$G"])[0]:
            pose = pose - self.here()
        elif not machine:
            for said in self.board.stream(["$#"])[:2]:
                offset = np.array(said[5:-1].split(","), dtype=float)
                pose[: len(offset)] -= offset
        pose[:3] /= self.scale()
        free = self.kind.free_angle and self.random.random() < 0.6
        given = [
            f"{axis}{pose[column]:.4f}"
            for axis, column in zip(self.kind.layout.axes, self.kind.columns, strict=True)
            if self.random.random() < share_given and not (free and axis == "A")
        ]
        return "G53 " * machine + " ".join(given)


class Reading:
    """The Python side, a line at a time. Like the board, it forgets a line that it refuses."""

    def __init__(self, arm):
        self.mover = Mover(Solver(arm))
        self.route = Route(self.mover, self.mover.place(np.array(arm.home)))
        self.interpreter = Interpreter(self.route)

    def code_for(self, text):
        before = copy.deepcopy((self.route, self.interpreter), {id(self.mover): self.mover})
        for line in lines_of(text):
            self.interpreter.run(line)
        self.route.catch_up()
        for leg in self.route.take():
            if leg.fault:
                self.route, self.interpreter = before
                return leg.fault.code
        return 0


def is_on_a_knife_edge(mover, joints, line):
    """Whether rounding may decide where a move through those joints ends.

    It may where two solutions meet, on a limit, and where a free tool angle has to give way.
    """
    poses = mover.kind.forward(joints)
    solutions = [
        mover.space.nearest(one.joints, joints) for one in mover.kind.inverse(poses, joints)
    ]
    meet = np.sort([mover.step(one, joints) for one in solutions], axis=0)[1:2] < 2 * MAX_STEP
    free = mover.kind.free_angle and "A" not in line.upper()
    grazes = mover.space.excess(joints).max() > -0.05
    return meet.any() or grazes or (free and mover.kind.turn_between(poses, poses[:1]).max() > 0.5)


def compare_program(board, random, answers, length):
    """Gives the number of lines that it got through: all, unless the two part on a knife edge."""
    author, reading, accepted = Author(board, random), Reading(board.arm), []
    kind = author.kind
    tolerance = np.where(np.array(kind.columns) < 3, 3e-4 * kind.reach, 0.5)
    end = author.here()
    for done in range(1, length + 1):  # noqa: B007
        line, first = author.line(), len(board.frames) - 1
        answer, code = board.ask(line), reading.code_for(line)
        board.do()
        story = "\n".join([*accepted, line])
        answers["ok" if not answer else "path" if answer in UNREACHABLE else "form"] += 1
        if {code, answer} - UNREACHABLE - {0}:  # "$Q=" has one message for all its mistakes
            assert code == answer or (code and answer and "$Q=" in line.upper()), story
        joints = reading.route._place.joints
        if (
            bool(code) != bool(answer)
            or (abs(reading.route.end - author.here())[kind.columns] > tolerance).any()
            or reading.mover.step(joints, board.joints[-1]) > MAX_STEP
        ):
            passed = np.vstack([board.joints[first:], joints])
            assert is_on_a_knife_edge(reading.mover, passed, line), story
            answers["knife edge"] += 1
            break
        if not answer:
            accepted.append(line)
            end = author.here()
    # A whole program is solved in batches, by other code than a single line.
    legs = list(trace(board.arm, "\n".join(accepted)))
    assert [leg.fault for leg in legs if leg.fault] == [], story
    assert not legs or (abs(legs[-1].path.end - end)[kind.columns] <= tolerance).all(), story
    return done


@pytest.mark.sweep_but(6)
@pytest.mark.parametrize(("kind", "count"), LAYOUTS)
@pytest.mark.parametrize("seed", range(2, 2 + SEEDS))
def test_verdicts_and_positions_agree(kind, count, seed, tmp_path):
    gripper = Gripper(
        name="hand", actuator=HobbyServo(output=12, table=((0, 600), (90, 1500))),
        home=0, speed=900,
        acceleration=9000, open=0, closed=60, pen=count != 3,
    )  # fmt: skip
    motion = Motion(keeps_solution=seed % 2 == 1)
    arm = dataclasses.replace(random_arm(kind, count, seed), gripper=gripper, motion=motion)
    firmware = HostFirmware(arm, tmp_path)
    answers = Counter()
    for program in range(PROGRAMS):
        random, left = np.random.default_rng([seed, count, len(kind), program]), LINES
        while left:
            left -= compare_program(firmware.power_up(), random, answers, left)
    assert answers["ok"] > 40
    assert min(answers["path"], answers["form"]) > 1
    assert answers["knife edge"] <= 0.05 * PROGRAMS * LINES


@pytest.mark.parametrize("keeps_solution", [False, True])
def test_a_line_that_passes_a_straight_wrist(tmp_path, keeps_solution):
    arm = preset("six-axis", motion=Motion(keeps_solution=keeps_solution))
    lines = [
        *("G0 X65 Y10 Z354 A66 B125 C-76", "G1 X81 Y10 Z352 A64 B143 C-65"),
        *("G1 X91 Y110 Z326 A48 B73 C49", "G1 X4 Y51 Z314 A42 B7 C115"),
    ]
    HostFirmware(arm, tmp_path).power_up().do(*lines)
    assert [leg.fault for leg in trace(arm, "\n".join(lines))] == [None] * 4
