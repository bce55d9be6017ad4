// The words of one G-code line.
#pragma once

#include "errors.h"

namespace ik {

enum class Code : uint8_t {
  None,
  // Motion, in the order of their G numbers
  Rapid,
  Line,
  Clockwise,
  CounterClockwise,
  // Special
  Dwell,
  SetWorkOffset,
  Home,
  MachineCoordinates,
  SetShift,
  ClearShift,
  ToolOffset,
  // Distance
  Absolute,
  Relative,
  // Units
  Millimetres,
  Inches,
  // Gripper
  Close,
  Open,
  // Control
  Pause,
  End,
  PowerOn,
  PowerOff,
  SetLineNumber,
  ReportPosition,
  Finish,
  // Ignored
  Blending,
};

struct Words {
  // A line has at most one code of each group but the last.
  enum Group : uint8_t { Motion, Special, Distance, Units, Gripper, Control, Ignored, kGroups };
  // The axes come first.
  enum Letter : uint8_t { X, Y, Z, A, B, C, I, J, R, F, S, P, L, N, T, K, kLetters };
  static constexpr uint16_t kAxes = 0x3F;

  Status parse(const char* text);

  static constexpr uint16_t maskOf(uint8_t letter) { return 1U << letter; }
  bool has(uint8_t letter) const { return given & maskOf(letter); }

  uint16_t given;
  Code codes[kGroups];
  float values[T];  // 0 when not given; those of T and K are of no use
};

// A plain decimal below 10^7, after any space. Moves `text` past it.
bool readNumber(const char*& text, float& value);

}  // namespace ik
