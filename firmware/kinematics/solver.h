// What the generated solver.cpp and limits.cpp define for the runtime, with forward() of api.h.
#pragma once

#include "../api.h"
#include "triangle.h"

namespace ik {

// One closed-form solution, before any limit. Branches count in order of preference.
// A joint that a singular pose leaves open keeps the value that it has in `joints`.
Status candidate(const Pose& pose, uint8_t branch, Joints& joints);

// The gripper is open.
Joints homeJoints();

// Shifts each turning joint by whole turns to the value nearest the middle of its range.
void shiftIntoRange(Joints& joints);

// The first joint that breaks a limit, or kNoJoint. One that is over by no more than rounding
// explains is moved onto its limit, so that what passes is strictly within every limit.
constexpr uint8_t kNoJoint = 0xFF;
uint8_t enforceLimits(Joints& joints);

// How far the elbow or the wrist is under the floor. Defined only if kFloorHoldsJoints.
Length jointDepth(const Joints& joints);

// Rounding must not refuse a joint that lies on the floor, and a move may graze it by a bit more.
constexpr Length kFloorRounding = 6, kFloorGraze = 9;
IK_INLINE bool jointsClearFloor(const Joints& joints, Length slack = kFloorRounding) {
  return !kFloorHoldsJoints || jointDepth(joints) <= slack;
}

struct Range {
  IK_INLINE void atLeast(int32_t value) { low = value > low ? value : low; }
  IK_INLINE void atMost(int32_t value) { high = value < high ? value : high; }

  IK_INLINE bool keeps(int32_t& value) const {
    return (value >= low && value <= high) || pullsIn(low, high, value);
  }

  static bool pullsIn(int32_t low, int32_t high, int32_t& value);

  int32_t low, high;
};

IK_INLINE int32_t times(float multiple, int32_t value) { return toFixed(multiple * value); }

}  // namespace ik
