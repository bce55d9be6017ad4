#include "kernels.h"

#include "tables.h"

namespace ik {
namespace {

IK_INLINE uint16_t sizeOf(Length length) { return length < 0 ? -length : length; }

IK_INLINE void lookUp(Angle angle, uint8_t& quadrant, uint16_t& cosine, uint16_t& sine) {
  const uint32_t halved = uint32_t(angle) >> 1;
  const uint16_t along = uint16_t(halved) >> 1;
  quadrant = halved >> 16;
  sine = interpolate(kSines, along);
  cosine = interpolate(kSines, along ^ 0x7FFF);
}

IK_INLINE Point byQuarters(Point point, uint8_t quarters) {
  if (quarters & 1) point = {Length(-point.y), point.x};
  return quarters & 2 ? Point{Length(-point.x), Length(-point.y)} : point;
}

}  // namespace

int32_t toFixed(float value) {
  const uint32_t bits = bitsOf(value);
  uint8_t exponent = uint16_t(bits >> 16) << 1 >> 8;
  // Twice the size, so that the last bit can round.
  uint32_t twice = (bits & 0x7FFFFF) | 0x800000;
  constexpr uint8_t kWhole = 127 + 22;
  if (exponent >= 127 + 28) return bits >> 31 ? -(1L << 28) : 1L << 28;
  if (exponent < 127 - 1) return 0;
  for (; exponent > kWhole; --exponent) twice <<= 1;
  for (; exponent < kWhole; ++exponent) twice >>= 1;
  const int32_t size = (twice + 1) >> 1;
  return bits >> 31 ? -size : size;
}

Angle toAngle(float value) { return scaledLong(value, kAnglesPerDegree * 8192, -13); }

IK_NOINLINE float toDegrees(Angle angle) { return angle * (1 / kAnglesPerDegree); }

Point minus(Point a, Point b) { return {minus(a.x, b.x), minus(a.y, b.y)}; }

int32_t squaredLength(Point point) { return squareOf(point.x) + squareOf(point.y); }

uint16_t root(uint32_t n) { return n ? squareRoot(n, kRoots) : 0; }

Angle slope(uint16_t rise, uint16_t run) {
  const bool steep = rise > run;
  const uint16_t part = steep ? run : rise;
  const uint16_t whole = steep ? rise : run;
  const uint16_t angle = part ? interpolate(kArctangents, ratio(part, whole, kReciprocals)) : 0;
  return steep ? kQuarterTurn - angle : Angle(angle);
}

Angle direction(Point point) {
  Angle angle = slope(sizeOf(point.y), sizeOf(point.x));
  if (point.x < 0) angle = kHalfTurn - angle;
  return point.y < 0 ? -angle : angle;
}

Rotation::Rotation(Angle angle) { lookUp(angle, quadrant, cosine, sine); }

Point polar(Length length, Angle angle) {
  uint8_t quadrant;
  uint16_t cosine, sine;
  lookUp(angle, quadrant, cosine, sine);
  const Length x = timesFraction(sizeOf(length), cosine), y = timesFraction(sizeOf(length), sine);
  return byQuarters({x, y}, length < 0 ? quadrant + 2 : quadrant);
}

IK_NOINLINE void extend(Point& point, Length length, Angle angle) {
  const Point step = polar(length, angle);
  point.x += step.x;
  point.y += step.y;
}

void turn(Length& a, Length& b, const Rotation& by) {
  const Point p = byQuarters({a, b}, by.quadrant);
  a = partOf(p.x, by.cosine) - partOf(p.y, by.sine);
  b = partOf(p.x, by.sine) + partOf(p.y, by.cosine);
}

}  // namespace ik
