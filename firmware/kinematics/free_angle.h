// A tool angle that the target leaves open.
//
// A point is reachable over stretches of tool angle, and a stretch ends at an edge: the elbow is
// straight or folded, or a limit or the floor is met. When the wanted angle does not fit, the
// nearest one that does is therefore on an edge, and each edge has a closed form.
#pragma once

#include "solve.h"

namespace ik {

// Three links in a plane, with one held still or two held rigid. Two links are left to solve.
struct Edge {
  enum Side : uint8_t { Held, First, Second };

  Triangle pair;
  Point held;
  Side side[3];     // that each link moves with,
  Angle offset[3];  // and how far past it the link points
};

// Where three links that set the tool angle stand among the joints.
struct Trio {
  uint8_t firstJoint;
  Angle crook;  // of the second link past its joint's zero
  const Edge* edges;
  uint8_t edgeCount;
  uint8_t floorEdgeCount;  // the first ones, which put the wrist on the floor
};

// A target in the plane of those links.
struct Plane {
  Point tip;
  Angle wanted;
  bool mirrored;      // the tool angle runs against the plane's
  uint8_t branch;     // of a positive bend
  Length aboveFloor;  // the tip
  Joints joints;      // with the others set
};

class AngleSearch {
 public:
  enum Scope : uint8_t { Anywhere, Nearby };

  // `rest` gives the joints that a singular pose leaves open, and is what Nearby is near to.
  // `refusal` is the answer so far, and `best` is written only with a solution.
  AngleSearch(const Joints& rest, Scope scope, Status refusal, Joints& best)
      : rest_(rest), best_(best), scope_(scope), status_(refusal) {}

  // Finds the solution whose angle is nearest pose.a, and puts that angle there.
  Status run(Pose& pose);

  const Joints& rest() const { return rest_; }

  // A solution whose tool angle is `turn` past the wanted one. It may be shifted by whole turns.
  void offer(Joints& joints, Angle turn, uint8_t branch);

  // The solutions on every edge.
  void offerTrio(const Trio& trio, Plane& plane);

 private:
  void offerEdge(const Trio& trio, const Edge& edge, Plane& plane);
  void scan(Pose& pose);

  const Joints& rest_;
  Joints& best_;
  const Scope scope_;
  Status status_;
  Angle turn_, size_ = kTurn;  // of the best so far
  uint8_t branch_ = 0;
};

// Defined by the generated solver of an arm with a free angle.
void offerEdges(const Pose& pose, AngleSearch& search);

}  // namespace ik
