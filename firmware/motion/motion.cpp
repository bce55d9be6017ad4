#include "motion.h"

#include "../board/board.h"
#include "../board/stack.h"
#include "memory.h"
#include "servos.h"

namespace ik {
namespace motion {
namespace {

constexpr uint8_t kGripper = kServoCount - 1;
constexpr uint16_t kStaggeredFrames = kServoCount * kStaggerFrames;
constexpr uint16_t kStartFrames =
    kStaggeredFrames > kSoftStartFrames ? kStaggeredFrames : kSoftStartFrames;

// Accepted, but not yet in the planner.
enum class Pending : uint8_t { Nothing, JointMove, Path };
enum class Grip : uint8_t { Nothing, Before, After };
Pending pending;
Grip pendingGrip;
float pace;  // the seconds of a joint move, or the speed along a path
Path path;
Walker walker;

Place last{};  // the end of what has been accepted

using machine::brakes;
using machine::Event;
using machine::readiness;
using memory::kept;

bool hasBegun;
bool dryFrameIsDue;
uint16_t frames;

bool hasRunFor(uint16_t count) { return frames >= count; }

bool isHome(const Joints& joints, uint8_t servos) {
  const Joints home = homeJoints();
  return !memcmp(&home, &joints, servos * sizeof *joints.raw);
}

// Makes those joints the destination.
IK_NOINLINE void settle(const Joints& joints) {
  stack::require(stack::kForOneSolution);
  last.joints = joints;
  last.pose = forward(joints);
  if (kHasFloor) raiseTo(last.pose.z, kFloor);
  if (isHome(joints, kJointCount)) copyFromFlash(kHomePose, last.pose);
  last.branch = branchOf(last.pose, joints);
}

IK_NOINLINE void emptyQueue() {
  planner::restart(last);
  pending = Pending::Nothing;
  pendingGrip = Grip::Nothing;
}

void forgetMoves() {
  if (!isIdle()) {
    settle(joints());
    if (kAxisCount > 3) planner::restoreAngles(joints(), last.pose);
  }
  emptyQueue();
}

// With nothing queued, where the servos are.
IK_NOINLINE void startOver() {
  kept.played = kept.sent;
  settle(joints());
  emptyQueue();
}

IK_NOINLINE bool playFrame() {
  return !brakes.freeze && planner::advance(brakes.hold || brakes.stop, kept.played.joints);
}

void sendFrame() {
  uint16_t steps[kServoCount];
  for (uint8_t i = 0; i < kServoCount; ++i) {
    const bool started = hasRunFor(i * kStaggerFrames);
    steps[i] = machine::isPowered() && started ? stepsOf(i, kept.sent.joints) : 0;
  }
  if (!output::write(steps)) machine::handle(Event::OutputFailed);
}

IK_NOINLINE void feed() {
  if (planner::isFull()) return;
  if (kHasGripper && (pendingGrip == Grip::Before ||
                      (pendingGrip == Grip::After && pending == Pending::Nothing))) {
    planner::addGrip(last.joints.raw[kGripper]);
    pendingGrip = Grip::Nothing;
    return;
  }
  if (pending == Pending::JointMove) {
    planner::addJointMove(last, pace);
  } else if (pending == Pending::Path) {
    Piece piece;
    piece.length = 0;
    walker.step(path, &piece);  // as it went when it was checked
    if (piece.length > 0) planner::addPiece(walker.place(), piece, pace);
    if (!walker.finished()) return;
  }
  pending = Pending::Nothing;
}

// A joint move swings the arm, and can dip under the floor between two good ends.
IK_NOINLINE bool clearsFloor(const Joints& to) {
  const float stride = 1 / (toDegrees(largestStep(last.joints, to)) + 1);
  for (float fraction = 1; fraction > stride / 2; fraction -= stride) {
    service();
    Joints joints;
    blend(last.joints, to, fraction, joints);
    if (isBelow(forward(joints).z, kFloor - 3e-4f * kReach) ||
        !jointsClearFloor(joints, kFloorGraze)) {
      return false;
    }
  }
  return true;
}

bool walk(uint8_t branch) {
  walker.start(path, last, branch);
  for (; !walker.finished(); service()) {
    if (!walker.step(path, nullptr)) return false;
  }
  return true;
}

IK_NOINLINE Status check(const Pose& pose) {
  Joints joints;
  stack::require(stack::kForSolving);
  return solve(pose, joints, path.angle());
}

// Back to the start of the path that was just walked, whose end is the new destination.
IK_NOINLINE void startWalking(uint8_t branch) {
  const Place end = walker.place();
  walker.start(path, last, branch);
  last = end;
  pending = Pending::Path;
}

IK_NOINLINE Status acceptPath(float speed) {
  if (readiness() != Status::Ok) return readiness();
  if (!(speed > 0)) return Status::BadTarget;
  const Status end = check(path.end());
  if (end != Status::Ok || isBelow(path.length(), 1e-6f)) return end;
  uint8_t branch = last.branch;
  if (!walk(branch)) {
    const Status why = check(walker.place().pose);
    const uint8_t joint = limitingJoint;
    branch ^= kOtherElbow;  // from a singular pose either elbow can set off
    if (!walk(branch)) {
      limitingJoint = joint;
      return why == Status::Ok ? Status::NeedsFlip : why;
    }
  }
  startWalking(branch);
  pace = speed;
  return Status::Ok;
}

}  // namespace

IK_NOINLINE void prepare() {
  if (duringLongSearch) return;
  duringLongSearch = service;
  memory::recall();
  startOver();
}

IK_NOINLINE void begin() {
  prepare();
  hasBegun = true;
  forgetMoves();
  powerOn();
  if (isHome(joints(), kServoCount) || home() != Status::Ok) return;
  grip(kOpen, false);  // first, so that a pen draws nothing on the way
  feed();
  feed();
  machine::handle(Event::HomingStarted);
}

void service() {
  stack::require(stack::kForFrame);
  const bool powered = machine::isPowered();
  if (kHasPowerPin && powered)
    supply::set(hasRunFor(kSoftStartFrames) ? supply::On : supply::Pulsed);
  if (!output::isDue()) return;
  dryFrameIsDue = true;
  if (powered && !++frames) frames = 0xFF00;
  if (!machine::isDryRun()) {
    if (powered && hasRunFor(kStartFrames)) playFrame();
    memory::commit();
  }
  if (powered) sendFrame();
}

void update() {
  prepare();
  service();
  const bool hasFallen = !machine::isPowered() && !machine::isDryRun();
  if (hasFallen || (brakes.stop && !planner::isMoving())) {
    forgetMoves();
    brakes.stop = false;
  }
  feed();
  if (isIdle()) machine::handle(Event::CameToRest);
}

bool isReady() {
  return pending == Pending::Nothing && pendingGrip == Grip::Nothing && !brakes.stop;
}

bool isIdle() {
  return pending == Pending::Nothing && pendingGrip == Grip::Nothing && planner::isEmpty();
}

Status aim(Pose& pose, ToolAngle angle, Joints& joints) {
  stack::require(stack::kForSolving);
  return kKeepsSolution ? solveNearest(pose, angle, last.joints, last.branch, joints)
                        : solveTarget(pose, angle, joints);
}

IK_NOINLINE Status moveJoints(const Joints& joints) {
  if (readiness() != Status::Ok) return readiness();
  Joints to = joints;
  if (kHasGripper) to.raw[kGripper] = last.joints.raw[kGripper];
  limitingJoint = enforceLimits(to);
  if (limitingJoint != kNoJoint) return Status::JointLimit;
  if (kHasFloor && !clearsFloor(to)) return Status::BelowFloor;
  settle(to);
  pace = 0;
  pending = Pending::JointMove;
  return Status::Ok;
}

// Keeping the pose as it was asked for lets relative moves and circles add up exactly.
Status moveTo(const Pose& pose, const Joints& joints) {
  const Status status = moveJoints(joints);
  if (status != Status::Ok) return status;
  for (uint8_t axis = 0; axis < kAxisCount; ++axis) {
    if (!kFlat || axis != 2) last.pose[axis] = pose[axis];
  }
  return status;
}

IK_NOINLINE Status home() { return moveJoints(homeJoints()); }

Status line(const Pose& pose, ToolAngle angle, float speed) {
  path.setLine(last.pose, pose, angle);
  return acceptPath(speed);
}

Status arc(const Pose& pose, ToolAngle angle, float speed, const Bend& how) {
  path.setLine(last.pose, pose, angle);
  return path.bend(how) ? acceptPath(speed) : Status::BadTarget;
}

Status wait(float seconds) {
  if (isWithin(seconds, 0)) return Status::Ok;
  if (bitsOf(seconds) > bitsOf(kLongestWait)) return Status::BadTarget;  // as is any under 0
  if (readiness() != Status::Ok) return readiness();
  pace = seconds;
  pending = Pending::JointMove;
  return Status::Ok;
}

Status checkGrip(float degrees) {
  if (!kHasGripper) return Status::Ok;
  if (readiness() != Status::Ok) return readiness();
  if (degrees >= kGripperLow && degrees <= kGripperHigh) return Status::Ok;
  limitingJoint = kGripper;
  return Status::JointLimit;
}

void grip(float degrees, bool after) {
  if (!kHasGripper) return;
  if (pendingGrip == Grip::Before) after = false;  // the line's own grip came first
  last.joints.raw[kGripper] = toAngle(degrees);
  pendingGrip = after ? Grip::After : Grip::Before;
  if (last.joints.raw[kGripper] == planner::lastGrip()) pendingGrip = Grip::Nothing;
}

void reset() {
  if (machine::isDryRun()) {
    startOver();
  } else {
    forgetMoves();
  }
  brakes.stop = false;
  brakes.freeze = false;
  machine::handle(Event::Reset);
}

Status powerOn() {
  if (!hasBegun) {
    begin();
  } else if (machine::isPowered() || machine::isDryRun()) {
    machine::handle(Event::PoweredOn);
  } else {
    frames = 0;
    machine::handle(output::begin() ? Event::PoweredOn : Event::OutputFailed);
    if (machine::isPowered()) sendFrame();
  }
  return machine::hasNoAnswer() ? Status::NoAnswer : Status::Ok;
}

void powerOff() {
  machine::handle(Event::PoweredOff);
  if (machine::isDryRun()) return;
  forgetMoves();
  sendFrame();
  if (kHasPowerPin) supply::set(supply::Off);
}

Status startDryRun() {
  if (!hasBegun) return Status::ServosOff;  // there is no frame clock
  if (machine::state() == State::Alarm) return kLocked;
  machine::handle(Event::DryRunStarted);
  return Status::Ok;
}

bool playDryFrame(bool paced) {
  if (paced && !dryFrameIsDue) return false;
  dryFrameIsDue = false;
  return playFrame();
}

const Place& destination() { return last; }
const Joints& joints() { return kept.played.joints; }
Pose position() { return isIdle() ? last.pose : forward(joints()); }
uint16_t frameCount() { return frames; }

}  // namespace motion
}  // namespace ik
