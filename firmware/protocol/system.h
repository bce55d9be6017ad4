// The commands that start with '$', and telling them from G-code.
#pragma once

#include "words.h"

namespace ik {

// Whether the machine's state makes the line wait until the arm is at rest.
bool mustWait(const char* text);

// Whether later lines would go wrong without this one, which was refused for that reason.
bool isReliedOn(const char* text, Status refusal);

// Runs any line, given what came of parsing it as G-code into `words`.
Status runCommand(const char* text, Status parsed, Words& words);

}  // namespace ik
