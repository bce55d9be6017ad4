// Small steps of float arithmetic. On an AVR each operation takes about 20 bytes wherever it
// stands, so those that recur are written once.
#pragma once

#include "../flash.h"

namespace ik {

// Of a vector with that many parts.
float lengthOf(const float* vector, uint8_t count = 2);

// Adds the level `vector` to `sum`, turned and stretched as (1, 0) is onto (along, across).
void addTurned(float* sum, const float* vector, float along, float across);

void raiseTo(float& value, float least);
void lowerTo(float& value, float most);

// from + fraction · (to − from), for that many values.
void between(const float* from, const float* to, float fraction, uint8_t count, float* result);

// to − from, for that many values.
void subtract(const float* to, const float* from, uint8_t count, float* result);

}  // namespace ik
