// A user's sketch for steppers.toml, with the names in docs/cpp.md that user.ino lacks.
#include "src/arm.h"

using S = ik::Status;
static_assert(int(S::NoAssembly) == 73 && int(S::NotHomed) == 74 && int(S::RodsInLine) == 82, "");
static_assert(int(S::BallJointLimit) == 83 && int(S::NotAttached) == 84, "");
static_assert(ik::takesPin(8) && !ik::takesPin(4), "");

ik::Arm arm;

void finish(S status) {
  while (!arm.idle()) arm.update();
  Serial.print(ik::describe(status));
  Serial.println(arm.homed() ? ", homed" : "");
}

void setup() {
  Serial.begin(115200);
  arm.begin();
  finish(arm.moveTo({150, 60, 30}));
  finish(arm.home());
  finish(arm.moveTo({500, 0, 30}));
  finish(arm.steer({0, 0, 10}));
  Serial.println(arm.position().z > 20 ? "higher" : "as low");
  Serial.print("end");
}

void loop() {}
