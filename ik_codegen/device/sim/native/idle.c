// When the registers and the RAM come back to what they were, and no peripheral was touched on the
// way, the chip can only go round again until a peripheral's timer falls due. Whole turns of that
// loop are skipped, so the loop is where it would have been when that happens.
#include <string.h>

#include "idle.h"

enum { kLargestRam = 0x2200 };
// Instructions to watch for: a tight loop, and then twice for a sketch's. The first turn after an
// interrupt still overwrites what that left on the stack.
static const int kWindows[] = {8, 500, 500};

static bool touched;
static struct {
  avr_io_read_t read;
  avr_io_write_t write;
} handlers[MAX_IOs];

static uint8_t on_read(avr_t* avr, avr_io_addr_t address, void* param) {
  touched = true;
  return handlers[AVR_DATA_TO_IO(address)].read(avr, address, param);
}

static void on_write(avr_t* avr, avr_io_addr_t address, uint8_t value, void* param) {
  touched = true;
  handlers[AVR_DATA_TO_IO(address)].write(avr, address, value, param);
}

void idle_attach(void) {
  for (int io = 0; io < MAX_IOs; ++io) {
    if (io == AVR_DATA_TO_IO(R_SPL) || io == AVR_DATA_TO_IO(R_SPH)) continue;
    if ((handlers[io].read = avr->io[io].r.c)) avr->io[io].r.c = on_read;
    if ((handlers[io].write = avr->io[io].w.c)) avr->io[io].w.c = on_write;
  }
}

avr_cycle_count_t idle_next_event(avr_cycle_count_t end) {
  const avr_cycle_timer_slot_p timer = avr->cycle_timers.timer;
  return timer && timer->when < end ? timer->when : end;
}

void idle_skip(avr_cycle_count_t end) {
  static uint8_t ram[kLargestRam], flags[sizeof avr->sreg];
  avr_cycle_count_t event = idle_next_event(end);
  for (size_t window = 0; window < sizeof kWindows / sizeof *kWindows; ++window) {
    event = idle_next_event(event);  // an interrupt in the last window may have set a sooner one
    const avr_flashaddr_t pc = avr->pc;
    const avr_cycle_count_t start = avr->cycle;
    memcpy(ram, avr->data, avr->ramend + 1);
    memcpy(flags, avr->sreg, sizeof flags);
    touched = false;
    for (int left = kWindows[window]; left; --left) {
      if (!run_instructions(1) || avr->cycle >= event) return;
      if (avr->pc != pc || touched || avr->interrupt_state) continue;
      if (memcmp(flags, avr->sreg, sizeof flags) || memcmp(ram, avr->data, avr->ramend + 1))
        continue;
      const avr_cycle_count_t turn = avr->cycle - start;
      avr->cycle += (event - 1 - avr->cycle) / turn * turn;
      return;
    }
  }
}
