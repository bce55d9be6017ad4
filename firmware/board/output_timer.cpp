// Servo pulses on any pins of a 16 MHz AVR, one after another, from Timer1.
//
// Other interrupts delay this one by some microseconds. So it comes early, and then counts the
// very cycles to each edge.
#include <Arduino.h>
#include <util/atomic.h>

#include "../motion/servos.h"
#include "board.h"
#include "on_demand_isr.h"

namespace ik {
namespace output {
namespace {

constexpr uint8_t kCyclesPerStep = F_CPU / 2000000;
constexpr uint16_t kLead = 320;  // cycles: outlasts any handler of the core, and entering this one

// In steps
constexpr uint16_t kFrame = 40000;
constexpr uint16_t kGap = 32;  // from one pulse's end to the next one's start
constexpr uint16_t kShortestWait = 200, kLongestWait = 6000;

struct Pin {
  volatile uint8_t* port;
  uint8_t mask;
};

// With the initialised variables, at the far end of RAM from the stack: these keep the arm still
// after an overflow.
#define IK_SHELTERED __attribute__((section(".data.servos")))

IK_SHELTERED Pin pins[kServoCount];
IK_SHELTERED uint16_t next[kServoCount], widths[kServoCount];
Shared<bool> due;

IK_SHELTERED uint8_t servo;       // whose pulse is under way, or kServoCount between frames
IK_SHELTERED uint16_t edge;       // the count at which the next thing happens
IK_SHELTERED uint16_t frameLeft;  // from then

// Writes the port a fixed number of cycles after the timer reaches `edge`.
IK_NOINLINE void writeAtEdge(volatile uint8_t* port, uint8_t value) {
  const uint16_t when = edge;
  int16_t early;
  do {
    early = when - TCNT1;
  } while (early > 64);
  if (early > 24) {
    uint8_t cycles = when;
    asm volatile(
        "lds __tmp_reg__, %[count] \n sub %[n], __tmp_reg__ \n"
        "sbrc %[n], 0 \n rjmp .+0 \n"        // one cycle more for bit 0,
        "sbrc %[n], 1 \n lpm      \n"        // two for bit 1,
        "1: subi %[n], 4 \n nop \n brcc 1b"  // and four for each of the rest
        : [n] "+d"(cycles)
        : [count] "n"(_SFR_MEM_ADDR(TCNT1L)));
  }
  *port = value;
}

IK_NOINLINE void wait(uint16_t steps) {
  edge += steps * kCyclesPerStep;
  frameLeft = steps < frameLeft ? frameLeft - steps : 0;
}

IK_INLINE void nextEdge() {
  if (servo < kServoCount) {
    const Pin& pin = pins[servo++];
    writeAtEdge(pin.port, *pin.port & ~pin.mask);
  } else if (!frameLeft) {
    memcpy(widths, next, sizeof widths);
    due = true;
    frameLeft = kFrame;
    servo = 0;
  }
  while (servo < kServoCount && !widths[servo]) ++servo;
  if (servo < kServoCount) {
    const Pin& pin = pins[servo];
    wait(kGap);
    writeAtEdge(pin.port, *pin.port | pin.mask);
    wait(widths[servo]);
  } else if (frameLeft > kLongestWait) {
    wait(kLongestWait / 2);
  } else {
    wait(frameLeft > kShortestWait ? frameLeft
                                   : kShortestWait);  // very long pulses stretch the frame
  }
  OCR1A = edge - kLead;
}

}  // namespace

IK_HANDLER(ik_servos, signal) { nextEdge(); }

IK_NOINLINE bool begin() {
  IK_INSTALL(TIMER1_COMPA_vect, ik_servos);
  if (pins[0].port) return true;
  for (uint8_t i = 0; i < kServoCount; ++i) {
    const uint8_t pin = fromFlash(kOutputs[i]);
    const uint8_t port = digitalPinToPort(pin);
    pins[i] = {portOutputRegister(port), digitalPinToBitMask(pin)};
    *portModeRegister(port) |= pins[i].mask;
  }
  servo = kServoCount;
  TCCR1A = 0;
  TCCR1B = _BV(CS10);
  edge = TCNT1 + kLongestWait * kCyclesPerStep;
  OCR1A = edge - kLead;
  TIFR1 = _BV(OCF1A);
  TIMSK1 = _BV(OCIE1A);
  return true;
}

bool isDue() {
  if (!due) return false;
  due = false;
  return true;
}

bool write(const uint16_t (&steps)[kServoCount]) {
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { memcpy(next, steps, sizeof next); }
  return true;
}

}  // namespace output
}  // namespace ik
