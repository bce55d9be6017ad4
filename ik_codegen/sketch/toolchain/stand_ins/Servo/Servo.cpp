#include "Servo.h"

#include <Arduino.h>
#include <util/atomic.h>

namespace {

constexpr uint8_t kTicksPerMicro = F_CPU / 8 / 1000000;
constexpr uint16_t kFrameTicks = uint16_t(REFRESH_INTERVAL) * kTicksPerMicro;
constexpr uint16_t kLeadTicks = 20 * kTicksPerMicro;
constexpr uint16_t kGapTicks = 80 * kTicksPerMicro;  // for the interrupt to end before the next

struct Slot {
  uint8_t pin;
  bool isAttached;
  int pulse;
};
volatile Slot slots[MAX_SERVOS];
uint8_t slotCount;

// The library keeps each end of the range in a signed byte.
int storedEnd(int wanted, int usual) { return usual - 4 * int8_t((usual - wanted) / 4); }

void startTimer() {
  if (TIMSK1 & _BV(OCIE1A)) return;
  TCCR1A = 0;
  TCCR1B = _BV(CS11);
  TCNT1 = 0;
  OCR1A = kFrameTicks;
  TIFR1 = _BV(OCF1A);
  TIMSK1 |= _BV(OCIE1A);
}

}  // namespace

// The servos take turns. The interrupt comes early and waits for its edge, so that no other one
// makes a pulse wander. The count starts afresh in each frame, because simavr misses a match just
// after an overflow.
ISR(TIMER1_COMPA_vect) {
  static uint8_t turn, pin;
  static bool isHigh;
  const uint16_t edge = OCR1A + kLeadTicks;
  uint16_t next = edge + kGapTicks;
  if (turn > slotCount) {
    TCNT1 = turn = 0;
    next = kGapTicks;
  } else if (turn == slotCount) {
    next = max(next, kFrameTicks + kLeadTicks);
    ++turn;
  } else if (isHigh || slots[turn].isAttached) {
    const uint8_t nextPin = slots[turn].pin;
    pin = isHigh ? pin : nextPin;
    isHigh = !isHigh;
    while (TCNT1 < edge) {
    }
    digitalWrite(pin, isHigh);
    if (isHigh) next = edge + slots[turn].pulse * kTicksPerMicro;
    turn += !isHigh;
  } else {
    ++turn;
  }
  OCR1A = next - kLeadTicks;
}

Servo::Servo() : slot_(slotCount < MAX_SERVOS ? slotCount++ : INVALID_SERVO) {
  writeMicroseconds(DEFAULT_PULSE_WIDTH);
}

uint8_t Servo::attach(int pin, int shortest, int longest) {
  if (slot_ == INVALID_SERVO) return slot_;
  shortest_ = storedEnd(shortest, MIN_PULSE_WIDTH);
  longest_ = storedEnd(longest, MAX_PULSE_WIDTH);
  pinMode(pin, OUTPUT);
  slots[slot_].pin = pin % 64;  // the library keeps six bits of it
  slots[slot_].isAttached = true;
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { startTimer(); }
  return slot_;
}

void Servo::detach() {
  if (attached()) slots[slot_].isAttached = false;
}

bool Servo::attached() const { return slot_ != INVALID_SERVO && slots[slot_].isAttached; }

void Servo::write(int degreesOrMicros) {
  if (degreesOrMicros >= MIN_PULSE_WIDTH) return writeMicroseconds(degreesOrMicros);
  writeMicroseconds(map(constrain(degreesOrMicros, 0, 180), 0, 180, shortest_, longest_));
}

void Servo::writeMicroseconds(int pulse) {
  if (slot_ == INVALID_SERVO) return;
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { slots[slot_].pulse = constrain(pulse, shortest_, longest_); }
}

int Servo::read() const {
  return lround(180.0 * (readMicroseconds() - shortest_) / (longest_ - shortest_));
}

int Servo::readMicroseconds() const { return slot_ == INVALID_SERVO ? 0 : slots[slot_].pulse; }
