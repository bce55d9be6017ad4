#include "path.h"

#include <math.h>

#include "../board/stack.h"

namespace ik {
namespace {

constexpr float kStray = 5e-4f * kReach;      // of the tool from the path, within a piece
constexpr float kRounding = 1e-4f * kReach;   // straying that says nothing about the piece
constexpr float kSagitta = 2.5e-4f * kReach;  // of a piece of an arc
constexpr float kFirstPiece = 0.06f * kReach;
constexpr float kShortest = 1.0f / 16384;  // of reach, or radians of the tool's angle
constexpr float kCircle = 6.2831853f;
constexpr float kSamePoint = 0.001f;  // mm

// Its direction in radians, above 0 and up to a whole turn.
float sweepTo(const float* way) {
  const float scale = 32000 / lengthOf(way);
  const Point point = {Length(toFixed(way[0] * scale)), Length(toFixed(way[1] * scale))};
  // The kernel is too coarse for the sliver of a huge circle, whose angle is its own tangent.
  const bool isSliver = point.x > 0 && uint16_t(point.y + 300) < 600;
  const float sweep = isSliver ? way[1] / way[0] : direction(point) * (kCircle / kTurn);
  return sweep > 0 ? sweep : sweep + kCircle;
}

// False near a singular pose, where rounding makes a solution jitter, and next to a limit.
bool findBow(const Pose& wanted, uint8_t branch, const Joints& halfway, int8_t* bow) {
  Joints exact;
  if (!solveBranch(wanted, branch, halfway, exact) || largestStep(halfway, exact) > INT8_MAX) {
    return false;
  }
  for (uint8_t i = 0; i < kJointCount; ++i) {
    bow[i] = exact.raw[i] - halfway.raw[i];
    exact.raw[i] += bow[i];
  }
  // A parabola stays between its ends and the point at twice its bow, and limits are linear.
  return enforceLimits(exact) == kNoJoint;
}

float distanceTo(const Pose& wanted, const Joints& joints) {
  Pose gap = forward(joints);
  subtract(&gap.x, &wanted.x, 3, &gap.x);
  return lengthOf(&gap.x, kFlat ? 2 : 3);
}

}  // namespace

IK_NOINLINE void Path::setLine(const Pose& from, const Pose& to, ToolAngle angle) {
  from_ = from;
  to_ = to;
  angle_ = angle;
  if (kFlat) to_.z = from.z;
  if (kFreeAngle && angle == ToolAngle::Free) to_.a = from.a;
  sweep_ = 0;
  longestPiece_ = 1;
  measure(0);
}

IK_NOINLINE bool Path::bend(const Bend& how) {
  float chord[2];
  subtract(&to_.x, &from_.x, 2, chord);
  const float span = lengthOf(chord);
  const bool clockwise = how.turn == Turn::Clockwise;
  memcpy(centre_, how.centre, sizeof centre_);
  if (how.byRadius) {
    // The centre is on the chord's bisector.
    if (!(span > kClosedChord) || span / 2 > fabsf(how.radius) + 0.005f) return false;
    const float ratio = how.radius / span;
    const float rise = sqrtf(fmaxf(ratio * ratio - 0.25f, 0));
    addTurned(centre_, chord, 0.5f, clockwise == (ratio > 0) ? -rise : rise);
  }
  const float radius = lengthOf(centre_);
  subtract(chord, centre_, 2, chord);  // now from the centre to the end
  const float mismatch = fabsf(lengthOf(chord) - radius);
  if (!(radius > kSamePoint && mismatch <= fminf(0.05f + 0.001f * radius, 0.5f))) return false;

  float turned[2] = {};
  addTurned(turned, chord, -centre_[0], centre_[1]);
  if (clockwise) turned[1] = -turned[1];
  const float sweep = span > kClosedChord ? sweepTo(turned) : kCircle;
  sweep_ = clockwise ? -sweep : sweep;
  longestPiece_ = fminf(sqrtf(8 * kSagitta / radius), 1) / sweep;
  measure(sweep * radius);
  return true;
}

// `around` is the length of an arc, seen from above.
IK_NOINLINE void Path::measure(float around) {
  Pose change(Pose::Unset{});
  subtract(&to_.x, &from_.x, kAxisCount, &change.x);
  change.y = fmaxf(lengthOf(&change.x), around);
  length_ = kFlat ? change.y : lengthOf(&change.y);
  float degrees = 0;
  for (uint8_t axis = 3; axis < kAxisCount; ++axis) raiseTo(degrees, fabsf(change[axis]));
  if (kAxisCount > 3) raiseTo(length_, degrees);
  shortestPiece_ = kShortest * kReach / length_;
  if (kAxisCount > 3) lowerTo(shortestPiece_, kShortest * 57.29578f / degrees);
}

IK_NOINLINE void Path::at(float fraction, Pose& pose) const {
  pose = to_;
  if (fraction >= 1) return;
  between(&from_.x, &to_.x, fraction, kAxisCount, &pose.x);
  if (sweep_ == 0) return;
  // The arc's bulge over its chord, so an end slightly off the circle is made up for on the way.
  addTurn(sweep_ * fraction, 1, pose);
  addTurn(sweep_, -fraction, pose);
}

// Working from the start, not from the centre, keeps a huge radius precise.
void Path::addTurn(float angle, float weight, Pose& pose) const {
  const float halfSine = sinf(angle / 2);
  addTurned(&pose.x, centre_, weight * 2 * halfSine * halfSine, -weight * sinf(angle));
}

IK_NOINLINE void Walker::start(const Path& path, const Place& place, uint8_t branch) {
  place_ = place;
  place_.branch = branch;
  done_ = 0;
  stride_ = kFirstPiece / (path.length() + kSamePoint);
}

// How far from the path the tool is with the joints halfway to `next`.
IK_NOINLINE float Walker::straying(const Path& path, const Place& next, float middle,
                                   Piece* piece) const {
  Joints halfway;
  blend(place_.joints, next.joints, 0.5f, halfway);
  if (!jointsClearFloor(halfway, kFloorGraze)) return INFINITY;
  Pose wanted(Pose::Unset{});
  path.at(middle, wanted);
  const float stray = distanceTo(wanted, halfway);
  if (!piece) return stray;
  if (kFreeAngle && path.angle() == ToolAngle::Free) {
    between(&place_.pose.a, &next.pose.a, 0.5f, 1, &wanted.a);
  }
  if (isWithin(stray, kRounding) || !findBow(wanted, next.branch, halfway, piece->bow)) {
    memset(piece->bow, 0, sizeof piece->bow);
  }
  return stray;
}

IK_NOINLINE bool Walker::step(const Path& path, Piece* piece) {
  stack::require(stack::kForSolving);
  lowerTo(stride_, path.longestPiece());
  float share = 1 - done_, fraction = 1;
  if (share > stride_) {
    // Two even pieces at the end, rather than a long one and a sliver.
    share = fminf(share / 2, stride_);
    fraction = done_ + share;
  }
  const bool shortest = !(share > path.shortestPiece());

  Place next = place_;
  path.at(fraction, next.pose);
  if (kFreeAngle && path.angle() == ToolAngle::Free) next.pose.a = place_.pose.a;
  if (solveNear(next.pose, path.angle(), place_.joints, next.branch, next.joints)) {
    const int32_t step = largestStep(place_.joints, next.joints);
    if (step <= kMaxStep || shortest) {
      const float stray = straying(path, next, (done_ + fraction) / 2, piece);
      if (isWithin(stray, kStray)) {
        // Straying grows with the square of a piece's length.
        if (step < kMaxStep / 2 && isWithin(stray, 0.4f * kStray)) stride_ *= 1.5f;
        place_ = next;
        done_ = fraction;
        if (piece) {
          piece->length = path.length() * share;
          // A tool that is `stray` off halfway is faster by up to 4 · stray / length at one end.
          piece->haste = fmaxf(0.96f + 4 * (stray - kRounding) / piece->length, 1);
        }
        return true;
      }
    }
  }
  stride_ = share / 2;
  if (shortest) place_.pose = next.pose;
  return !shortest;
}

}  // namespace ik
