// Lines and arcs, and walking one in short pieces.
#pragma once

#include "../kinematics/solve.h"
#include "../maths/reals.h"

namespace ik {

// An arc whose ends are nearer than this is a whole circle. G-code's last digit is well above it.
constexpr float kClosedChord = 0.00025f;  // mm

struct Place {
  Pose pose;
  Joints joints;
  uint8_t branch;
};

// How to move over one piece of a path.
struct Piece {
  float length;  // 0 when there is none yet
  float haste;   // over 1 where even joints hurry the tool over a part of it
  // How far each joint is from its even motion halfway, with the tool on the path there.
  int8_t bow[kJointCount];
};

// A level arc, by its radius or else by its centre. A negative radius goes the long way round.
struct Bend {
  float centre[2];  // from the start
  float radius;
  bool byRadius;
  Turn turn;
};

class Path {
 public:
  void setLine(const Pose& from, const Pose& to, ToolAngle angle);

  // Bends the line into a level arc. False when no circle through both its ends is like that.
  bool bend(const Bend& how);

  void at(float fraction, Pose& pose) const;
  const Pose& end() const { return to_; }
  ToolAngle angle() const { return angle_; }

  // What a feed rate applies to: mm, or the degrees that the tool turns if that is more.
  float length() const { return length_; }

  // As fractions of the path.
  float longestPiece() const { return longestPiece_; }
  float shortestPiece() const { return shortestPiece_; }

 private:
  void measure(float level);
  void addTurn(float angle, float weight, Pose& pose) const;

  // Numbers come first: an AVR reaches only the first 64 bytes cheaply.
  float centre_[2] = {};
  float sweep_ = 0, length_ = 0, longestPiece_ = 0, shortestPiece_ = 0;
  ToolAngle angle_ = ToolAngle::Given;
  Pose to_, from_;
};

// Cuts a path into pieces so short that moving the joints evenly over one keeps the tool on the
// path. Both ends of a piece are within the limits, and so is all between them: a path that can
// be walked is safe as a whole, not only at the samples.
class Walker {
 public:
  void start(const Path& path, const Place& place, uint8_t branch);
  bool finished() const { return done_ >= 1; }

  // Takes one try at the next piece, and describes it in `piece` unless that is null.
  // False at a dead end, which is then the pose of place().
  bool step(const Path& path, Piece* piece);

  const Place& place() const { return place_; }

 private:
  float straying(const Path& path, const Place& next, float middle, Piece* piece) const;

  float done_ = 0, stride_ = 0;
  Place place_{};
};

}  // namespace ik
