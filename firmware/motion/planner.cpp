#include "planner.h"

#include <math.h>

#include "profile.h"
#include "servos.h"

namespace ik {
namespace planner {
namespace {

constexpr uint8_t kGripper = kServoCount - 1;
constexpr uint8_t kToolAxes = kFlat ? 2 : 3;
constexpr float kShortestMove = 1e-3f;  // seconds

// Speeds are lengths per second, and a joint move is 1 long.
struct Block {
  float length;
  float acceleration;
  float cruise;
  float entry;  // the most speed at its start
  bool isPiece;
  Joints joints;
  int8_t bow[kJointCount];
  float angles[kAxisCount - 3];  // the tool's
};

Block blocks[1 + kCapacity];  // blocks[0] is where blocks[1], the one under way, starts
Block* newest;
float tool[kToolAxes];  // at the end of the newest block
Profile profile;

// Per length of the newest block: of the servos, then of x, y and z.
constexpr uint8_t kRateCount = kServoCount + kToolAxes;
float rates[kRateCount];

// The arm must always be able to stop by the end of the queue.
IK_NOINLINE void lookAhead() {
  float speed = 0;
  for (const Block* block = newest; block > &blocks[1]; --block) {
    speed = fminf(Profile::speedAfter(speed, block->acceleration, block->length), block->entry);
  }
  profile.exit = speed;
}

IK_NOINLINE void startBlock(Profile& state, const Block& block) {
  state.remaining = block.length;
  state.acceleration = block.acceleration;
  state.cruise = block.cruise;
}

IK_NOINLINE void store(const Place& place, Block& block) {
  block.joints = place.joints;
  memcpy(block.angles, &place.pose.a, sizeof block.angles);
}

// The gripper stays as it is: only addGrip() moves it.
IK_NOINLINE Block& append(const Place& to) {
  Block& block = *++newest;
  store(to, block);
  if (kHasGripper) block.joints.raw[kGripper] = (&block)[-1].joints.raw[kGripper];
  return block;
}

// The most that any servo or axis asks of a block, as the inverse of what it allows.
struct Demand {
  float slowness;  // 1 / speed
  float inertia;   // 1 / acceleration
  float swerve;    // the seconds that turning into the block takes, at a speed of 1
};

// `end` is where the block leaves the tool.
void addUp(const Block& block, const float* end, Demand& demand) {
  for (uint8_t i = 0; i < (block.isPiece ? kRateCount : kServoCount); ++i) {
    float rate, inertia = 1 / kToolAcceleration;
    if (i < kServoCount) {
      rate = servoValue(i, block.joints) - servoValue(i, (&block)[-1].joints);
      inertia = fromFlash(kServos[i].inertia);
    } else {
      rate = end[i - kServoCount] - tool[i - kServoCount];
    }
    rate /= block.length;
    raiseTo(demand.swerve, fabsf(rate - rates[i]) * inertia);
    rates[i] = rate;
    raiseTo(demand.inertia, fabsf(rate) * inertia);
    if (i < kServoCount) raiseTo(demand.slowness, fabsf(rate) * fromFlash(kServos[i].slowness));
  }
}

IK_NOINLINE void plan(Block& block, const float* end, float slowness) {
  Demand demand = {slowness, block.isPiece ? 1 / kToolAcceleration : 1e-6f, 1e-9f};
  addUp(block, end, demand);
  if (end != tool) memcpy(tool, end, sizeof tool);
  block.cruise = 1 / demand.slowness;
  // On a path, half of every acceleration limit is kept for changing direction.
  block.acceleration = (block.isPiece ? 0.5f : 1) / demand.inertia;
  block.entry = 0;
  const Block& last = (&block)[-1];
  if (newest == &blocks[1]) {
    startBlock(profile, block);
  } else if (block.isPiece && last.isPiece) {
    // A curve turns a little at every piece, and a corner has to be turned within one frame.
    lowerTo(block.cruise, sqrtf((block.length + last.length) / 4 / demand.swerve));
    block.entry = kFrameSeconds / 2 / demand.swerve;
    lowerTo(block.entry, block.cruise);
    lowerTo(block.entry, last.cruise);
  }
  lookAhead();
}

void planJointMove(Block& block, const float* end, float seconds) {
  block.isPiece = false;
  block.length = 1;
  plan(block, end, seconds + kShortestMove);
}

float fractionDone() { return fminf(1 - profile.remaining / blocks[1].length, 1); }

// A parabola through the ends of the piece and its middle. Unlike solving each frame, which would
// add its rounding to every step, that keeps the tool's speed smooth.
void bowOntoPath(float fraction, Joints& joints) {
  const int16_t weight = toFixed(1024 * fraction * (1 - fraction));  // 256 halfway
  for (uint8_t i = 0; i < kJointCount; ++i) joints.raw[i] += weight * blocks[1].bow[i] / 256;
}

}  // namespace

void restart(const Place& place) {
  newest = blocks;
  profile.velocity = 0;
  store(place, blocks[0]);
  memcpy(tool, &place.pose.x, sizeof tool);
}

bool isEmpty() { return newest == blocks; }
bool isFull() { return newest == &blocks[kCapacity]; }
IK_NOINLINE bool isMoving() { return profile.velocity > 0; }
float toolSpeed() { return blocks[1].isPiece ? profile.velocity : 0; }

int32_t lastGrip() { return newest->joints.raw[kGripper]; }

void addJointMove(const Place& to, float seconds) {
  planJointMove(append(to), &to.pose.x, seconds);
}

void addGrip(int32_t value) {
  newest[1] = newest[0];
  (++newest)->joints.raw[kGripper] = value;
  planJointMove(*newest, tool, 0);
}

void addPiece(const Place& to, const Piece& piece, float speed) {
  Block& block = append(to);
  memcpy(block.bow, piece.bow, sizeof piece.bow);
  block.isPiece = true;
  block.length = piece.length;
  plan(block, &to.pose.x, piece.haste / fminf(speed, kToolSpeed));
}

void restoreAngles(const Joints& now, Pose& pose) {
  const bool onPath = !isEmpty() && blocks[1].isPiece;
  if (!onPath && largestStep(blocks[0].joints, now)) return;
  between(blocks[0].angles, blocks[1].angles, onPath ? fractionDone() : 0, kAxisCount - 3, &pose.a);
}

bool advance(bool braking, Joints& joints) {
  if (isEmpty() || (braking && !isMoving())) return false;
  profile.time = kFrameSeconds;
  while (profile.run(braking)) {
    for (Block* block = blocks; block < newest; ++block) block[0] = block[1];
    if (--newest == blocks) {
      profile.velocity = 0;
      joints = blocks[0].joints;
      return true;
    }
    startBlock(profile, blocks[1]);
    lookAhead();
  }
  const float fraction = fractionDone();
  blend(blocks[0].joints, blocks[1].joints, fraction, joints);
  if (blocks[1].isPiece) bowOntoPath(fraction, joints);
  return true;
}

}  // namespace planner
}  // namespace ik
