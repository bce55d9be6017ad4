#include "reals.h"

#include <math.h>

namespace ik {

IK_NOINLINE float lengthOf(const float* vector, uint8_t count) {
  float squared = 0;
  for (; count; --count, ++vector) squared += *vector * *vector;
  return sqrtf(squared);
}

IK_NOINLINE void addTurned(float* sum, const float* vector, float along, float across) {
  for (uint8_t i = 0; i < 2; ++i) {
    across = -across;
    *sum++ += vector[i] * along + vector[1 - i] * across;
  }
}

IK_NOINLINE void raiseTo(float& value, float least) { value = fmaxf(least, value); }
IK_NOINLINE void lowerTo(float& value, float most) { value = fminf(most, value); }

IK_NOINLINE void between(const float* from, const float* to, float fraction, uint8_t count,
                         float* result) {
  for (; count; --count, ++from, ++to) *result++ = *from + fraction * (*to - *from);
}

IK_NOINLINE void subtract(const float* to, const float* from, uint8_t count, float* result) {
  while (count--) *result++ = *to++ - *from++;
}

}  // namespace ik
