#include "words.h"

#include "../maths/kernels.h"

namespace ik {
namespace {

struct Known {
  uint16_t key;
  Words::Group group;
  Code code;
};

constexpr uint16_t kM = 10000;  // G codes end below 100
constexpr uint16_t g(float number) { return rounded(100 * number); }
constexpr uint16_t m(float number) { return kM + g(number); }

const Known kKnown[] IK_FLASH = {
    {g(0), Words::Motion, Code::Rapid},
    {g(1), Words::Motion, Code::Line},
    {g(2), Words::Motion, Code::Clockwise},
    {g(3), Words::Motion, Code::CounterClockwise},
    {g(4), Words::Special, Code::Dwell},
    {g(10), Words::Special, Code::SetWorkOffset},
    {g(20), Words::Units, Code::Inches},
    {g(21), Words::Units, Code::Millimetres},
    {g(28), Words::Special, Code::Home},
    {g(43.1f), Words::Special, Code::ToolOffset},
    {g(53), Words::Special, Code::MachineCoordinates},
    {g(90), Words::Distance, Code::Absolute},
    {g(91), Words::Distance, Code::Relative},
    {g(92), Words::Special, Code::SetShift},
    {g(92.1f), Words::Special, Code::ClearShift},
    {m(0), Words::Control, Code::Pause},
    {m(2), Words::Control, Code::End},
    {m(3), Words::Gripper, Code::Close},
    {m(4), Words::Gripper, Code::Close},
    {m(5), Words::Gripper, Code::Open},
    {m(17), Words::Control, Code::PowerOn},
    {m(18), Words::Control, Code::PowerOff},
    {m(30), Words::Control, Code::End},
    {m(84), Words::Control, Code::PowerOff},
    {m(110), Words::Control, Code::SetLineNumber},
    {m(114), Words::Control, Code::ReportPosition},
    {m(400), Words::Control, Code::Finish},
    // What preambles and senders say, and an arm has no need to act on.
    {g(17), Words::Ignored, Code::None},
    {g(40), Words::Ignored, Code::None},
    {g(49), Words::Ignored, Code::None},
    {g(54), Words::Ignored, Code::None},
    {g(61), Words::Ignored, Code::None},
    {g(64), Words::Ignored, Code::Blending},
    {g(80), Words::Ignored, Code::None},
    {g(91.1f), Words::Ignored, Code::None},
    {g(94), Words::Ignored, Code::None},
    {m(1), Words::Ignored, Code::None},
    {m(6), Words::Ignored, Code::None},
    {m(7), Words::Ignored, Code::None},
    {m(8), Words::Ignored, Code::None},
    {m(9), Words::Ignored, Code::None},
    {m(105), Words::Ignored, Code::None},
};

const char kLetterNames[] IK_FLASH = "XYZABCIJRFSPLNTK";

Status addCode(Words& words, char letter, float number) {
  const uint32_t hundredths = toFixed(100 * number);
  if (hundredths >= (letter == 'M' ? 5U * kM : kM)) return kUnsupported;
  const uint16_t key = letter == 'M' ? kM + hundredths : hundredths;
  for (const Known& stored : kKnown) {
    if (fromFlash(stored.key) != key) continue;
    Known known;
    copyFromFlash(stored, known);
    Code& code = words.codes[known.group];
    if (code != Code::None) return known.group == Words::Ignored ? Status::Ok : kConflict;
    code = known.code;
    return Status::Ok;
  }
  return kUnsupported;
}

IK_NOINLINE Status addValue(Words& words, char letter, float number) {
  for (uint8_t index = 0; index < Words::kLetters; ++index) {
    if (fromFlash(kLetterNames[index]) != letter) continue;
    // "N5 M110 N0" is a numbered line that sets the number.
    const bool renumbers = index == Words::N && words.codes[Words::Control] == Code::SetLineNumber;
    if (words.has(index) && !renumbers) return kRepeatedWord;
    words.given |= Words::maskOf(index);
    if (index < Words::T) words.values[index] = number;
    return Status::Ok;
  }
  return kUnsupported;
}

}  // namespace

bool readNumber(const char*& cursor, float& value) {
  const char* text = cursor;
  if (*text == ' ') ++text;
  float digits = 0, divisor = *text == '-' ? -1 : 1;
  if (*text == '-' || *text == '+') ++text;
  bool any = false;
  int8_t decimals = -1;
  for (;; ++text) {
    const uint8_t digit = *text - '0';
    if (*text == '.' && decimals < 0) {
      decimals = 0;
    } else if (digit > 9) {
      break;
    } else if (decimals < 8) {
      any = true;
      digits = digits * 10 + digit;
      if (decimals < 0) continue;
      ++decimals;
      divisor *= 10;
    }
  }
  cursor = text;
  value = digits / divisor;
  return any && isWithin(value, 9999999);
}

Status Words::parse(const char* text) {
  memset(this, 0, sizeof *this);
  for (;;) {
    if (*text == ' ') ++text;
    const char letter = *text++;
    if (!letter) return Status::Ok;
    if (letter < 'A' || letter > 'Z') return kNoLetter;
    float number;
    if (!readNumber(text, number)) return kBadNumber;
    const bool isCode = letter == 'G' || letter == 'M';
    const Status status = isCode ? addCode(*this, letter, number) : addValue(*this, letter, number);
    if (status != Status::Ok) return status;
  }
}

}  // namespace ik
