// What motion.cpp needs of frames.cpp. The rest of that is declared in motion.h.
#pragma once

namespace ik {
namespace motion {

extern bool isTakingUp;  // backlash

// The staggered start and the soft start begin anew.
void restartFrameCount();

// Writes the present joints to those actuators that are running.
void sendFrame();

}  // namespace motion
}  // namespace ik
