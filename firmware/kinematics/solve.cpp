#include "solve.h"

#include <float.h>

#include "free_angle.h"

namespace ik {

uint8_t limitingJoint;
void (*duringLongSearch)();

namespace {

constexpr float kMaxAngle = 3600;
// Rounding cannot tell which way an almost straight elbow bends, so it counts as the preferred one.
constexpr int32_t kSameBranch = deg(4);

// Unrolled, where the compiler would copy a byte at a time.
template <uint8_t count>
IK_INLINE void copyFirst(const Joints& from, Joints& to) {
  copyFirst<count - 1>(from, to);
  to.raw[count - 1] = from.raw[count - 1];
}
template <>
IK_INLINE void copyFirst<0>(const Joints&, Joints&) {}

// An infinity or a NaN is out of reach to the solver, so only a refusal has to look for one.
IK_NOINLINE Status explained(const Pose& pose, Status refusal) {
  for (uint8_t axis = 0; axis < (kFlat ? 2 : 3); ++axis) {
    if (!isWithin(pose[axis], FLT_MAX)) return Status::BadTarget;
  }
  return refusal;
}

}  // namespace

IK_NOINLINE bool Range::pullsIn(int32_t low, int32_t high, int32_t& value) {
  constexpr int32_t kRounding = 6;
  const int32_t limit = value < low ? low : high;
  if (low > high || magnitude(value - limit) > kRounding) return false;
  value = limit;
  return true;
}

Status screen(const Pose& pose) {
  for (uint8_t axis = 3; axis < kAxisCount; ++axis) {
    if (!isWithin(pose[axis], kMaxAngle)) return Status::BadTarget;
  }
  return kHasFloor && isBelow(pose.z, kFloor) ? Status::BelowFloor : Status::Ok;
}

Status solve(const Pose& pose, Joints& joints) {
  Status refusal = screen(pose);
  if (refusal != Status::Ok) return explained(pose, refusal);
  for (uint8_t branch = 0; branch < kBranchCount; ++branch) {
    Joints found = homeJoints();
    const Status reach = candidate(pose, branch, found);
    if (reach != Status::Ok) {
      if (branch == 0) refusal = reach;
      branch |= kOtherElbow | kOtherElbow / 2;  // neither elbow reaches, with either wrist
      continue;
    }
    shiftIntoRange(found);
    const uint8_t joint = enforceLimits(found);
    if (joint == kNoJoint && jointsClearFloor(found)) {
      copyFirst<kServoCount>(found, joints);
      return Status::Ok;
    }
    noteFailure(joint, refusal);
  }
  return explained(pose, refusal);
}

Status solveTarget(Pose& pose, ToolAngle angle, Joints& joints) {
  const Status given = solve(pose, joints);
  if (!kFreeAngle || angle == ToolAngle::Given || given == Status::Ok ||
      given == Status::BadTarget || screen(pose) != Status::Ok) {
    return given;
  }
  const Joints home = homeJoints();
  return AngleSearch(home, AngleSearch::Anywhere, given, joints).run(pose);
}

Status solve(const Pose& pose, Joints& joints, ToolAngle angle) {
  Pose chosen = pose;
  return solveTarget(chosen, angle, joints);
}

IK_NOINLINE bool solveBranch(const Pose& pose, uint8_t branch, const Joints& near, Joints& joints) {
  joints = near;
  if (candidate(pose, branch, joints) != Status::Ok) return false;
  shiftNear(joints, near);
  if (enforceLimits(joints) != kNoJoint) {
    if (!kKeepsSolution) return false;  // only a rapid move can go the long way round
    shiftIntoRange(joints);
    if (enforceLimits(joints) != kNoJoint) return false;
  }
  return jointsClearFloor(joints);
}

namespace {

// The step to the nearest solution, or to the first that is no more than `enough`.
IK_NOINLINE int32_t nearestBranch(const Pose& pose, const Joints& near, int32_t enough,
                                  uint8_t& branch, Joints& joints) {
  const uint8_t first = branch;
  int32_t least = INT32_MAX;
  for (uint8_t change = 0; change < kBranchCount && least > enough; ++change) {
    Joints found;
    if (!solveBranch(pose, first ^ change, near, found)) continue;
    const int32_t step = largestStep(near, found);
    if (step >= least) continue;
    least = step;
    branch = first ^ change;
    joints = found;
  }
  return least;
}

}  // namespace

bool solveNear(Pose& pose, ToolAngle angle, const Joints& near, uint8_t& branch, Joints& joints) {
  if (screen(pose) != Status::Ok) return false;
  if (nearestBranch(pose, near, kMaxStep, branch, joints) <= kNeighbourhood) return true;
  if (!kFreeAngle || angle == ToolAngle::Given) return false;
  AngleSearch search(near, AngleSearch::Nearby, Status::TooFar, joints);
  if (search.run(pose) != Status::Ok) return false;
  branch = branchOf(pose, joints);
  return true;
}

Status solveNearest(Pose& pose, ToolAngle angle, const Joints& near, uint8_t branch,
                    Joints& joints) {
  // Just past a singular pose the same branch is half a turn away, and another one goes on.
  constexpr int32_t kHalfWayRound = deg(90);
  const bool keeps = screen(pose) == Status::Ok && solveBranch(pose, branch, near, joints);
  if (keeps && largestStep(near, joints) <= kHalfWayRound) return Status::Ok;
  Joints found;
  if (solveNear(pose, angle, near, branch, found)) {
    joints = found;
    return Status::Ok;
  }
  return keeps ? Status::Ok : solveTarget(pose, angle, joints);
}

uint8_t branchOf(const Pose& pose, const Joints& joints) {
  uint8_t branch = 0;
  Joints found;
  nearestBranch(pose, joints, kSameBranch, branch, found);
  return branch;
}

IK_NOINLINE void shiftNear(Joints& joints, const Joints& near) {
  for (uint8_t i = 0; i < kJointCount; ++i) {
    if (!isSlide(i)) joints.raw[i] = wrapped(joints.raw[i], near.raw[i]);
  }
}

IK_NOINLINE int32_t largestStep(const Joints& from, const Joints& to) {
  int32_t largest = 0;
  for (uint8_t i = 0; i < kJointCount; ++i) {
    const int32_t step = magnitude(to.raw[i] - from.raw[i]);
    if (step > largest) largest = step;
  }
  return largest;
}

IK_NOINLINE void blend(const Joints& from, const Joints& to, float fraction, Joints& result) {
  for (uint8_t i = 0; i < kServoCount; ++i) {
    result.raw[i] = from.raw[i] + times(fraction, to.raw[i] - from.raw[i]);
  }
}

}  // namespace ik
