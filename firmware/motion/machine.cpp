#include "machine.h"

namespace ik {
namespace machine {

Brakes brakes;
void (*onDryRunEnd)();

namespace {

Shared<State> current;
bool powered, dryRun;

State atRest() { return powered || dryRun ? State::Ready : State::Off; }

State after(Event event, State state) {
  switch (event) {
    case Event::PoweredOn:
      return state == State::Off || state == State::NoAnswer ? State::Ready : state;
    case Event::PoweredOff:
      return state == State::Alarm ? state : State::Off;
    case Event::OutputFailed:
      return dryRun ? state : State::NoAnswer;
    case Event::HomingStarted:
      return State::Homing;
    case Event::JogStarted:
      return state == State::Ready ? State::Jog : state;
    case Event::SketchMoved:
      return state == State::Homing ? State::Ready : state;
    case Event::CameToRest:
      return state == State::Homing || state == State::Jog ? State::Ready : state;
    case Event::SenderWasAhead:
      return hasNoAnswer() ? state : State::Alarm;
    case Event::Unlocked:
      return state == State::Alarm ? atRest() : state;
    default:
      return hasNoAnswer() && !dryRun ? state : atRest();
  }
}

}  // namespace

State state() { return current; }

IK_NOINLINE void handle(Event event) {
  if (event == Event::DryRunStarted) dryRun = true;
  if (event == Event::Reset) dryRun = false;
  if (event == Event::PoweredOn && !dryRun) powered = true;
  if (event == Event::PoweredOff && !dryRun) powered = false;
  if (kOutputCanFail && event == Event::OutputFailed) powered = false;
  // Nothing could cancel the jog afterwards.
  if (event == Event::SenderWasAhead && current == State::Jog) brakes.stop = true;
  current = after(event, current);
}

IK_NOINLINE Status readiness() {
  if (hasNoAnswer()) return Status::NoAnswer;
  if (current == State::Alarm) return kLocked;
  return current == State::Off ? Status::ServosOff : Status::Ok;
}

bool isPowered() { return powered; }
bool isDryRun() { return dryRun; }

}  // namespace machine
}  // namespace ik
