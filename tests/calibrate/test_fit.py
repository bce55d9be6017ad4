"""Fits to touches of simulated arms, judged by the file that they give."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.virtual_user import touches_at, touches_of
from ik_codegen.calibrate.change import change_from
from ik_codegen.calibrate.findings import fit_touches
from ik_codegen.calibrate.practice import true_error
from ik_codegen.calibrate.reach import Tip
from ik_codegen.calibrate.revision import Revision
from ik_codegen.calibrate.servos import with_tables
from ik_codegen.device.sim.body import Body, Flaws
from ik_codegen.support.errors import RefusedError
from ik_codegen.support.resources import EXAMPLES
from tests.support.arms import LAYOUTS, PRESETS, preset, random_arm

NO_PLAY = Flaws(bow=0, backlash=0, dead_band=0)
MEARM = preset("mearm")


def fitted(name, touches):
    revision = Revision(EXAMPLES / f"{name}.toml")
    findings = fit_touches(revision.arm, touches)
    revision.make(change_from(findings))
    return findings, revision.check()


def moved(touch, by):
    return replace(touch, point=tuple(np.add(touch.point, by[: len(touch.point)])))


@pytest.fixture
def body():
    return Body(MEARM, 3, NO_PLAY)


@pytest.fixture
def touches(body, sheet_of):
    return touches_of(body, sheet_of("mearm"))


@pytest.mark.sweep_but(2)
@pytest.mark.parametrize("name", PRESETS)
def test_exact_touches_give_the_arm_itself_and_no_new_pulse(name, sheet_of):
    old = preset(name)
    body = Body(old, 1, NO_PLAY)
    touches = touches_of(body, sheet_of(name), care=0)
    findings, new = fitted(name, touches)
    assert true_error(body, new) < 0.1 < 3 < true_error(body, old)
    assert findings.fit.after < 0.05
    assert findings.before > 3
    for index, (before, after) in enumerate(zip(old.joints, new.joints, strict=True)):
        known = [*before.actuator.command_range, *(touch.pulses[index] for touch in touches)]
        assert min(known) - 0.05 <= after.actuator.command_range[0]
        assert after.actuator.command_range[1] <= max(known) + 0.05


@pytest.mark.parametrize(("kind", "joints"), LAYOUTS)
def test_every_layout_from_points_of_ones_own(kind, joints):
    arm = random_arm(kind, joints, 2)
    body, tip = Body(arm, 0, replace(NO_PLAY, zero=2, gain=0.02)), Tip(arm)
    near = tip.sample(40, seed=7)
    # Past the end of a bent table, the virtual servo goes on in a way that no fit can know.
    low, high = np.array([one.command_range for one in arm.actuators]).T
    touches = touches_at(body, tip.points(near), near, care=0)
    findings = fit_touches(
        arm, [t for t in touches if ((low < t.pulses) & (t.pulses < high)).all()]
    )
    change = change_from(findings)
    new = replace(with_tables(arm, change.tables), geometry=change.geometry)
    assert true_error(body, new) < true_error(body, arm) / 20


def test_twelve_marks_bring_a_mearm_within_a_millimetre_and_the_expected_error_is_honest(sheet_of):
    errors = []
    for seed in range(10):
        body = Body(MEARM, seed, NO_PLAY)
        findings, new = fitted("mearm", touches_of(body, sheet_of("mearm"), 100 + seed))
        assert not findings.wrong
        assert findings.fit.after < findings.fit.expected
        errors.append((true_error(body, new), true_error(body, new, 3), findings.fit.expected))
    alone, with_servos, expected = np.sqrt(np.mean(np.square(errors), axis=0))
    assert alone < 1
    assert with_servos < expected < 1.6 * with_servos


def test_a_wrong_touch_is_named_and_does_not_pull_on_the_result(body, touches):
    touches[4] = moved(touches[4], (0, 9, 0))
    findings, new = fitted("mearm", touches)
    assert findings.as_json()["wrong"] == [5]
    assert next(findings.warnings()).startswith("Mark 5, at X")
    assert true_error(body, new) < 1


@pytest.mark.parametrize("name", ["mearm", "two-link"])
def test_two_marks_that_were_taken_for_each_other(name, sheet_of):
    touches = touches_of(Body(preset(name), 3, NO_PLAY), sheet_of(name))
    third, eighth = touches[2], touches[7]
    touches[2], touches[7] = (
        replace(third, pulses=eighth.pulses),
        replace(eighth, pulses=third.pulses),
    )
    assert fitted(name, touches)[0].as_json()["wrong"] == [third.mark, eighth.mark]


def test_a_reversed_servo_and_a_horn_that_is_far_off(body, sheet_of):
    body.gain[1] *= -1
    body.zero[0] += 25
    findings, new = fitted("mearm", touches_of(body, sheet_of("mearm")))
    assert [line.split()[0] for line in findings.warnings()] == ["shoulder"]
    assert true_error(body, new) < 1


def test_a_base_that_stood_beside_its_place_on_the_sheet(body, touches):
    findings, new = fitted("mearm", [moved(touch, (5, -4, 0)) for touch in touches])
    assert "The base's axis stood at X+" in next(findings.warnings())
    assert true_error(body, new) < 1.2


def test_a_bow_and_an_offset_are_written_only_where_the_touches_show_them(body, touches, sheet_of):
    plain = fitted("mearm", touches)[1]
    assert [len(joint.actuator.table) for joint in plain.joints] == [2, 2, 2]
    assert plain.geometry.side == 0
    body = Body(replace(MEARM, geometry=replace(MEARM.geometry, side=6)), 3, NO_PLAY)
    body.bow[1] = 4
    new = fitted("mearm", touches_of(body, sheet_of("mearm"), care=0.3))[1]
    assert len(new.joints[1].actuator.table) == 7
    assert new.geometry.side == pytest.approx(body.kind.geometry.side, abs=0.7)
    assert true_error(body, new) < 0.6


def test_what_marks_cannot_tell_stays_and_is_named(touches, sheet_of):
    findings, new = fitted("mearm", touches)
    assert new.geometry.level_hand == MEARM.geometry.level_hand
    assert "level_hand[0], which marks cannot tell from offset" in " ".join(findings.remarks())
    braccio = preset("braccio")
    findings, new = fitted("braccio", touches_of(Body(braccio, 0, NO_PLAY), sheet_of("braccio")))
    assert new.joints[4] == braccio.joints[4]
    assert {"roll's zero", "roll's gain"} <= set(findings.as_json()["unsettled"])


def test_too_few_however_often_they_are_touched(body, touches, sheet_of):
    again = [one for seed in range(3) for one in touches_of(body, sheet_of("mearm"), seed)[:5]]
    for few in (touches[:5], again):
        with pytest.raises(
            RefusedError, match=r"too few .* 5 places, and this arm needs at least 6"
        ):
            fit_touches(MEARM, few)


def test_columns_that_are_mixed_up_or_a_z_that_points_down(touches):
    for wrong in (
        [replace(one, pulses=tuple(np.array(one.pulses)[[0, 2, 1]])) for one in touches],
        [replace(one, point=tuple(np.multiply(one.point, (1, 1, -1)))) for one in touches],
    ):
        with pytest.raises(RefusedError, match="each column of pulses"):
            fitted("mearm", wrong)


@pytest.mark.parametrize(
    ("corner", "size", "why"),
    [
        ((150, 0, 100), (40, 40, 40), "close together"),
        ((170, -60, 0), (15, 120, 0), "all at one height"),
        ((110, 0, 60), (80, 0, 90), "base covers only"),
    ],
)
def test_badly_spread(body, corner, size, why):
    points = corner + size * np.random.default_rng(0).random((12, 3))
    touches = touches_at(body, points, np.tile([0.0, 60, -30], (12, 1)))
    with pytest.raises(RefusedError, match=f"badly spread: .*{why}"):
        fit_touches(MEARM, touches)


def test_marks_on_one_line_are_badly_spread():
    arm, points = preset("drawbot"), np.linspace((-120, 110), (120, 110), 12)
    touches = touches_at(Body(arm, 0, NO_PLAY), points, np.tile([45.0, 90], (12, 1)))
    with pytest.raises(RefusedError, match="badly spread"):
        fit_touches(arm, touches)


@pytest.mark.parametrize("scale", [0.1, 10, 25.4])
def test_points_in_another_unit_are_refused(touches, scale):
    scaled = [replace(one, point=tuple(np.multiply(one.point, scale))) for one in touches]
    with pytest.raises(RefusedError, match="points are in mm"):
        fit_touches(MEARM, scaled)
