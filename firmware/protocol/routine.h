// The arm file's routine, which runs at power-up when no computer speaks.
#pragma once

#include "../flash.h"

namespace ik {

// Defined by the generated text.cpp: lines that each end with a 0, and then an empty one.
extern const char kRoutine[] IK_FLASH;

namespace routine {

// After a reset that cut a computer's job short it says so, and does not start: whatever the
// job left in the arm's way is still there.
void begin();
void noteLine();  // after each line from a computer
void watchJob();  // all the time

void update();

// Brakes, if it is running. It does not start again.
void cancel();

}  // namespace routine
}  // namespace ik
