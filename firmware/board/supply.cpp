#include <Arduino.h>

#include "../flash.h"
#include "board.h"

namespace ik {
namespace supply {
namespace {

#if defined(__AVR__) && defined(portModeRegister) && !defined(__AVR_XMEGA__)

// digitalWrite() and pinMode() would take 200 bytes more.
IK_NOINLINE void drive(bool high) {
  const uint8_t port = digitalPinToPort(kPowerPin), mask = digitalPinToBitMask(kPowerPin);
  volatile uint8_t* const out = portOutputRegister(port);
  const uint8_t status = SREG;
  noInterrupts();  // a servo may share the port
  *out = high ? *out | mask : *out & ~mask;
  *portModeRegister(port) |= mask;
  SREG = status;
}

#else

void drive(bool high) {
  pinMode(kPowerPin, OUTPUT);
  digitalWrite(kPowerPin, high ? HIGH : LOW);
}

#endif

}  // namespace

void set(Level level) {
  // A short pulse at about 2 kHz lets the servos creep home, as the Braccio's shield needs.
  constexpr uint16_t kOnMicros = 80, kOffMicros = 450;
  static Level present = Off;
  static uint16_t lastPulse;
  if (level != present) drive(level == On);
  present = level;
  if (level == Pulsed && uint16_t(micros() - lastPulse) >= kOffMicros) {
    drive(true);
    delayMicroseconds(kOnMicros);
    drive(false);
    lastPulse = micros();
  }
}

}  // namespace supply
}  // namespace ik
