"""Plausible faults of the firmware, each of which `run --sim` must catch by itself."""

from typing import NamedTuple


class Fault(NamedTuple):
    name: str
    preset: str  # that it is tried on
    file: str  # in firmware/ or templates/
    right: str  # text that stands in that file once
    wrong: str  # and what takes its place
    symptom: str  # a pattern that the report must hold
    motion: str = ""  # a line to add to the preset's [motion]


SOLVE, SEARCH = "firmware/kinematics/solve.cpp", "firmware/kinematics/free_angle.cpp"
MOTION, PATH = "firmware/motion/motion.cpp", "firmware/motion/path.cpp"
PLANNER, GCODE = "firmware/motion/planner.cpp", "firmware/protocol/gcode.cpp"
TIMER = "firmware/board/output_timer.cpp"
ACCEPTED = "the board accepted it, and must refuse it"

# fmt: off
FAULTS = [
    # The solver
    Fault("link-too-long", "two-link", "templates/kinds/_parts.j2",
          "kLinks({{ l1 | real }},", "kLinks({{ l1 | real }} * 1.002f,", "its joints put the tool"),
    Fault("elbow-swapped", "two-link", "templates/kinds/planar.cpp.j2",
          'else "branch == 1"', 'else "branch == 0"', "the reference gives"),
    Fault("free-angle-not-nearest", "three-link", SEARCH,
          "if (size >= size_ +", "if (status_ == Status::Ok || size >= size_ +",
          "the reference gives"),
    Fault("nearest-forgotten", "two-link", MOTION,
          "return kKeepsSolution ? solveNearest", "return false ? solveNearest",
          "G0 .*: .* ends at"),
    # Limits
    Fault("no-limits-on-joint-moves", "mearm", MOTION,
          "if (limitingJoint != kNoJoint) return Status::JointLimit;", "", rf"\$Q=.*: {ACCEPTED}"),
    Fault("no-limits-along-paths", "mearm", SOLVE,
          "if (enforceLimits(joints) != kNoJoint) {", "if (false) {", rf"G[13] .*: {ACCEPTED}"),
    Fault("linkage-limit-one-sided", "eezybotarm-mk2", "templates/limits.cpp.j2",
          "{% if bound.low is not none %}", "{% if false %}", "breaks a limit"),
    Fault("gripper-unlimited", "mearm", MOTION,
          "degrees >= kGripperLow && degrees <= kGripperHigh", "degrees >= kGripperLow",
          f"M3 S117: {ACCEPTED}"),
    # The floor
    Fault("no-floor", "al5d", SOLVE,
          "kHasFloor && isBelow(pose.z, kFloor)", "false", "puts the tool .* below the floor"),
    Fault("no-floor-for-the-wrist", "al5d", SOLVE,
          "joint == kNoJoint && jointsClearFloor(found)", "joint == kNoJoint",
          "puts the wrist .* below the floor"),
    Fault("no-floor-in-mid-move", "al5d", MOTION,
          "fraction > stride / 2; fraction -= stride", "fraction > stride / 2; fraction -= 1",
          rf"\$Q=.*: {ACCEPTED}"),
    Fault("no-wrist-floor-on-joint-moves", "al5d", MOTION,
          "!jointsClearFloor(joints, kFloorGraze)", "false", rf"\$Q=.*: {ACCEPTED}"),
    # Paths
    Fault("arcs-reversed", "two-link", PATH,
          "how.turn == Turn::Clockwise", "how.turn != Turn::Clockwise",
          "G3 .*: the (tool leaves its path|board refused it)"),
    Fault("radius-on-the-wrong-side", "drawbot", PATH,
          "clockwise == (ratio > 0)", "clockwise != (ratio > 0)",
          "G2 .*: the (tool leaves its path|board refused it)"),
    Fault("lines-in-joint-space", "mearm", GCODE,
          "if (modes_.motion != Code::Rapid) {", "if (modes_.motion > Code::Line) {",
          "G1 .*: the tool leaves its path"),
    Fault("only-the-ends-are-checked", "two-link", MOTION,
          "if (!walker.step(path, nullptr)) return false;",
          "if (!walker.step(path, nullptr)) break;",
          rf"G[13] .*: {ACCEPTED}"),
    Fault("tool-angle-lags", "three-link", PATH,
          "if (sweep_ == 0) return;",
          "pose.a -= fraction * (1 - fraction) * (to_.a - from_.a); if (sweep_ == 0) return;",
          "the tool is turned"),
    # The planner
    Fault("speeds-times-1000", "mearm", "templates/servos.cpp.j2",
          "({{ row.servo.speed | real }} *", "(1000 * {{ row.servo.speed | real }} *",
          "base moves at .* and may at 180"),
    Fault("accelerations-times-10", "two-link", "templates/servos.cpp.j2",
          "({{ row.servo.acceleration | real }} *", "(10 * {{ row.servo.acceleration | real }} *",
          "shoulder accelerates at"),
    Fault("coupling-ignored-in-speeds", "mearm", PLANNER,
          "servoValue(i, block.joints) - servoValue(i, (&block)[-1].joints)",
          "block.joints.raw[i] - (&block)[-1].joints.raw[i]", "elbow (moves|accelerates) at"),
    Fault("moves-played-backwards", "mearm", PLANNER,
          "blend(blocks[0].joints, blocks[1].joints,", "blend(blocks[1].joints, blocks[0].joints,",
          "move backwards"),
    Fault("feed-ignored", "two-link", PLANNER,
          "fminf(speed, kToolSpeed)", "(0 * speed + kToolSpeed)", "the tool moves at"),
    Fault("top-speed-ignored", "drawbot", PLANNER,
          "fminf(speed, kToolSpeed)", "speed", "F60000: the tool moves at .* and may at 100",
          motion="speed = 100"),
    Fault("corners-at-full-speed", "al5d", PLANNER,
          "block.entry = kFrameSeconds / 2 / demand.swerve;", "block.entry = block.cruise;",
          " / .*: .* accelerates at"),
    Fault("hold-ignored", "mearm", MOTION,
          "advance(brakes.hold || brakes.stop,", "advance(brakes.stop,", "does not stop for !"),
    Fault("hold-without-braking", "al5d", PLANNER,
          "(braking && !isMoving())", "(braking && !(profile.velocity = 0))", "accelerates at"),
    # G-code
    Fault("inches-wrong", "mearm", GCODE,
          "value * 25.4f", "value * 24.5f", "G20 .*: the tool stops"),
    Fault("feed-halved", "two-link", GCODE, "(1.0f / 60)", "(1.0f / 120)", "the tool stays under"),
    Fault("offset-sign", "two-link", GCODE,
          "[axis] += place - (value", "[axis] -= place - (value", "G92 .*: the "),
    Fault("wait-in-milliseconds", "two-link", GCODE,
          "motion::wait(words_.values[Words::P])", "motion::wait(words_.values[Words::P] / 1000)",
          "G4 P0.2 .*: it waits for"),
    Fault("grip-reversed", "mearm", GCODE,
          "modes_.closed ? kClosed : kOpen", "modes_.closed ? kOpen : kClosed", "gripper ends at"),
    Fault("pen-down-before-the-move", "brachiograph", GCODE,
          "motion::grip(grip, lowersPen)", "motion::grip(grip, false)", "not in the right order"),
    Fault("no-alarm", "two-link", "firmware/protocol/console.cpp",
          "receiver::hasLaterLine() &&", "false &&", "sent ahead of a refusal"),
    # Outputs
    Fault("pins-swapped", "two-link", TIMER,
          "fromFlash(kOutputs[i])", "fromFlash(kOutputs[i ^ 1])", "shoulder ends at"),
    Fault("pulses-5-us-long", "two-link", TIMER,
          "wait(widths[servo]);", "wait(widths[servo] + 10);", "shoulder ends at 549"),
    Fault("frames-too-often", "two-link", TIMER,
          "kFrame = 40000;", "kFrame = 30000;", "every 15.0 ms"),
    Fault("pca9685-prescale", "eezybotarm-mk2", "firmware/board/output_pca9685.cpp",
          "set(kPrescale, kPcaPrescale)", "set(kPrescale, kPcaPrescale + 2)", "base ends at"),
    Fault("dry-run-moves", "two-link", MOTION,
          "stepsOf(i, kept.sent.joints)", "stepsOf(i, joints())", r"\$C .* should stand still"),
    Fault("leap-after-a-reset", "two-link", "firmware/motion/memory.cpp",
          "Kept kept IK_KEPT_OVER_RESET;", "Kept kept;", "a reset: .* moves at"),
]
# fmt: on
