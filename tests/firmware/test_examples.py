"""The examples that are steered by hand, judged by the pulses."""

from dataclasses import replace
from itertools import dropwhile

import numpy as np
import pytest

from ik_codegen.kinematics.commands import to_joints
from ik_codegen.kinematics.kinds import kind_of
from ik_codegen.model.arm import Power
from ik_codegen.support.errors import IkError
from ik_codegen.support.resources import EXAMPLES
from ik_codegen.workflow.pipeline import STACK_BYTES
from tests.support.arms import preset, with_joint
from tests.support.drawing import frames_of
from tests.support.firmware import built, built_by_ide, running

A0, A1, A2, LED = 14, 15, 16, 13
GRIP, TEACH, PLAY = 7, 8, 17
MEARM = preset("mearm")


def example(name):
    return (EXAMPLES / name / f"{name}.ino").read_text("utf-8")


class Hands:
    """At the sticks and the buttons of a virtual board."""

    def __init__(self, arm, sim):
        self.arm, self.sim, self._pulses = arm, sim, []
        self.frames = np.zeros((0, len(arm.parts)))
        self.push(0, 0, 0)
        sim.wait(1)  # until every servo has started
        sim.pulses()
        self.watch(0.1)

    def push(self, *shares):
        for pin, share in zip((A0, A1, A2), shares, strict=False):
            self.sim.set_input(pin, 2.5 + 2.5 * share)

    def press(self, pin, seconds=0.1):
        for volts in (0, None, 0):  # it bounces
            self.sim.set_input(pin, volts)
            self.sim.wait(0.003)
        self.watch(seconds)
        self.sim.set_input(pin, None)
        self.watch(0.1)

    def watch(self, seconds):
        """The tool's points."""
        self.sim.wait(seconds)
        outputs = [part.actuator.probe.output for part in self.arm.parts]
        self._pulses = self._pulses + self.sim.pulses()
        pulses = list(dropwhile(lambda one: one.output != outputs[0], self._pulses))
        columns = [[one.value for one in pulses if one.output == pin] for pin in outputs]
        count, before = min(map(len, columns)), len(self.frames)
        self.frames = np.array([column[:count] for column in columns]).T
        return self.tool[before:]

    @property
    def joints(self):
        return to_joints(self.arm, self.frames[:, : len(self.arm.joints)])

    @property
    def tool(self):
        return kind_of(self.arm).forward(self.joints)[:, :3]


def speeds(points, frames=5):
    return np.linalg.norm(points[frames:] - points[:-frames], axis=1) / (0.02 * frames)


@pytest.mark.sweep
def test_the_joystick_example():
    closed = MEARM.gripper.actuator.command_of(MEARM.gripper.closed)
    with running(MEARM, example("joystick")) as sim:
        assert np.ptp(frames_of(MEARM, sim, 1.3), axis=0).max() < 1  # with nothing wired to it
        hands = Hands(MEARM, sim)
        hands.push(0.05, -1, 0)
        points = hands.watch(1)
        assert speeds(points[20:]) == pytest.approx(60, rel=0.05)
        assert np.ptp(points[:, [0, 2]], axis=0).max() < 0.3
        hands.push(0, 0, 0)
        hands.press(GRIP)
        hands.watch(1.5)
        assert hands.frames[-1, 3] == pytest.approx(closed, abs=1)
        hands.push(0, 0, 1)
        hands.watch(2)
        assert sim.level(LED)
        hands.press(GRIP)
        hands.watch(1.5)
        assert hands.frames[-1, 3] == pytest.approx(hands.frames[0, 3], abs=1)


@pytest.mark.sweep
def test_the_teach_and_replay_example():
    with running(MEARM, example("teach-and-replay")) as sim:
        hands, taught = Hands(MEARM, sim), []
        for push, grips in (((0, 1, 0), False), ((0.5, 0, -1), True), ((0, -1, 1), False)):
            hands.push(*push)
            hands.watch(0.7)
            hands.push(0, 0, 0)
            if grips:
                hands.press(GRIP)
            hands.watch(1.2)
            hands.press(TEACH)
            taught.append(hands.frames[-1])
        assert taught[0][3] != pytest.approx(taught[1][3], abs=50)

        def replayed(seconds=4):
            start = len(hands.frames)
            hands.press(PLAY)
            hands.watch(seconds)
            return hands.frames[start:]

        sim.reset()
        hands = Hands(MEARM, sim)
        hands.watch(1)
        gaps = abs(replayed()[:, None] - taught).max(axis=2)
        assert gaps.min(axis=0).max() < 2
        assert (np.diff(gaps.argmin(axis=0)) > 0).all()

        replayed(0)
        hands.press(GRIP)  # any button stops it
        hands.watch(0.5)
        assert np.ptp(hands.watch(1), axis=0).max() < 0.2
        assert abs(hands.frames[-1] - taught).max(axis=1).min() > 20

        hands.press(TEACH, 2.1)
        assert np.ptp(replayed(1), axis=0).max() < 1


def test_a_large_arm_misses_no_frame_at_the_edge_of_its_reach():
    """There it searches for a tool angle, which takes the most time and stack."""
    arm = replace(preset("braccio"), power=Power())
    with running(arm, example("joystick")) as sim:
        hands = Hands(arm, sim)
        hands.push(1, 0.3, 1)
        steps = speeds(hands.watch(3.8), frames=1)
        assert sim.level(LED)
        assert sim.deepest_stack() < STACK_BYTES
    assert steps[-5:].max() < 1
    assert steps[10:140].min() > 5


def test_the_arduino_ide_builds_them_with_no_warning(tmp_path):
    assert built_by_ide(MEARM, tmp_path, example("teach-and-replay")).warnings == []
    assert built(MEARM, example("joystick")).warnings == ()


def test_a_button_on_a_servos_pin_does_not_compile():
    with pytest.raises(IkError, match="the arm is wired to one of these pins"):
        built(with_joint(MEARM, 0, output=GRIP), example("joystick"))
