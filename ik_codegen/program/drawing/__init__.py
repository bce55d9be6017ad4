"""From a user's file, an SVG or any plotter's G-code, to a program that this arm can draw."""

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from ik_codegen.kinematics.kinds import kind_of
from ik_codegen.kinematics.mover import Mover
from ik_codegen.kinematics.reference import Solver
from ik_codegen.kinematics.units import length_text
from ik_codegen.model.arm import Arm
from ik_codegen.model.status import NOT_IN_LEAN, USE_FULL
from ik_codegen.program.drawing.dialect import dialect_of
from ik_codegen.program.drawing.placing import Placement, hold_for, placed
from ik_codegen.program.drawing.room import Hold
from ik_codegen.program.drawing.strokes import Drawing
from ik_codegen.program.drawing.svg import is_svg, read_svg
from ik_codegen.program.drawing.translate import read_strokes, translated
from ik_codegen.program.drawing.writer import Writer
from ik_codegen.program.gcode import Program, read_program
from ik_codegen.support.errors import InputError, RefusedError

__all__ = ["Options", "Placement", "Prepared", "prepare", "prepare_file"]


@dataclass(frozen=True)
class Options:
    placement: Placement = field(default_factory=Placement)
    pen_down: str | None = None  # the state of a G-code file's pen that draws
    dwell: str | None = None  # the unit of its dwells: "s" or "ms"


@dataclass(frozen=True, kw_only=True)
class Prepared:
    program: Program
    is_drawing: bool = True  # and not a program that only moves, or works a gripper
    is_svg: bool = False
    conclusions: tuple[str, ...] = ()  # how the file was understood
    warnings: tuple[str, ...] = ()
    is_translated: bool = False


def prepare_file(arm: Arm, path: Path, options: Options) -> Prepared:
    return prepare(arm, read_program(path), str(path), options)


def prepare(arm: Arm, text: str, name: str, options: Options) -> Prepared:
    if is_svg(text):
        return _from_svg(arm, text, name, options)
    has_pen = bool(arm.gripper and arm.gripper.pen)
    flat = kind_of(arm).flat
    can_translate = has_pen or (flat and not arm.gripper)
    places = options.placement != Placement() or bool(options.pen_down and not can_translate)
    if not (places or can_translate):
        if options.dwell == "ms":
            raise InputError("--dwell is for drawings", "Give a place too, such as with --fit.")
        return Prepared(program=Program.of(text), is_drawing=False)

    must_draw, keeps_z = places or (has_pen and flat), not (places or flat)
    dialect = dialect_of(arm, text, must_draw, keeps_z, options.pen_down, options.dwell)
    conclusions: tuple[str, ...] = (dialect.conclusion,) if dialect.conclusion else ()
    program, warnings = Program.of(text), tuple[str, ...]()
    if places:
        drawing = read_strokes(arm, text, dialect, name)
        if not dialect.commands:
            raise InputError(f"{name} holds no commands", "Is it the right file?")
        if not len(drawing.points):
            raise RefusedError(f"{name} draws nothing", "Say which state draws with --pen-down.")
        mover, hold = _set_up(arm, options.placement)
        if options.placement.moves_drawing:
            drawing = placed(drawing, mover, hold, options.placement)
        writer = Writer(drawing, mover, hold)
        program, warnings = writer.program(), writer.warnings()
        conclusions += _of_paper(mover, hold)
    elif not dialect.is_ours:
        program = Program(partial(translated, arm, text, dialect), program.last_line)
    return Prepared(
        program=replace(program, commands=dialect.commands),
        is_drawing=must_draw or bool(conclusions),
        conclusions=conclusions,
        warnings=warnings,
        is_translated=not dialect.is_ours,
    )


def _from_svg(arm: Arm, text: str, name: str, options: Options) -> Prepared:
    from ik_codegen.program.drawing.order import ordered  # SciPy is slow to import

    if options.pen_down or options.dwell:
        raise InputError(f"{name} is an SVG", "--pen-down and --dwell are for G-code.")
    picture: Drawing = read_svg(text, name)
    mover, hold = _set_up(arm, options.placement)
    home = complex(*mover.place(mover.solver.home).pose[:2])
    drawing = ordered(placed(picture, mover, hold, options.placement), home)
    writer = Writer(drawing, mover, hold)
    return Prepared(
        program=writer.program(),
        is_svg=True,
        conclusions=_of_paper(mover, hold),
        warnings=(*picture.warnings, *writer.warnings()),
    )


def _set_up(arm: Arm, placement: Placement) -> tuple[Mover, Hold]:
    arm.require_runtime("a drawing")
    if not arm.has_paths:
        raise RefusedError(f"a drawing is made of lines, and {NOT_IN_LEAN}", USE_FULL)
    mover = Mover(Solver(arm))
    return mover, hold_for(mover, placement)


def _of_paper(mover: Mover, hold: Hold) -> tuple[str, ...]:
    arm, kind = mover.solver.arm, mover.kind
    if kind.flat:
        return ()
    z, lift = length_text(arm, hold.pose[2]), length_text(arm, hold.lift)
    pitch = "" if hold.free or "A" not in kind.layout.axes else f", at a pitch of {hold.pose[3]:g}°"
    return (f"the tool draws at Z {z}{pitch}, and lifts by {lift}",)
