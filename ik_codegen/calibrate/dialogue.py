"""A calibration, from fitting the horns to writing the arm file."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from ik_codegen.calibrate.bench import Bench
from ik_codegen.calibrate.change import change_from, consequences
from ik_codegen.calibrate.findings import Findings, fit_touches
from ik_codegen.calibrate.marks import Sheet
from ik_codegen.calibrate.parameters import Parameters
from ik_codegen.calibrate.poses import home_pose, is_seen_from_side
from ik_codegen.calibrate.posing import Finished, Halted, Posing
from ik_codegen.calibrate.practice import Eye
from ik_codegen.calibrate.record import Record
from ik_codegen.calibrate.revision import Revision
from ik_codegen.calibrate.screen import Picture, Prompt, Screen
from ik_codegen.calibrate.touching import Touching
from ik_codegen.model.arm import Arm
from ik_codegen.support.errors import RefusedError

_FRAME = "Left, right and ahead are as seen from behind the arm. Space stops it when it moves."


class Dialogue:
    """With a `sheet` it touches marks, after a rough step. Without, it goes by poses alone."""

    def __init__(
        self, record: Record, screen: Screen, eye: Eye, sheet: Sheet | None, servos: Sequence[int]
    ) -> None:
        self._record, self._screen, self._eye = record, screen, eye
        self._sheet, self._servos = sheet, servos
        self._start: Parameters | None = None

    def measure(self, bench: Bench) -> None:
        """Until all is done or the user finishes. The arm is then at home."""
        arm, screen = self._record.arm, self._screen
        posing = Posing(self._record, bench, screen, self._eye)
        by_marks = Parameters(arm).seen_joints if self._sheet else []
        screen.say(_FRAME)
        pose = "".join(f"\n  {words}" for words in home_pose(arm))
        text = f"The servos hold their home pulses. Fit any loose horns so that the arm has:{pose}"
        if arm.steppers:
            text = f"The arm is at home. It should have:{pose}"
        with suppress(Finished, Halted):
            keys = {"enter": "it stands like that", "q": "finish"}
            if screen.choose(Prompt(text, keys, home_picture(arm))) == "q":
                return
            for count, servo in enumerate(self._servos, 1):
                screen.say(f"\n{arm.parts[servo].name} ({count} of {len(self._servos)})", "bold")
                posing.measure(servo, rough=servo in by_marks, waits=not self._sheet)
            if self._sheet:
                screen.say("\nThe marks", "bold")
                screen.say("The tip backs off before each step, so that the gears' play is known.")
                touching = Touching(posing, self._sheet)
                self._start = touching.start
                touching.run()

    def review(self, question: str) -> Arm:
        """Shows the change and writes it if the user agrees. Gives the arm as its file then is."""
        record, screen = self._record, self._screen
        screen.say("")
        findings = self._fit() if record.touches else None
        if not record.revision.changes():
            record.discard()
            screen.say(f"There is nothing to change in {record.path}.")
            return record.arm
        new = show_change(record.revision, findings, screen.say)
        if verdict := self._eye.verdict(record.arm, new):
            screen.say(verdict)
        if not screen.agrees(question):
            record.discard()
            return record.arm
        arm = record.commit()
        screen.say(f"Wrote {record.path}.")
        return arm

    def _fit(self) -> Findings | None:
        record = self._record
        try:
            findings = fit_touches(record.arm, record.touches, self._start)
        except RefusedError as error:
            self._screen.say(f"The marks cannot be used: {error.cause}.", "red")
            return None
        record.set_fitted(change_from(findings))
        return findings


def home_picture(arm: Arm) -> Picture:
    return Picture(arm.home, from_side=is_seen_from_side(arm, 1))


def show_change(
    revision: Revision, findings: Findings | None, say: Callable[[str, str], None]
) -> Arm:
    """Gives the arm as it would be. `say` takes a text and its style."""
    for line in revision.changes():
        say(line, {"+": "green", "-": "red", "@": "dim"}.get(line[0], ""))
    new = revision.check()
    for line in (*consequences(revision.arm, new), *(findings.remarks() if findings else ())):
        say(line, "")
    if findings:
        for line in findings.warnings():
            say(line, "yellow")
        say(findings.summary(), "bold")
    return new
