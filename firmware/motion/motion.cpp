// Accepting moves, and passing them on to the planner. frames.cpp plays them.
#include "motion.h"

#include "../actuators/actuator.h"
#include "../board/board.h"
#include "../board/stack.h"
#include "../kinematics/free_angle.h"
#include "bearings.h"
#include "frames.h"
#include "memory.h"

namespace ik {
namespace motion {
namespace {

constexpr uint8_t kGripper = kActuatorCount - 1;

// Accepted, but not yet in the planner.
enum class Pending : uint8_t { Nothing, JointMove, Path };
enum class Grip : uint8_t { Nothing, Before, After };
Pending pending;
Grip pendingGrip;
union {
  float leastSeconds;  // of a joint move
  float feedRate;      // along a path
} timing;
Walker walker;

Place last;  // the end of what has been accepted

using machine::brakes;
using machine::Event;
using machine::readiness;
using memory::kept;

bool isPrepared, hasBegun;

bool isHome(const Joints& joints, uint8_t count) {
  return equalsFlash(joints, kHomeJoints, count * sizeof(JointValue));
}

// Makes those joints the destination.
IK_NOINLINE void settle(const Joints& joints) {
  stack::require(stack::kForOneSolution);
  last.joints = joints;
  findPose(joints, last.pose);
  if (kHasFloor && isBelow(last.pose.z, kFloor)) last.pose.z = kFloor;
  if (isHome(joints, kJointCount)) copyFromFlash(kHomePose[0], last.pose.x, sizeof kHomePose);
  if (kHasPaths || kKeepsSolution) findBranch(last);
}

IK_NOINLINE void emptyQueue() {
  planner::restart(last);
  pending = Pending::Nothing;
  pendingGrip = Grip::Nothing;
  if (kPlayCount) isTakingUp = false;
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

IK_NOINLINE void endSeeking() {
  if (!kHasSteppers) return;
  if (brakes.stop && !isMoving()) return bearings::lose(Status::Ok);
  if (!planner::isEmpty() || !bearings::hasFound()) return;
  machine::handle(Event::PositionFound);
  startOver();
  const Status wayHome = home();
  if (wayHome != Status::Ok) return bearings::lose(wayHome);
  machine::handle(Event::HomingStarted);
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
    planner::addJointMove(last, timing.leastSeconds);
  } else if (kHasPaths && pending == Pending::Path) {
    Piece piece;  // it goes as it went when it was checked
    if (walker.step(&piece) == Walker::Advanced)
      planner::addPiece(walker.place, piece, timing.feedRate);
    if (!walker.finished()) return;
  }
  pending = Pending::Nothing;
}

// Between two good ends a joint move can dip under the floor, or snap a closed linkage over.
Status checkSwing(const Joints& to) {
  constexpr float kDrop =
      (kOriginHeight - kFloor + 3e-4f * kReach) * (kSlidesUp ? kTravelsPerMm : kLengthsPerMm);
  constexpr Int24 kLowest = -(kDrop < kLargestInt24 ? rounded(kDrop) : kLargestInt24);
  const float stride = 1 / (toDegrees(largestStep(last.joints, to)) + 1);
  for (float fraction = 1; !isLess(fraction, stride / 2); fraction -= stride) {
    service();
    Joints joints;
    blend(last.joints, to, joints, toShare(fraction));
    Tool tool;
    const Status linkage = findTool(joints, tool, false);
    if (!kAlwaysAssembles && linkage != Status::Ok) return linkage;
    const bool toolIsUnder = kHasFloor && tool.z < kLowest;
    if (toolIsUnder || !jointsClearFloor(joints, kFloorGraze)) return Status::BelowFloor;
  }
  return Status::Ok;
}

IK_NOINLINE bool walk(uint8_t branch) {
  walker.start(last, branch);
  for (; !walker.finished(); service()) {
    if (walker.step(nullptr) == Walker::DeadEnd) return false;
  }
  return true;
}

// Whether any solution reaches the walker's pose.
IK_NOINLINE Status checkWalkersPose() {
  stack::require(stack::kForSolving);
  return solveTarget(walker.place.pose, walker.path.angle(), walker.place.joints);
}

// Back to the start of the path that was just walked, whose end is the new destination.
IK_NOINLINE void startWalking(uint8_t branch) {
  const Place end = walker.place;
  walker.start(last, branch);
  last = end;
  pending = Pending::Path;
}

IK_NOINLINE Status acceptPath(float speed) {
  const Status ready = readiness();
  if (ready != Status::Ok) return ready;
  if (!bitsOf(atLeastZero(speed))) return Status::BadTarget;
  timing.feedRate = speed;
  walker.path.at(0, walker.place.pose);
  const Status end = checkWalkersPose();
  if (end != Status::Ok || isBelow(walker.path.length(), 1e-6f)) return end;
  uint8_t branch = last.branch;
  if (!walk(branch)) {
    const Status why = checkWalkersPose();
    const uint8_t joint = limitingJoint;
    branch ^= kOtherElbow;  // from a singular pose either elbow can set off
    if (!walk(branch)) {
      limitingJoint = joint;
      return why == Status::Ok ? Status::NeedsFlip : why;
    }
  }
  startWalking(branch);
  return Status::Ok;
}

}  // namespace

IK_NOINLINE void prepare() {
  if (isPrepared) return;
  isPrepared = true;
  if (kScanAngles) duringLongSearch = service;
  memory::recall();
  if (kHasSteppers) bearings::recall();
  startOver();
}

IK_NOINLINE void begin() {
  prepare();
  hasBegun = true;
  forgetMoves();
  powerOn();
  if (isHome(joints(), kActuatorCount) || home() != Status::Ok) return;
  grip(kOpen, false);  // first, so that a pen draws nothing on the way
  feed();
  feed();
  machine::handle(Event::HomingStarted);
}

IK_NOINLINE void update() {
  prepare();
  service();
  if (machine::isSeeking()) endSeeking();
  const bool hasFallen = !machine::isPowered() && !machine::isDryRun();
  const bool isLost = !machine::isHomed() && !machine::isSeeking();
  if (hasFallen || (isLost && !isIdle()) ||
      (brakes.stop && !planner::isMoving() && !machine::isSeeking())) {
    forgetMoves();
    brakes.stop = false;
  }
  feed();
  if (isIdle()) machine::handle(Event::CameToRest);
}

bool isReady() {
  return pending == Pending::Nothing && pendingGrip == Grip::Nothing && !brakes.stop &&
         !machine::isSeeking();
}

bool isIdle() {
  return pending == Pending::Nothing && pendingGrip == Grip::Nothing && planner::isEmpty() &&
         !(kPlayCount && isTakingUp) &&
         !(kHasSteppers && (bearings::isMoving() || machine::isSeeking()));
}

bool isMoving() {
  return planner::isMoving() || (kPlayCount && isTakingUp) ||
         (kHasSteppers && bearings::isMoving());
}

Status aim(const Pose& pose, ToolAngle angle, Place& end) {
  stack::require(stack::kForSolving);
  end = last;
  memcpy(&end.pose.x, &pose.x, (kFlat ? 2 : kAxisCount) * sizeof(float));
  if (kFlat && kAxisCount > 3) end.pose.a = pose.a;
  return kKeepsSolution ? keepSolution(end, angle, last.joints)
                        : solveTarget(end.pose, angle, end.joints);
}

IK_NOINLINE Status moveJoints(const Joints& joints) {
  const Status ready = readiness();
  if (ready != Status::Ok) return ready;
  Joints to = joints;
  if (kHasGripper) to.raw[kGripper] = last.joints.raw[kGripper];
  limitingJoint = enforceLimits(to);
  if (limitingJoint != kNoJoint) return Status::JointLimit;
  const Status swing = kHasFloor || !kAlwaysAssembles ? checkSwing(to) : Status::Ok;
  if (swing != Status::Ok) return swing;
  settle(to);
  timing.leastSeconds = 0;
  pending = Pending::JointMove;
  return Status::Ok;
}

// Keeping the pose as it was asked for lets relative moves and circles add up exactly.
Status moveTo(const Place& end) {
  const Status status = moveJoints(end.joints);
  if (status == Status::Ok) last.pose = end.pose;
  return status;
}

IK_NOINLINE Status home() {
  Joints joints;
  setHome(joints);
  return moveJoints(joints);
}

Status findHome() {
  if (!kHasSteppers || machine::isDryRun()) return home();
  Status status = bearings::checkSeeking();
  if (status == Status::Ok) status = powerOn();
  if (status != Status::Ok) return status;
  bearings::startSeeking();
  settle(joints());
  emptyQueue();
  if (kHasPen) grip(kOpen, false);  // first, so that it draws nothing on the way
  feed();
  return status;
}

Status line(const Pose& pose, ToolAngle angle, float speed) {
  walker.path.setLine(last.pose, pose, angle);
  return acceptPath(speed);
}

Status curve(const Pose& pose, ToolAngle angle, float speed, Arc& arc) {
  walker.path.setLine(last.pose, pose, angle);
  return walker.path.bend(arc) ? acceptPath(speed) : Status::BadTarget;
}

Status wait(float seconds) {
  if (isWithin(seconds, 0)) return Status::Ok;
  if (bitsOf(seconds) > bitsOf(kLongestWait)) return Status::BadTarget;  // as is any under 0
  const Status ready = readiness();
  if (ready != Status::Ok) return ready;
  timing.leastSeconds = seconds;
  pending = Pending::JointMove;
  return Status::Ok;
}

Status checkGrip(float degrees) {
  if (!kHasGripper) return Status::Ok;
  const Status ready = readiness();
  if (ready != Status::Ok) return ready;
  if (degrees >= kGripperLow && degrees <= kGripperHigh) return Status::Ok;
  limitingJoint = kGripper;
  return Status::JointLimit;
}

void grip(float degrees, bool after) {
  if (!kHasGripper) return;
  if (pendingGrip == Grip::Before) after = false;  // the line's own grip came first
  last.joints.raw[kGripper] = toAngle(kGripScale * degrees);
  pendingGrip = after ? Grip::After : Grip::Before;
  if (last.joints.raw[kGripper] == planner::lastGrip()) pendingGrip = Grip::Nothing;
}

void reset() {
  if (machine::isDryRun()) {
    startOver();
  } else {
    if (kHasSteppers) bearings::forgetFailure();
    if (kHasSteppers && (planner::isMoving() || machine::isSeeking())) bearings::lose(kStoppedDead);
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
    restartFrameCount();
    machine::handle(actuators::begin() ? Event::PoweredOn : Event::OutputFailed);
    if (machine::isPowered()) sendFrame();
  }
  return machine::hasNoAnswer() ? kActuatorFailure : Status::Ok;
}

void powerOff() {
  machine::handle(Event::PoweredOff);
  if (machine::isDryRun()) return;
  if (kHasSteppers) bearings::release();
  forgetMoves();
  sendFrame();
  if (kHasPowerPin) supply::set(supply::Off);
}

Status startDryRun() {
  if (!hasBegun) return Status::ServosOff;  // there is no frame clock
  if (machine::state() == State::Alarm) return kLocked;
  if (!machine::isHomed()) {  // where it last was may be beyond a limit
    setHome(kept.played.joints);
    settle(joints());
    emptyQueue();
  }
  machine::handle(Event::DryRunStarted);
  return Status::Ok;
}

const Place& destination() { return last; }
const Joints& joints() { return kept.played.joints; }
void position(Pose& pose) {
  pose = last.pose;
  if (!isIdle()) findPose(joints(), pose);
}

}  // namespace motion
}  // namespace ik
