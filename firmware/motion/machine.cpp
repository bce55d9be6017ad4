#include "machine.h"

namespace ik {
namespace machine {

Brakes brakes;
void (*onDryRunEnd)();

namespace {

Shared<State> current;
bool powered, dryRun;

// What stands in for Ready while the steppers are not homed. It outlasts the other states.
enum class Position : uint8_t { Known, Lost, Sought };
Position position;

constexpr uint8_t in(State state) { return 1 << uint8_t(state); }
constexpr uint8_t inAllBut(State state) { return ~in(state); }
constexpr uint8_t kInAll = 0xFF;
constexpr State kAtRest = State(0xFF);  // Ready if powered or in a dry run, or else Off

// In other states, an event changes nothing.
struct Transition {
  uint8_t from;
  State to;
};

const Transition kTransitions[] IK_FLASH = {
    /* PoweredOn */ {in(State::Off) | in(State::NoAnswer), State::Ready},
    /* PoweredOff */ {inAllBut(State::Alarm), State::Off},
    /* OutputFailed */ {kInAll, State::NoAnswer},
    /* HomingStarted */ {kInAll, State::Homing},
    /* JogStarted */ {in(State::Ready), State::Jog},
    /* SketchMoved */ {in(State::Homing), State::Ready},
    /* CameToRest */ {in(State::Homing) | in(State::Jog), State::Ready},
    /* SenderWasAhead */ {inAllBut(State::NoAnswer), State::Alarm},
    /* Unlocked */ {in(State::Alarm), kAtRest},
    /* DryRunStarted */ {kInAll, State::Ready},
    /* Reset */ {inAllBut(State::NoAnswer), kAtRest},
};

}  // namespace

State state() {
  if (isHomed() || current != State::Ready) return current;
  return position == Position::Lost ? State::NotHomed : State::Seeking;
}

bool isHomed() { return !kHasSteppers || dryRun || position == Position::Known; }

IK_NOINLINE void handle(Event event) {
  if (kHasSteppers && event >= Event::PositionLost) {
    position = event == Event::PositionLost     ? Position::Lost
               : event == Event::SeekingStarted ? Position::Sought
                                                : Position::Known;
    return;
  }
  if (event >= Event::DryRunStarted) dryRun = event == Event::DryRunStarted;
  if (event <= Event::PoweredOff && !dryRun) powered = event == Event::PoweredOn;
  if (kActuatorsCanFail && event == Event::OutputFailed) {
    powered = false;
    if (dryRun) return;
  }
  // Nothing could cancel the jog afterwards.
  if (event == Event::SenderWasAhead && isJogging()) brakes.stop = true;
  const Transition& transition = kTransitions[uint8_t(event)];
  if (!(fromFlash(transition.from) >> uint8_t(State(current)) & 1)) return;
  const State next = enumFromFlash(transition.to);
  current = next != kAtRest ? next : powered | dryRun ? State::Ready : State::Off;
}

IK_NOINLINE Status readiness() {
  if (hasNoAnswer()) return kActuatorFailure;
  if (current == State::Alarm) return kLocked;
  if (current == State::Off) return Status::ServosOff;
  return isHomed() ? Status::Ok : Status::NotHomed;
}

IK_NOINLINE bool isPowered() { return powered; }
IK_NOINLINE bool isDryRun() { return dryRun; }

}  // namespace machine
}  // namespace ik
