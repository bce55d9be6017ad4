#include "report.h"

#include "../board/board.h"
#include "../motion/servos.h"
#include "gcode.h"

namespace ik {
namespace report {

Debugging debugging;

namespace {

// Each is its code as one byte, then its text.
// clang-format off
const char kReasons[] IK_FLASH =
    "\x01" "expected a letter\0"
    "\x02" "bad number\0"
    "\x03" "unknown $ command\0"
    "\x04" "value out of range\0"
    "\x08" "not idle\0"
    "\x09" "locked until $X\0"
    "\x0b" "line too long\0"
    "\x14" "not supported\0"
    "\x15" "codes conflict\0"
    "\x19" "repeated word\0"
    "\x1c" "missing word\0"
    "\x21" "bad arc\0"
    "\x24" "unused word\0"
    "\x3c" "too far\0"
    "\x3d" "too close\0"
    "\x3e" "joint limit: \0"
    "\x3f" "below the floor\0"
    "\x40" "bad target\0"
    "\x41" "needs a flip\0"
    "\x42" "servos are off\0"
    "\x43" "PCA9685 does not answer\0"
    "\x46" "noise\0"
    "\x47" "bytes lost\0"
    "\x48" "bad checksum\0";
// clang-format on

IK_NOINLINE void put(char letter) {
  motion::service();  // the port may make us wait
  if (letter == '\n') port::write('\r');
  port::write(letter);
}

IK_NOINLINE void put(const char* text) {
  while (const char letter = fromFlash(*text++)) put(letter);
}

const char* skip(const char* text) {
  while (fromFlash(*text++)) {
  }
  return text;
}

IK_NOINLINE void putNumber(float value, uint8_t decimals) {
  for (uint8_t i = 0; i < decimals; ++i) value *= 10;
  const int32_t whole = toFixed(value);
  if (whole < 0) put('-');
  uint32_t left = magnitude(whole);
  char digits[10];
  uint8_t count = 0;
  for (; left || count <= decimals; left /= 10) digits[count++] = '0' + left % 10;
  while (count) {
    if (count-- == decimals) put('.');
    put(digits[count]);
  }
}

void putName(uint8_t servo) {
  const char* name = kServoNames;
  while (servo--) name = skip(name);
  put(name);
}

void putReason(Status status) {
  const char* entry = kReasons;
  while (fromFlash(*entry) && fromFlash(*entry) != char(status)) entry = skip(entry);
  if (fromFlash(*entry)) put(entry + 1);
  if (status == Status::JointLimit) putName(limitingJoint);
}

// A value for each axis, or without any, the work coordinates' origin.
IK_NOINLINE void putList(const float* values) {
  for (uint8_t axis = 0; axis < kAxisCount; ++axis) {
    if (axis) put(',');
    putNumber(values ? values[axis] : gcode::origin(axis), 3);
  }
}

void putPose(const Pose& pose, ToolAngle angle) {
  for (uint8_t axis = 0; axis < kAxisCount; ++axis) {
    if (kFlat && axis == 2) continue;
    if (axis) put(' ');
    put(char(axis < 3 ? 'X' + axis : 'A' + axis - 3));
    if (axis == 3 && angle == ToolAngle::Free) put('~');
    putNumber(pose[axis], 3);
  }
}

void putJoints(const Joints& joints) {
  for (uint8_t i = 0; i < kJointCount; ++i) {
    putName(i);
    put('=');
    putNumber(joints[i], 3);
    put(' ');
  }
  put(IK_TEXT("pulses"));
  for (uint8_t i = 0; i < kJointCount; ++i) {
    put(i ? ',' : '=');
    putNumber(pulseOf(i, joints), 1);
  }
}

IK_NOINLINE void close() { put(IK_TEXT("]\n")); }

IK_NOINLINE void openMessage() { put(IK_TEXT("[MSG:")); }

IK_NOINLINE void identity() {
  openMessage();
  put(IK_TEXT("arm "));
  put(kIdentity);
  close();
}

const char* stateName() {
  if (machine::brakes.hold) return planner::isMoving() ? IK_TEXT("Hold:1") : IK_TEXT("Hold:0");
  const State state = machine::state();
  const bool idle = motion::isIdle();
  if (machine::hasNoAnswer() || (state == State::Alarm && idle)) return IK_TEXT("Alarm");
  if (machine::isDryRun()) return IK_TEXT("Check");
  return idle ? IK_TEXT("Idle") : state == State::Jog ? IK_TEXT("Jog") : IK_TEXT("Run");
}

}  // namespace

void banner() {
  put(IK_TEXT("\nGrbl 1.1h ['$' for help]\n"));
  identity();
}

void message(const char* text) {
  openMessage();
  put(text);
  close();
}

void reason(Status status) {
  openMessage();
  putReason(status);
  close();
}

void answer(Status status) {
  if (status == Status::Ok) return put(IK_TEXT("ok\n"));
  put(IK_TEXT("error:"));
  putNumber(uint8_t(status), 0);
  put('\n');
}

IK_NOINLINE void resend(int32_t line) {
  put(IK_TEXT("Resend: "));
  putNumber(line, 0);
  put('\n');
}

IK_NOINLINE void status() {
  put('<');
  put(stateName());
  put(IK_TEXT("|MPos:"));
  Pose pose = motion::position();
  gcode::showPen(pose);
  putList(&pose.x);
  put(IK_TEXT("|FS:"));
  putNumber(60 * planner::toolSpeed(), 0);
  put(IK_TEXT(",0|WCO:"));
  putList(nullptr);
  put(IK_TEXT(">\n"));
}

IK_NOINLINE void position() {
  const Joints joints = motion::joints();  // a copy, as the arm moves on while this is printed
  kinematics(joints);
}

void solution(const char* command, const Pose& target, ToolAngle angle, Status status,
              const Joints& joints) {
  put(IK_TEXT("[IK:"));
  put(command);
  putPose(target, angle);
  put(IK_TEXT(" -> "));
  if (status == Status::Ok) {
    putJoints(joints);
  } else {
    putReason(status);
  }
  close();
}

void kinematics(const Joints& joints) {
  put(IK_TEXT("[FK:"));
  putJoints(joints);
  put(IK_TEXT(" -> "));
  putPose(forward(joints), ToolAngle::Given);
  close();
}

IK_NOINLINE void frame() {
  put(IK_TEXT("[DRY"));
  for (uint8_t i = 0; i < kServoCount; ++i) {
    put(i ? ',' : ':');
    putNumber(stepsOf(i, motion::joints()) * kMicrosPerStep, 1);
  }
  close();
}

void runtime() { put(IK_TEXT("[RUNTIME:2]\n")); }

void help() { put(IK_TEXT("[HLP:$S=X..Y.. $F= $Q $Q= $D=1 $J= $H $I $G $# $$]\n")); }

void settings() { put(kSettings); }

void version() {
  put(IK_TEXT("[VER:1.1h.20190825:ik-codegen]\n[OPT:V,"));
  putNumber(planner::kCapacity, 0);
  put(IK_TEXT(",128]\n"));
  identity();
}

void modes() {
  const gcode::Modes& modes = gcode::modes();
  put(IK_TEXT("[GC:G"));
  put(char('0' + uint8_t(modes.motion) - uint8_t(Code::Rapid)));
  put(IK_TEXT(" G54 G17 G2"));
  put(modes.inches ? '0' : '1');
  put(IK_TEXT(" G9"));
  put(modes.relative ? '1' : '0');
  put(IK_TEXT(" G94 M"));
  put(modes.closed ? '3' : '5');
  put(IK_TEXT(" M9 T0 F"));
  putNumber(60 * modes.speed, 0);
  put(IK_TEXT(" S0]\n"));
}

void offsets() {
  put(IK_TEXT("[G54:"));
  putList(gcode::offset(gcode::WorkOffset));
  put(IK_TEXT("]\n[G92:"));
  putList(gcode::offset(gcode::Shift));
  put(IK_TEXT("]\n[TLO:0.000]\n[PRB:0.000,0.000,0.000:0]\n"));
}

}  // namespace report
}  // namespace ik
