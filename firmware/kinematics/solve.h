// Choosing among the solver's candidates.
#pragma once

#include "solver.h"

namespace ik {

// The most that a joint moves between two samples of a path.
constexpr int32_t kMaxStep = deg(6);
// A solution further away than this does not continue the present one.
constexpr int32_t kNeighbourhood = deg(20);

// Which joint the last JointLimit was about.
extern uint8_t limitingJoint;

// Of several solutions that fail, the one that gets furthest gives the reason. `joint` is the one
// that broke a limit, or kNoJoint if the floor was in the way.
IK_INLINE void noteFailure(uint8_t joint, Status& refusal) {
  if (kFloorHoldsJoints && joint == kNoJoint) {
    refusal = Status::BelowFloor;
  } else if (refusal < Status::JointLimit) {
    limitingJoint = joint;
    refusal = Status::JointLimit;
  }
}

// Called during the one search that can outlast a servo frame.
extern void (*duringLongSearch)();

// Refuses what needs no solving: a wild angle, or a point under the floor.
Status screen(const Pose& pose);

// solve() that also puts the angle it chose into `pose`.
Status solveTarget(Pose& pose, ToolAngle angle, Joints& joints);

// One branch's solution, in the turn nearest `near`, if it keeps every limit and the floor.
bool solveBranch(const Pose& pose, uint8_t branch, const Joints& near, Joints& joints);

// The solution that continues `near`, on `branch` if that is within a step, or else on the
// nearest other one: a path may pass through a singular pose from one branch to the next.
bool solveNear(Pose& pose, ToolAngle angle, const Joints& near, uint8_t& branch, Joints& joints);

// For a rapid move from `near`, on `branch`: the same solution and tool angle, or failing that one
// that continues them, or failing that solveTarget().
Status solveNearest(Pose& pose, ToolAngle angle, const Joints& near, uint8_t branch,
                    Joints& joints);

// The branch that `joints`, which reach `pose`, are on.
uint8_t branchOf(const Pose& pose, const Joints& joints);

void shiftNear(Joints& joints, const Joints& near);
int32_t largestStep(const Joints& from, const Joints& to);

// from + fraction · (to − from). Limits are linear, so it is within them if both ends are.
void blend(const Joints& from, const Joints& to, float fraction, Joints& result);

}  // namespace ik
