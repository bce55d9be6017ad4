// Playing the planned moves, one frame at a time, and sending each to the actuators.
#include "frames.h"

#include "../actuators/actuator.h"
#include "../board/board.h"
#include "../board/stack.h"
#include "bearings.h"
#include "memory.h"
#include "motion.h"

namespace ik {
namespace motion {

bool isTakingUp;

namespace {

constexpr uint16_t kStaggeredFrames = kActuatorCount * kStaggerFrames;
constexpr uint16_t kStartFrames =
    kStaggeredFrames > kSoftStartFrames ? kStaggeredFrames : kSoftStartFrames;

using machine::brakes;
using machine::Event;
using memory::kept;

bool dryFrameIsDue;
uint16_t frames;

bool hasRunFor(uint16_t count) { return frames >= count; }

// What the actuators are sent. Where that is not the joints themselves, it is put into `room`.
IK_INLINE const Joints& withLeads(const memory::Record& record, Joints& room) {
  if (!kPlayCount) return record.joints;
  room = record.joints;
  backlash::addLeads(room, record.takeUps);
  return room;
}

IK_NOINLINE bool playFrame() {
  memory::Record& played = kept.played;
  if (kHasSteppers && !machine::isHomed() && (!machine::isSeeking() || planner::isEmpty())) {
    if (machine::isSeeking() && !brakes.freeze) bearings::seek(brakes.hold || brakes.stop);
    return false;
  }
  // A move has not ended until its backlash is taken up: no pen may come down before that.
  const bool waits = brakes.freeze || (kPlayCount && isTakingUp && !planner::isMoving());
  const bool moves = !waits && planner::advance(brakes.hold || brakes.stop, played.joints);
  if (kPlayCount) isTakingUp = backlash::advance(played.joints, played.takeUps);
  return moves || (kPlayCount && isTakingUp);
}

}  // namespace

void restartFrameCount() { frames = 0; }

void sendFrame() {
  uint8_t running = machine::isPowered() ? kActuatorCount : 0;
  while (running && !hasRunFor((running - 1) * kStaggerFrames)) --running;
  if (kHasSteppers) bearings::guard();
  Joints room;
  if (!actuators::write(withLeads(kept.sent, room), running)) {
    machine::handle(Event::OutputFailed);
    if (kHasSteppers) bearings::lose(Status::Ok);
  }
}

void service() {
  stack::require(stack::kForFrame);
  const bool powered = machine::isPowered();
  if (kHasSteppers) bearings::check();
  if (kHasPowerPin && powered)
    supply::set(hasRunFor(kSoftStartFrames) ? supply::On : supply::Pulsed);
  if (!actuators::frameIsDue()) return;
  dryFrameIsDue = true;
  if (powered && !++frames) frames = 0xFF00;
  if (!machine::isDryRun()) {
    if (powered && hasRunFor(kStartFrames)) playFrame();
    memory::commit();
  }
  if (powered) sendFrame();
}

bool playDryFrame(bool paced) {
  if (paced && !dryFrameIsDue) return false;
  dryFrameIsDue = false;
  return playFrame();
}

const Joints& driven(Joints& room) { return withLeads(kept.played, room); }
uint16_t frameCount() { return frames; }

}  // namespace motion
}  // namespace ik
