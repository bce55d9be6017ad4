"""What came of comparing a board with the reference."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from ik_codegen.kinematics.angles import Floats
from ik_codegen.kinematics.kinds import kind_of
from ik_codegen.kinematics.kinds.base import AXES
from ik_codegen.model.arm import Arm
from ik_codegen.program import protocol
from ik_codegen.verify.exercise import OF_PATHS, OF_PLAIN_SKETCH, Claim, MoveFinding
from ik_codegen.verify.judge import Finding, Outcome

_WORST_SHOWN = 5


class Evidence(StrEnum):
    PINS = "pins"
    BOARD = "board"  # its own word


@dataclass(frozen=True)
class Summary:
    targets: int
    agrees: int
    edge: int
    mismatch: int
    tool_error: float | None  # the worst, in mm
    joint_error: float | None
    pulse_error: float | None

    @classmethod
    def of(cls, findings: list[Finding]) -> "Summary":
        def worst(errors: Iterable[float | None]) -> float | None:
            return max((error for error in errors if error is not None), default=None)

        outcomes = Counter(one.outcome for one in findings)
        return cls(
            len(findings),
            outcomes[Outcome.AGREES],
            outcomes[Outcome.EDGE],
            outcomes[Outcome.MISMATCH],
            worst(one.tool_error for one in findings),
            worst(one.joint_error for one in findings),
            worst(one.pulse_error for one in findings),
        )


@dataclass(frozen=True)
class Report:
    arm: Arm
    tolerance: float  # mm
    groups: dict[str, list[Finding]]
    moves: list[MoveFinding] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)  # that are about no one target
    dry_run: list[MoveFinding] = field(default_factory=list)
    runtime: int | None = None  # the firmware's version, which a log does not tell
    notes: list[str] = field(default_factory=list)
    _shown: dict[Claim, Evidence] = field(default_factory=dict)

    def prove(self, evidence: Evidence, kept: list[MoveFinding], found: list[MoveFinding]) -> None:
        """Adds what was found to `moves` or `dry_run`. A tour that failed proves nothing."""
        kept += found
        if not any(one.problem for one in found):
            wiring = [Claim.WIRING, Claim.STEPS] * (evidence is Evidence.PINS)
            self._shown.update(dict.fromkeys([*wiring, *(one.claim for one in found)], evidence))

    @property
    def proof(self) -> dict[Claim, Evidence | None]:
        """What each claim rests on, if anything."""
        proof = {claim: self._shown.get(claim) for claim in Claim}
        if self.findings and not self.problems and not any(one.problem for one in self.findings):
            proof[Claim.ANSWERS] = Evidence.BOARD
        if not self.arm.gripper:
            del proof[Claim.GRIPS]
        if not self.arm.steppers:
            del proof[Claim.HOMING], proof[Claim.STEPS]
        if not self.arm.has_switches:
            del proof[Claim.SWITCHES]
        if self.arm.is_plain:
            return {claim: shown for claim, shown in proof.items() if claim in OF_PLAIN_SKETCH}
        return {
            claim: shown
            for claim, shown in proof.items()
            if self.arm.has_paths or claim not in OF_PATHS
        }

    @property
    def failed_moves(self) -> list[MoveFinding]:
        return [one for one in self.dry_run + self.moves if one.problem]

    @property
    def findings(self) -> list[Finding]:
        return [finding for group in self.groups.values() for finding in group]

    @property
    def passed(self) -> bool:
        return (
            bool(self.findings)
            and not self.problems
            and not any(one.problem for one in self.findings)
            and not self.failed_moves
        )

    def worst(self) -> list[Finding]:
        """Mismatches first, then by how far the tool is off."""
        ranked = sorted(self.findings, key=lambda one: (not one.problem, -(one.tool_error or 0)))
        return ranked[:_WORST_SHOWN]

    def tool_errors(self) -> tuple[Floats, Floats]:
        """The poses that the board solved, and how many mm off it was at each."""
        solved = [one for one in self.findings if one.tool_error is not None]
        kind = kind_of(self.arm)
        poses = kind.poses(len(solved))
        for pose, one in zip(poses, solved, strict=True):
            pose[[AXES.index(axis) for axis in one.line.target]] = list(one.line.target.values())
        return poses, np.array([one.tool_error for one in solved], dtype=float)

    def as_json(self) -> dict[str, object]:
        return {
            "passed": self.passed,
            "arm": self.arm.name,
            "fingerprint": self.arm.fingerprint,
            "tolerance": self.tolerance,
            **vars(Summary.of(self.findings)),
            "problems": self.problems,
            "groups": {name: vars(Summary.of(group)) for name, group in self.groups.items()},
            "worst": [
                {
                    "target": one.line.target,
                    "outcome": one.outcome,
                    "tool_error": one.tool_error,
                    "problem": one.problem or None,
                }
                for one in self.worst()
            ],
            "moves": [{**vars(one), "problem": one.problem or None} for one in self.moves],
            "dry_run": [{**vars(one), "problem": one.problem or None} for one in self.dry_run],
            "proof": {claim.name.lower(): evidence for claim, evidence in self.proof.items()},
            "runtime": self.runtime,
            "notes": self.notes,
        }


def target_of(finding: Finding) -> str:
    target = finding.line.target
    text = protocol.words("".join(target), list(target.values()))
    return text.replace("A", "A~") if finding.line.free else text
