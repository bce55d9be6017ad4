// A model of the Servo library's traps, which prints the pulse that each call leaves in force.
// It keeps its limits in signed bytes and starts at 1500 µs. ESP32Servo ignores a write
// before attach(), and has 20 µs steps until its timer is widened after that. It refuses the
// pins of the flash, and a timer that is too wide for the chip gives no pulse.
#pragma once

#include <stdint.h>
#include <stdio.h>

class Servo {
 public:
#ifdef ARDUINO_ARCH_ESP32
#ifdef CONFIG_IDF_TARGET_ESP32
  static constexpr int kMostBits = 20;
#else
  static constexpr int kMostBits = 14;
#endif
  void attach(int pin, int low, int high) {
    if (pin >= 6 && pin <= 11) return;
    pin_ = pin, low_ = low, high_ = high;
    step_ = 20;
    pulse_ = 0;
  }
  void setTimerWidth(int bits) { step_ = bits > kMostBits ? 20000 : bits >= 14 ? 1 : 20; }
#else
  void attach(int pin, int low, int high) {
    pin_ = pin;
#ifdef ARDUINO_ARCH_MBED
    const int unit = 1;
#else
    const int unit = 4;
#endif
    low_ = 544 - unit * int8_t((544 - low) / unit);
    high_ = 2400 - unit * int8_t((2400 - high) / unit);
    show();
  }
#endif
  void writeMicroseconds(int pulse) {
    pulse_ = (pulse < low_ ? low_ : pulse > high_ ? high_ : pulse) / step_ * step_;
    if (attached()) show();
  }
  bool attached() const { return pin_ >= 0; }
  void detach() {
    pulse_ = 0;
    show();
    pin_ = -1;
  }

 private:
  void show() const { printf("%d %d\n", pin_, pulse_); }

  int pin_ = -1, low_ = 544, high_ = 2400, step_ = 1, pulse_ = 1500;
};
