// Everything that the board says. Text arguments are in flash.
#pragma once

#include "../kinematics/solver.h"

namespace ik {

// Defined by the generated text.cpp.
extern const char kIdentity[] IK_FLASH;    // the arm's name and fingerprint
extern const char kServoNames[] IK_FLASH;  // each ends with a 0
extern const char kSettings[] IK_FLASH;

namespace report {

// What `$D=` asks for. Frames are those of a dry run, and include the moves.
enum Debugging : uint8_t { Nothing, Moves, Frames };
extern Debugging debugging;

void banner();

void message(const char* text);
void reason(Status status);

// The one answer to a line: ok, or error:N after its reason.
void answer(Status status);
void resend(int32_t line);

void status();
void position();
void solution(const char* command, const Pose& target, ToolAngle angle, Status status,
              const Joints& joints);
void kinematics(const Joints& joints);

void frame();

void runtime();  // its version, which the fingerprint leaves out
void help();
void settings();
void version();
void modes();
void offsets();

}  // namespace report
}  // namespace ik
