// Servo pulses from Arduino's Servo library, or ESP32Servo.
#include <Arduino.h>
#ifdef ARDUINO_ARCH_ESP32
#include <ESP32Servo.h>
#else
#include <Servo.h>
#endif

#include "../actuators/hobby_servo.h"
#include "frame_clock.h"

namespace ik {
namespace hobby_servo {
namespace {

// The library keeps its limits in signed bytes, as steps of 1 µs (Mbed) or 4 µs from 544 and 2400.
// These are the widest that survive. The runtime keeps each pulse inside its table.
#ifdef ARDUINO_ARCH_MBED
constexpr int kShortest = 417, kLongest = 2528;
#else
constexpr int kShortest = 300, kLongest = 2912;
#endif

// Only the first ESP32 is sure to have more bits than the 14 of an S2, an S3 or a C3.
#if defined(CONFIG_IDF_TARGET_ESP32)
constexpr int kTimerBits = 16;
#elif defined(ARDUINO_ARCH_ESP32)
constexpr int kTimerBits = 14;
#endif

// What attach() returns means something else on each core, so attached() is asked instead.
bool start(::Servo& servo, uint8_t pin, uint16_t pulse) {
#if defined(ARDUINO_ARCH_ESP32)
  servo.attach(pin, kShortest, kLongest);
  servo.setTimerWidth(kTimerBits);  // from 10, which is 20 µs a step; it must follow attach()
#else
  // Without a write before attach() the first pulse is 1500 µs. That write is held to the
  // library's default limits, so on AVR no pulse may start before the one after it.
  servo.writeMicroseconds(pulse);
#ifdef __AVR__
  noInterrupts();
#endif
  servo.attach(pin, kShortest, kLongest);
#endif
  servo.writeMicroseconds(pulse);
#ifdef __AVR__
  interrupts();
#endif
  return servo.attached();
}

}  // namespace

bool begin() { return true; }

bool frameIsDue() { return frameHasPassed(); }

bool sendPulses(const uint16_t (&steps)[kActuatorCount]) {
  static ::Servo servos[kActuatorCount];  // here, so that only a sketch that moves the arm has them
  for (uint8_t i = 0; i < kActuatorCount; ++i) {
    ::Servo& servo = servos[i];
    const uint8_t pin = fromFlash(kServos[i].output);
    if (servo.attached() && steps[i]) {
      servo.writeMicroseconds(steps[i]);
    } else if (steps[i]) {
      if (!start(servo, pin, steps[i])) return false;
    } else if (servo.attached()) {
#ifdef __AVR__
      // Detached in the middle of a pulse, the pin would stay high.
      for (uint16_t wait = 0; wait < 1000 && digitalRead(pin); ++wait) delayMicroseconds(4);
#endif
      servo.detach();
    }
  }
  return true;
}

}  // namespace hobby_servo
}  // namespace ik
