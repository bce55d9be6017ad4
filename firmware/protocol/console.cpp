// The conversation: one line in, one answer out.
#include "../board/board.h"
#include "../board/stack.h"
#include "../motion/bearings.h"
#include "gcode.h"
#include "line_reader.h"
#include "receiver.h"
#include "report.h"
#include "routine.h"
#include "system.h"

namespace ik {
namespace {

LineReader line;
bool lineIsWhole, failureIsReported;
float nextLineNumber = 1;

// Senders that number their lines and add a checksum send them again when asked.
bool arrivedIntact(const Words& words, Status parsed) {
  const char* const claim = line.claimedChecksum();
  if (claim) {
    float claimed;
    const char* const rest = readNumber(claim, claimed);
    if (!rest || *rest || bitsOf(claimed) != bitsOf(line.checksum())) return false;
  }
  if (!words.has(Words::N)) return true;
  const float number = words.values[Words::N];
  if (parsed != Status::Ok || words.codes[Control] != Code::SetLineNumber) {
    if (!claim) return true;
    if (bitsOf(number) != bitsOf(nextLineNumber)) return false;
  }
  nextLineNumber = number + 1;
  return true;
}

IK_NOINLINE Status runLine() {
  if (line.fault() != Status::Ok) return line.fault();
  const char* text = line.text();
  Words words;
  const Status parsed = words.parse(text);
  if (kServesSenders && !arrivedIntact(words, parsed)) {
    report::resend(nextLineNumber);
    return kBadChecksum;
  }
  return runCommand(text, parsed, words);
}

// The lines that a sender has sent ahead assume that this one was done.
void answer(Status status) {
  if (status != Status::Ok) {
    report::reason(status);
    port::poll();  // as late as can be, but before a sender that waits could have sent more
    if (receiver::hasLaterLine() && isReliedOn(line.text(), status)) {
      machine::handle(machine::Event::SenderWasAhead);
    }
  }
  report::answer(status);
}

void restart() {
  line.clear();
  lineIsWhole = false;
  gcode::reset();
  report::banner();
  failureIsReported = false;
}

}  // namespace

void Console::start() {
  motion::prepare();
  port::begin();
  restart();
  routine::begin();
}

void Console::update() {
  stack::require(stack::kForSolving);
  port::poll();
  if (receiver::takeReset()) {
    routine::cancel();
    motion::reset();
    restart();
  }
  if (kActuatorsCanFail && machine::hasNoAnswer() != failureIsReported) {
    failureIsReported = !failureIsReported;
    if (failureIsReported) report::reason(kActuatorFailure);
  }
  if (kHasSteppers) {
    const Status news = bearings::takeNews();
    if (news != Status::Ok) report::reason(news);
  }
  if (machine::isDryRun()) {
    const bool shown = report::debugging == report::Frames;
    if (motion::playDryFrame(shown) && shown) report::frame();
  }
  if (receiver::takeStatusRequest()) report::status();
  routine::watchJob();

  if (gcode::waitsForStop()) {
    if (motion::isIdle()) answer(gcode::finish());
    return;
  }
  for (uint8_t byte; !lineIsWhole && receiver::take(byte);) lineIsWhole = line.add(byte);
  if (!lineIsWhole) {
    if (kHasPaths) receiver::cancelledBy = 0;
    return routine::update();
  }
  routine::cancel();
  if (!motion::isReady() || mustWait(line.text())) return;
  const Status status = runLine();
  if (kHasPaths && receiver::cancelledBy == '!' && !motion::isIdle() && !machine::isJogging()) {
    machine::brakes.hold = true;
  }
  routine::noteLine();
  if (!gcode::waitsForStop()) answer(status);
  line.clear();
  lineIsWhole = false;
}

}  // namespace ik
