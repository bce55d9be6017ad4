#include "free_angle.h"

namespace ik {
namespace {

constexpr Angle kTie = deg(0.01f);  // between equally near angles the preferred branch wins
constexpr float kScanStep = 2;

// Tilts the edge's level hand so that it rises from the floor to the tool. False if it is too
// short.
bool standOnFloor(Edge& edge, Length rise) {
  const int32_t squared = squaredLength(edge.held) - squaredLength({0, rise});
  if (squared < 0) return false;
  const Length run = root(squared);
  edge.held = {edge.held.x < 0 ? Length(-run) : run, rise};
  edge.offset[2] = direction(edge.held);
  return true;
}

}  // namespace

IK_NOINLINE Status AngleSearch::run(Pose& pose) {
  if (kFreeAngle) offerEdges(pose, *this);
  if (kScanAngles) scan(pose);
  if (status_ == Status::Ok) pose.a += toDegrees(turn_);
  return status_;
}

void AngleSearch::offer(Joints& joints, Angle turn, uint8_t branch) {
  turn = wrapped(turn);
  const Angle size = magnitude(turn);
  if (size >= size_ + (branch < branch_ ? kTie : -kTie)) return;
  if (scope_ == Nearby) {
    shiftNear(joints, rest_);
    if (size > kNeighbourhood || largestStep(joints, rest_) > kNeighbourhood) return;
  } else {
    shiftIntoRange(joints);
  }
  const uint8_t joint = enforceLimits(joints);
  if (joint == kNoJoint && jointsClearFloor(joints)) {
    status_ = Status::Ok;
    best_ = joints;
    turn_ = turn;
    size_ = size;
    branch_ = branch;
  } else if (status_ != Status::Ok) {
    noteFailure(joint, status_);
  }
}

void AngleSearch::offerTrio(const Trio& trio, Plane& plane) {
  for (uint8_t index = 0; index < trio.edgeCount; ++index) {
    Edge edge;
    copyFromFlash(trio.edges[index], edge);
    const bool onFloor = kFloorHoldsJoints && index < trio.floorEdgeCount;
    if (!onFloor || standOnFloor(edge, plane.aboveFloor)) offerEdge(trio, edge, plane);
  }
}

void AngleSearch::offerEdge(const Trio& trio, const Edge& edge, Plane& plane) {
  const Point left = minus(plane.tip, edge.held);
  Corners corners;
  if (edge.pair.span(squaredLength(left), corners) != Status::Ok) return;
  const Angle toward = direction(left);
  for (uint8_t elbow = 0; elbow < 2; ++elbow, corners.mirror()) {
    Angle* const q = plane.joints.raw + trio.firstJoint;
    Angle link = 0;  // the direction of each in turn
    for (uint8_t i = 0; i < 3; ++i) {
      const Angle before = link;
      link = edge.offset[i];
      if (edge.side[i] != Edge::Held) link += toward - corners.inner;
      if (edge.side[i] == Edge::Second) link += corners.bend;
      q[i] = link - before;
    }
    const bool bendsDown = q[1] & kHalfTurn;
    q[1] -= trio.crook;
    q[2] += trio.crook;
    link -= plane.wanted;
    offer(plane.joints, plane.mirrored ? -link : link, plane.branch ^ bendsDown);
  }
}

// For a limit that ties the joints in a way that has no closed form.
IK_NOINLINE void AngleSearch::scan(Pose& pose) {
  const float wanted = pose.a;
  const float widest = scope_ == Nearby ? toDegrees(kNeighbourhood) : 180;
  for (float turn = kScanStep; turn <= widest && toAngle(turn) < size_; turn += kScanStep) {
    for (uint8_t attempt = 0; attempt < 2 * kBranchCount; ++attempt) {
      const float signedTurn = attempt & 1 ? -turn : turn;
      pose.a = wanted + signedTurn;
      Joints joints = rest_;
      if (candidate(pose, attempt / 2, joints) == Status::Ok) {
        offer(joints, toAngle(signedTurn), attempt / 2);
      }
    }
    if (duringLongSearch) duringLongSearch();
  }
  pose.a = wanted;
}

}  // namespace ik
