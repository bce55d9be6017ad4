// Stands in for Arduino's Servo library on an AVR, where that cannot be downloaded.
//
// It takes the same calls and has the same limits, so that a sketch which works with one works
// with the other: Timer1, twelve servos, and a range in steps of 4 µs about 544 and 2400.
#pragma once

#include <stdint.h>

#define MIN_PULSE_WIDTH 544
#define MAX_PULSE_WIDTH 2400
#define DEFAULT_PULSE_WIDTH 1500
#define REFRESH_INTERVAL 20000
#define MAX_SERVOS 12
#define INVALID_SERVO 255

class Servo {
 public:
  Servo();
  uint8_t attach(int pin, int shortest = MIN_PULSE_WIDTH, int longest = MAX_PULSE_WIDTH);
  void detach();
  bool attached() const;
  void write(int degreesOrMicros);
  void writeMicroseconds(int pulse);
  int read() const;
  int readMicroseconds() const;

 private:
  uint8_t slot_;
  int shortest_ = MIN_PULSE_WIDTH, longest_ = MAX_PULSE_WIDTH;
};
