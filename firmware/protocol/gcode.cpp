#include "gcode.h"

#include "../board/stack.h"
#include "report.h"

namespace ik {
namespace gcode {
namespace {

constexpr float kPenLift = 5;    // the Z that a raised pen starts at
constexpr float kPaper = 1e-4f;  // Z0, and what relative moves round it to

Modes current;
float offsets[2][kAxisCount];
float penHeight;
float roundedOff[kAxisCount];  // by relative moves, and added to the next one
Code closing;                  // what finish() has to do

constexpr uint16_t kArcWords = Words::maskOf(Words::I) | Words::maskOf(Words::J) |
                               Words::maskOf(Words::R) | Words::maskOf(Words::K);

// One line at work, with the modes that it will leave behind.
class Line {
 public:
  explicit Line(const Words& words) : words_(words), modes_(current) {}

  Status run();
  const Modes& modes() const { return modes_; }

 private:
  Code code(Words::Group group) const { return words_.codes[group]; }
  IK_NOINLINE float inMm(uint8_t letter) const {
    const bool isAngle = letter >= Words::A && letter <= Words::C;
    const float value = words_.values[letter];
    return modes_.inches && !isAngle ? value * 25.4f : value;
  }
  bool moves() const {
    return (words_.given & (Words::kAxes | kArcWords)) &&
           (code(Words::Special) == Code::None || code(Words::Special) == Code::MachineCoordinates);
  }

  Status checkWords();
  void aimAxis(uint8_t axis, float& place) const;
  Status move(Pose& target);
  Status arc(const Pose& target, ToolAngle angle) const;
  Status special();

  const Words& words_;
  Modes modes_;
};

IK_NOINLINE Status Line::checkWords() {
  if (code(Words::Motion) != Code::None) modes_.motion = code(Words::Motion);
  if (code(Words::Distance) != Code::None)
    modes_.relative = code(Words::Distance) == Code::Relative;
  if (code(Words::Units) != Code::None) modes_.inches = code(Words::Units) == Code::Inches;
  if (code(Words::Gripper) != Code::None) modes_.closed = code(Words::Gripper) == Code::Close;
  if (words_.has(Words::F)) {
    modes_.speed = inMm(Words::F) * (1.0f / 60);
    if (modes_.speed <= 0) return kOutOfRange;
  }

  uint16_t used = Words::maskOf(Words::F) | Words::maskOf(Words::S) | Words::maskOf(Words::N) |
                  Words::maskOf(Words::T);
  const Code special = code(Words::Special);
  if (special == Code::ToolOffset) {
    used |= Words::maskOf(Words::Z);
  } else if (special != Code::Dwell && special != Code::ClearShift) {
    used |= (1 << kAxisCount) - 1;
  }
  if (special == Code::Dwell || code(Words::Ignored) == Code::Blending) {
    used |= Words::maskOf(Words::P);
  }
  if (special == Code::Dwell) used &= ~Words::maskOf(Words::S);  // seconds, in other dialects
  if (special == Code::SetWorkOffset) used |= Words::maskOf(Words::P) | Words::maskOf(Words::L);
  if (moves() && modes_.motion >= Code::Clockwise) used |= kArcWords;
  if (words_.given & ~used) return kUnusedWord;

  if (special == Code::Dwell && !words_.has(Words::P)) return kMissingWord;
  // There is no tool offset, and bCNC's Stop sets it back to that.
  if (special == Code::ToolOffset && !isWithin(words_.values[Words::Z], 0)) return kUnsupported;
  if (special != Code::SetShift && special != Code::SetWorkOffset) return Status::Ok;
  if (!(words_.given & Words::kAxes)) return kMissingWord;
  const bool supported =
      bitsOf(words_.values[Words::L]) == bitsOf(20) && isWithin(words_.values[Words::P], 1);
  return special == Code::SetShift || supported ? Status::Ok : kUnsupported;
}

// Kahan's summation, so that nothing drifts.
void addExactly(float& sum, float step, float& lost) {
  lost += step;
  const float before = sum;
  sum += lost;
  lost -= sum - before;
}

// G92 and G10 make the program's numbers mean the present position instead.
IK_NOINLINE void Line::aimAxis(uint8_t axis, float& place) const {
  const Code special = code(Words::Special);
  const float value = inMm(axis);
  if (special == Code::MachineCoordinates) {
    place = value;
  } else if (special == Code::SetShift || special == Code::SetWorkOffset) {
    if (kFlat && axis == Words::Z) return;  // a pen's paper is always at Z0
    offsets[special == Code::SetShift][axis] += place - (value + origin(axis));
  } else if (modes_.relative) {
    addExactly(place, value, roundedOff[axis]);
  } else {
    place = value + origin(axis);
  }
}

Status Line::arc(const Pose& target, ToolAngle angle) const {
  const Turn turn = modes_.motion == Code::Clockwise ? Turn::Clockwise : Turn::CounterClockwise;
  const Bend how = {{inMm(Words::I), inMm(Words::J)}, inMm(Words::R), words_.has(Words::R), turn};
  if (how.byRadius == (words_.has(Words::I) || words_.has(Words::J))) return kBadArc;
  const Status status = motion::arc(target, angle, modes_.speed, how);
  return status == Status::BadTarget ? kBadArc : status;
}

IK_NOINLINE Status rapid(Pose& target, ToolAngle angle) {
  const float wanted = target.a;
  Joints joints;
  Status status = motion::aim(target, angle, joints);
  const float chosen = target.a;
  if (kFreeAngle) target.a = wanted;
  if (report::debugging) report::solution(IK_TEXT("G0 "), target, angle, status, joints);
  if (kFreeAngle) target.a = chosen;
  return status == Status::Ok ? motion::moveTo(target, joints) : status;
}

Status Line::move(Pose& target) {
  const bool free = kFreeAngle && !words_.has(Words::A);
  const ToolAngle angle = free ? ToolAngle::Free : ToolAngle::Given;
  if (kFreeAngle && !kKeepsSolution && !free) modes_.toolAngle = target.a;
  if (kFlat && (words_.given & (Words::kAxes | kArcWords)) == Words::maskOf(Words::Z)) {
    return Status::Ok;  // only the pen
  }
  if (modes_.motion != Code::Rapid) {
    const Status status = modes_.motion == Code::Line ? motion::line(target, angle, modes_.speed)
                                                      : arc(target, angle);
    if (report::debugging && status != kBadArc) {
      report::solution(IK_TEXT("G1 "), target, angle, status, motion::destination().joints);
    }
    return status;
  }
  if (free && !kKeepsSolution) target.a = modes_.toolAngle;
  return rapid(target, angle);
}

Status Line::special() {
  const Code special = code(Words::Special);
  if (special == Code::Dwell) {
    const Status status = motion::wait(words_.values[Words::P]);
    return status == Status::BadTarget ? kOutOfRange : status;
  }
  if (special == Code::Home) {
    modes_.toolAngle = kToolAngle;
    return motion::home();
  }
  if (special == Code::ClearShift) memset(offsets[Shift], 0, sizeof offsets[Shift]);
  return Status::Ok;
}

Status Line::run() {
  Status status = checkWords();
  if (status != Status::Ok) return status;

  const bool goesHome = code(Words::Special) == Code::Home;
  const bool movesPen = kHasPen && (goesHome || (moves() && words_.has(Words::Z)));
  const bool setsValue = modes_.closed && words_.has(Words::S);
  const bool commanded = code(Words::Gripper) != Code::None || setsValue;
  float grip = setsValue ? words_.values[Words::S] : modes_.closed ? kClosed : kOpen;
  if (commanded || movesPen) status = motion::checkGrip(grip);
  if (status != Status::Ok) return status;

  Pose target = motion::destination().pose;
  showPen(target);
  for (uint8_t axis = 0; axis < kAxisCount; ++axis) {
    if (words_.has(axis)) aimAxis(axis, target[axis]);
  }
  if (kHasPen && goesHome) target.z = kPenLift;
  status = moves() ? move(target) : special();
  if (status != Status::Ok) return status;

  // A pen is raised before the move and lowered after it, so that it draws no stray line.
  const bool lowersPen = movesPen && !commanded && target.z <= kPaper;
  if (!commanded) grip = lowersPen ? kClosed : kOpen;
  if (commanded || movesPen) motion::grip(grip, lowersPen);
  if (movesPen) penHeight = target.z;
  return status;
}

IK_NOINLINE void resetModes() {
  current.motion = Code::Rapid;
  current.relative = current.closed = false;
  current.toolAngle = kToolAngle;
}

}  // namespace

void reset() {
  resetModes();
  current.inches = false;
  current.speed = kDefaultSpeed;
  closing = Code::None;
  memset(offsets[Shift], 0, sizeof offsets[Shift]);
  const int32_t pen = motion::destination().joints.raw[kServoCount - 1];
  if (kHasPen) penHeight = pen == deg(kOpen) ? kPenLift : 0;
}

Status run(const Words& words, bool keepsModes) {
  stack::require(stack::kForSolving);
  const Code control = words.codes[Words::Control];
  // In an alarm the arm is not where the line assumes: nothing may move, fall or be measured.
  if (machine::state() == State::Alarm &&
      ((words.given & Words::kAxes) || control == Code::PowerOn || control == Code::PowerOff)) {
    return kLocked;
  }
  // Powering on comes first and cannot be undone, so nothing that could be refused may join it.
  if (control == Code::PowerOn) {
    const bool alone = !(words.given & ~Words::maskOf(Words::N)) &&
                       words.codes[Words::Special] == Code::None &&
                       words.codes[Words::Gripper] == Code::None;
    if (!alone) return kConflict;
    motion::powerOn();
  }
  if (machine::hasNoAnswer()) return Status::NoAnswer;
  Line line(words);
  const Status status = line.run();
  if (status != Status::Ok) return status;
  if (!keepsModes) current = line.modes();
  if (words.codes[Words::Special] == Code::Dwell) closing = Code::Finish;
  if (control == Code::ReportPosition) report::position();
  if (control == Code::End && kHasPen && motion::checkGrip(kOpen) == Status::Ok) {
    motion::grip(kOpen, true);
    penHeight = kPenLift;
  }
  if (control == Code::Pause || control == Code::End || control == Code::PowerOff ||
      control == Code::Finish) {
    closing = control;
  }
  return status;
}

Status jog(Words& words) {
  const Code special = words.codes[Words::Special];
  if (words.codes[Words::Motion] != Code::None || words.codes[Words::Gripper] != Code::None ||
      words.codes[Words::Control] != Code::None ||
      (special != Code::None && special != Code::MachineCoordinates)) {
    return kUnsupported;
  }
  words.codes[Words::Motion] = Code::Line;
  return run(words, true);
}

bool waitsForStop() { return closing != Code::None; }

Status finish() {
  if (closing == Code::Pause && !machine::isDryRun()) machine::brakes.hold = true;
  if (closing == Code::End) resetModes();
  if (closing == Code::PowerOff) motion::powerOff();
  closing = Code::None;
  return machine::hasNoAnswer() ? Status::NoAnswer : Status::Ok;
}

const Modes& modes() { return current; }
const float* offset(Offset which) { return offsets[which]; }
IK_NOINLINE float origin(uint8_t axis) { return offsets[WorkOffset][axis] + offsets[Shift][axis]; }

void showPen(Pose& pose) {
  if (kHasPen) pose.z = penHeight;
}

}  // namespace gcode
}  // namespace ik
