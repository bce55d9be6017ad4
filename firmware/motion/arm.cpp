// The sketch's view of the motion controller.
#include "memory.h"
#include "motion.h"

namespace ik {
namespace {

// Passing a move on at once lets a sketch queue several joint moves in a row.
Status passedOn(Status status) {
  if (status == Status::Ok) machine::handle(machine::Event::SketchMoved);
  motion::update();
  return status;
}

}  // namespace

void Arm::begin() { motion::begin(); }
void Arm::update() { motion::update(); }

// A dry run is the computer's. The sketch waits, or it would take its moves for done.
bool Arm::ready() const {
  motion::prepare();
  return motion::isReady() && !machine::isDryRun();
}

bool Arm::idle() const {
  motion::prepare();
  return motion::isIdle() && !machine::isDryRun();
}

Status Arm::moveTo(const Pose& pose, ToolAngle angle) {
  if (!ready()) return Status::Busy;
  Pose chosen = pose;
  Joints joints;
  const Status status = motion::aim(chosen, angle, joints);
  return status == Status::Ok ? passedOn(motion::moveTo(chosen, joints)) : status;
}

Status Arm::moveJoints(const Joints& joints) {
  return ready() ? passedOn(motion::moveJoints(joints)) : Status::Busy;
}

Status Arm::home() { return ready() ? passedOn(motion::home()) : Status::Busy; }

Status Arm::lineTo(const Pose& pose, float speed, ToolAngle angle) {
  return ready() ? passedOn(motion::line(pose, angle, speed)) : Status::Busy;
}

Status Arm::arcTo(const Pose& pose, float centreX, float centreY, Turn turn, float speed,
                  ToolAngle angle) {
  if (!ready()) return Status::Busy;
  const Pose& from = motion::destination().pose;
  return passedOn(
      motion::arc(pose, angle, speed, {{centreX - from.x, centreY - from.y}, 0, false, turn}));
}

Status Arm::grip(float servoDegrees) {
  if (!ready()) return Status::Busy;
  const Status status = motion::checkGrip(servoDegrees);
  if (status == Status::Ok) motion::grip(servoDegrees, true);
  return passedOn(status);
}

Status Arm::wait(float seconds) { return ready() ? passedOn(motion::wait(seconds)) : Status::Busy; }

void Arm::hold() { machine::brakes.hold = true; }
void Arm::resume() { machine::brakes.hold = false; }
void Arm::stop() {
  machine::brakes.stop = true;
  motion::update();  // an arm that stands still is ready at once
}

Status Arm::powerOn() { return machine::isDryRun() ? Status::Busy : motion::powerOn(); }

// It may be an emergency stop, so it acts in a dry run too, and locks out the rest of that.
void Arm::powerOff() {
  motion::prepare();
  if (machine::isDryRun()) {
    motion::reset();
    machine::handle(machine::Event::SenderWasAhead);
  }
  motion::powerOff();
}

Pose Arm::position() const {
  motion::prepare();
  return machine::isDryRun() ? forward(joints()) : motion::position();
}

Joints Arm::joints() const {
  motion::prepare();
  return memory::kept.sent.joints;
}

}  // namespace ik
