// plain: moves the arm to a point. Lengths are in mm, and angles in degrees.
// This sketch is yours to edit, and `ik-codegen run` tells you whether it still solves correctly.
// Type one line at a time into the serial monitor, set to 115200 baud and Newline:
//   G0 X20 Y110: go there    $S=X20 Y110: only solve it    G28: go home    M3, M5: pen
#include <Servo.h>

const char GREETING[] = "[MSG:arm plain 939c7874]";  // tells ik-codegen which arm this is
const float UPPER_ARM = 80;                          // from the shoulder to the elbow
const float FOREARM = 70;                            // from the elbow to the tool
const float PEN_UP = 90, PEN_DOWN = 60;
const float SLACK = 0.01;  // a float is not exact, so a miss this small is forgiven

// Each list has an entry for each servo. The enum names their places, counting from 0.
enum { SHOULDER, ELBOW, JOINT_COUNT, PEN = JOINT_COUNT, SERVO_COUNT };
const char* const NAME[] = {"shoulder", "elbow", "pen"};
const int PIN[] = {3, 5, 6};
const float LOWEST[] = {0, -30, 0}, HIGHEST[] = {180, 150, 180};  // the limits
const float HOME[] = {45, 90, 90};
const float SPEEDS[] = {180, 180, 180};  // the fastest that each may turn, in degrees a second
// Angles that were measured, and the pulse in microseconds that turns the servo to each.
const float ANGLE[][2] = {{0, 180}, {-30, 150}, {0, 180}};
const float PULSE[][2] = {{544, 2400}, {544, 2400}, {544, 2400}};

// What can come of a move. The numbers are the error codes that the serial monitor shows.
enum Result { DONE, NOT_UNDERSTOOD = 20, TOO_FAR = 60, TOO_CLOSE, JOINT_LIMIT };
const char* const REASON[] = {"too far", "too close", "joint limit"};
Servo servos[SERVO_COUNT];
float now[SERVO_COUNT];  // where each one has been sent

// Whether the joints can take these angles. 350 is the same as -10, so whole turns come off first.
bool fitLimits(float angles[]) {
  for (int j = 0; j < JOINT_COUNT; j++) {
    float middle = (LOWEST[j] + HIGHEST[j]) / 2;
    angles[j] -= 360 * lround((angles[j] - middle) / 360);
    if (!(angles[j] > LOWEST[j] - SLACK && angles[j] < HIGHEST[j] + SLACK)) return false;
    angles[j] = constrain(angles[j], LOWEST[j], HIGHEST[j]);
  }
  return true;
}

// The links a and b make a triangle with the                               o  tool at (x, y)
// line d, which runs straight from the                       d     _.--'' /
// shoulder to the tool. All three sides                     _.--''       / b
// are known, so its angles follow.                   _.--''             /
//                                    shoulder  o-'---------------------o  elbow
//                                              alpha       a         gamma
Result solve(float x, float y, float angles[]) {
  float a = UPPER_ARM, b = FOREARM, d = hypot(x, y);
  if (d > a + b + SLACK) return TOO_FAR;
  if (d < fabs(a - b) - SLACK) return TOO_CLOSE;
  // The law of cosines, d² = a² + b² - 2ab cos(gamma), solved for gamma. acos() takes -1 to 1.
  float gamma = acos(constrain((a * a + b * b - d * d) / (2 * a * b), -1, 1));
  float alpha = atan2(b * sin(gamma), a - b * cos(gamma));  // how far a must aim to the side of d
  for (int side = 1; side >= -1; side -= 2) {  // the triangle as drawn, then its mirror image
    angles[SHOULDER] = degrees(atan2(y, x) - side * alpha);
    angles[ELBOW] = side * (180 - degrees(gamma));  // 0 is straight
    if (fitLimits(angles)) return DONE;
  }
  return JOINT_LIMIT;
}

// The pulse that turns a servo to an angle lies on the straight line between two measured points.
float pulseFor(int j, float angle) {
  float share = (angle - ANGLE[j][0]) / (ANGLE[j][1] - ANGLE[j][0]);
  return PULSE[j][0] + share * (PULSE[j][1] - PULSE[j][0]);
}

void turnServo(int j, float angle) { servos[j].writeMicroseconds(lround(pulseFor(j, angle))); }

// Moves the joints in steps of 20 ms, so that they start slowly, arrive together and stop gently.
Result glide(const float goal[]) {
  float seconds = 0;  // that the slowest joint needs at its full speed
  for (int j = 0; j < JOINT_COUNT; j++) seconds = fmax(seconds, fabs(goal[j] - now[j]) / SPEEDS[j]);
  long steps = ceil((seconds * PI / 2 + 0.08) / 0.02);  // more, to speed up and to brake
  for (long step = 1; step <= steps; step++) {
    float share = (1 - cos(PI * step / steps)) / 2;  // half a cosine wave, from 0 smoothly to 1
    for (int j = 0; j < JOINT_COUNT; j++) turnServo(j, now[j] + share * (goal[j] - now[j]));
    delay(20);
  }
  for (int j = 0; j < JOINT_COUNT; j++) now[j] = goal[j];
  return DONE;
}

Result movePen(float angle) {
  if (!(angle >= LOWEST[PEN] && angle <= HIGHEST[PEN])) return JOINT_LIMIT;
  float step = SPEEDS[PEN] * 0.02;
  while (fabs(angle - now[PEN]) > SLACK) {
    now[PEN] += constrain(angle - now[PEN], -step, step);
    turnServo(PEN, now[PEN]);
    delay(20);
  }
  return DONE;
}

// Solves, and prints the answer in the form that `ik-codegen verify` checks.
Result solveAndPrint(float x, float y, float angles[]) {
  Result result = solve(x, y, angles);
  Serial.print("[IK:X" + String(x, 3) + " Y" + String(y, 3) + " -> ");
  String pulses = "pulses=";
  for (int j = 0; result == DONE && j < JOINT_COUNT; j++) {
    Serial.print(String(NAME[j]) + "=" + String(angles[j], 3) + " ");
    pulses += (j == 0 ? "" : ",") + String(pulseFor(j, angles[j]), 1);
  }
  Serial.print(result == DONE ? pulses.c_str() : REASON[result - TOO_FAR]);
  Serial.println("]");
  return result;
}

Result moveTo(float x, float y) {
  float angles[JOINT_COUNT];
  Result result = solveAndPrint(x, y, angles);
  return result == DONE ? glide(angles) : result;
}

Result goHome() {
  movePen(PEN_UP);  // first, so that it draws nothing on the way
  return glide(HOME);
}

// What the arm does when it is switched on, unless a computer speaks first. Put your moves here.
void routine() {
  movePen(PEN_DOWN);
  moveTo(20, 120);
}

// The next two only read what is typed, and hold no maths. This one takes a word such as X40 off
// the front of the text, and gives its number. Anything else gives NAN: "not a number".
float takeWord(char*& text, char letter) {
  while (*text == ' ') text++;
  char* digits = text + 1;
  float value = *text == letter ? strtod(digits, &text) : NAN;
  return text > digits && fabs(value) < 1e6 ? value : NAN;
}

Result obey(String& line) {
  if (line == "G28") return goHome();
  if (line == "M3" || line == "M5") return movePen(line == "M3" ? PEN_DOWN : PEN_UP);
  bool moves = line.startsWith("G0 ");
  if (!moves && !line.startsWith("$S=")) return NOT_UNDERSTOOD;
  char* text = line.begin() + 3;
  float x = takeWord(text, 'X'), y = takeWord(text, 'Y'), angles[JOINT_COUNT];
  if (isnan(x + y) || *text) return NOT_UNDERSTOOD;
  return moves ? moveTo(x, y) : solveAndPrint(x, y, angles);
}

void setup() {
  Serial.begin(115200);
  Serial.setTimeout(0xFFFFFFFF);  // wait for the end of a line, however slowly it is typed
  Serial.println(GREETING);
  for (int j = 0; j < SERVO_COUNT; j++) {
    servos[j].attach(PIN[j], 500, 2500);
    turnServo(j, HOME[j]);  // it cannot tell where it is, so it jumps there
    now[j] = HOME[j];
  }
  delay(2000);  // for the servos to get there, and for a computer to speak
  if (!Serial.available()) routine();
}

void loop() {
  if (!Serial.available()) return;
  String line = Serial.readStringUntil('\n');
  line.trim();
  line.toUpperCase();
  if (line == "$I") Serial.println(GREETING);
  Result result = line == "$I" ? DONE : obey(line);
  Serial.println(result == DONE ? String("ok") : "error:" + String(result));
}
