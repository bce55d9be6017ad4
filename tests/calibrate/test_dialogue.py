"""The whole dialogue, played by a user who reads the screen, on a body with hidden errors."""

import itertools
import shutil

import numpy as np
import pytest

from benchmarks.virtual_user import BodyBench, Script, User, calibrate
from ik_codegen.calibrate.findings import fit_touches
from ik_codegen.calibrate.practice import true_error
from ik_codegen.calibrate.touches import read_touches
from ik_codegen.device.sim.body import Body
from ik_codegen.support.resources import EXAMPLES
from tests.support.arms import preset


class Meddler(User):
    """Presses other keys, once, at the first prompt that starts with some words."""

    def __init__(self, at):
        super().__init__()
        self.habits, self.seen = at, []

    def keys(self, text, status):
        self.seen.append(text)
        words = next((words for words in self.habits if text.startswith(words)), None)
        return self.habits.pop(words) if words else super().keys(text, status)


@pytest.fixture
def play(tmp_path, sheet_of):
    def play(name, body, user, by_marks=True):
        path = shutil.copyfile(EXAMPLES / f"{name}.toml", tmp_path / "arm.toml")
        script = Script(user)
        new, bench = calibrate(path, body, sheet_of(name) if by_marks else None, script)
        return new, bench, "\n".join(script.said)

    return play


@pytest.mark.sweep_but(1)
@pytest.mark.parametrize("name", ["mearm", "brachiograph", "polar", "scara", "six-axis"])
def test_from_start_to_finish(play, name, tmp_path):
    arm = preset(name)
    body = Body(arm, 1)
    new, bench, _ = play(name, body, User())
    assert true_error(body, new) < min(2, true_error(body, arm) / 5)
    assert bench.deepest < 4
    assert abs(body.joints - arm.home).max() < 5  # it ends at home
    assert all(part.actuator.calibrated for part in new.parts)
    again = fit_touches(arm, read_touches(tmp_path / "arm.touches.csv", arm))
    assert again.fit.after < 2
    assert sorted(path.name for path in tmp_path.iterdir()) == ["arm.toml", "arm.touches.csv"]


def test_backlash_is_measured_and_only_where_there_is_any(play):
    body = Body(preset("mearm"), 2)
    body.backlash[:3], body.dead_band[:3] = (2, 0, 1.5), 0
    new = play("mearm", body, User())[0]
    assert [joint.backlash for joint in new.joints] == pytest.approx([2, 0, 1.5], abs=0.4)


def test_reversed_servos_and_one_of_270_degrees_never_take_the_arm_into_the_table(play):
    body = Body(preset("mearm"), 2)
    body.gain[:3] *= (-1, 1.4, -1)
    new, bench, _ = play("mearm", body, User())
    assert true_error(body, new) < 1.5
    assert bench.deepest < 4


def test_later_marks_need_few_keys(play):
    counts = {}

    class Counter(User):
        def keys(self, text, status):
            keys = super().keys(text, status)
            counts[text] = counts.get(text, 0) + len(keys)
            return keys

    play("mearm", Body(preset("mearm"), 0), Counter())
    presses = [count for text, count in counts.items() if " of 12" in text]
    assert np.mean(presses[6:]) < min(10, np.mean(presses[:3]))


def test_a_wrong_touch_is_offered_again(play):
    body = Body(preset("drawbot"), 0)
    user = Meddler(at={"Mark 6 of": ["3", "left", "enter"]})
    new, _, said = play("drawbot", body, user)
    assert any(text.startswith("Mark 6, at") and "Touch it again?" in text for text in user.seen)
    assert "left out" not in said
    assert true_error(body, new) < 2


def test_guards_against_an_early_enter_and_a_held_key(play):
    user = Meddler(at={"Mark 1 of": ["enter"], "Mark 3 of": ["3", *["s"] * 30, "n"]})
    _, bench, said = play("mearm", Body(preset("mearm"), 0), user)
    assert "still above the mark" in said
    assert bench.deepest < 4


def test_going_back_skipping_and_finishing_early(play, tmp_path):
    arm, user = (
        preset("two-link"),
        Meddler(at={"Mark 3 of": ["u"], "Mark 5 of": ["k"], "Mark 9": ["q"]}),
    )
    play("two-link", Body(arm, 0), user)
    marks = [touch.mark for touch in read_touches(tmp_path / "arm.touches.csv", arm)]
    assert marks == [1, 2, 3, 4, 4, 6, 7, 7, 8]


def test_going_back_to_the_first_mark(play):
    user = Meddler(at={"Mark 3 of": ["u", "u"], "Mark 4 of": ["q"]})
    play("two-link", Body(preset("two-link"), 0), user)
    visits = [text[5] for text, _ in itertools.groupby(user.seen) if text.startswith("Mark")]
    assert visits == list("123134")


def test_after_a_stop_on_the_way_up_the_arm_goes_nowhere_unasked(play, monkeypatch, tmp_path):
    user, drive, moves = Meddler(at={"Stopped": ["n"]}), BodyBench._drive, []

    def stops_after_the_first_touch(bench, pulses):
        if pulses != bench.pulses and (tmp_path / "arm.touches.csv").exists():
            moves.append(pulses)
            return bench.pulses
        return drive(bench, pulses)

    monkeypatch.setattr(BodyBench, "_drive", stops_after_the_first_touch)
    play("mearm", Body(preset("mearm"), 0), user)
    assert len(moves) == 1
    assert not any(text.startswith("Mark 2") for text in user.seen)


def test_too_few_marks_keep_the_rough_step_as_a_guess(play):
    arm = preset("drawbot")
    body = Body(arm, 0)
    body.gain[1] *= -1
    new, _, said = play("drawbot", body, Meddler(at={"Mark 3 of": ["q"]}))
    assert "too few" in said
    assert true_error(body, new) < true_error(body, arm) / 5


def test_by_poses_alone(play):
    arm = preset("mearm")
    body = Body(arm, 0)
    new, bench, _ = play("mearm", body, User(), by_marks=False)
    assert true_error(body, new) < true_error(body, arm) / 2
    assert new.geometry == arm.geometry
    assert bench.deepest < 0
