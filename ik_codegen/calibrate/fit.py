"""Fits an arm to touched marks: by least squares, with the file's values as a prior."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from ik_codegen.calibrate.evidence import Flags, Posterior, Regression
from ik_codegen.calibrate.parameters import Parameters
from ik_codegen.calibrate.servos import with_tables
from ik_codegen.calibrate.tables import mirrored
from ik_codegen.calibrate.touches import Touch, places_of
from ik_codegen.kinematics.angles import Floats

_FALSE_MINIMUM = 0.02  # of reach: a larger miss may be one
_FAR = 3  # spreads from the file
_RANDOM_STARTS = 16
_NOISE_STAGES = (12.0, 2.0)  # in usual misses of a touch: first as far off as a file usually is
_WRONG_TOUCH_ODDS = math.log(1 / 30)
_LEAST_WRONG = 0.007  # of reach
_OPTIONAL_ODDS = {"bow": -1.5, "backlash": -1.0}  # logarithms, before the touches are seen
_OTHER_ODDS = -3.5
_REVERSED_ODDS = -4.0


@dataclass(frozen=True)
class Fit:
    """Lengths are root-mean-square misses in mm."""

    parameters: Parameters
    errors: Floats
    fitted: Flags  # by parameter
    doubt: Floats  # by parameter: what is left of its spread, from 0 to 1
    covariance: Floats  # cautious: as if every optional parameter were there
    kept: Flags  # by touch
    misses: Floats  # by touch
    expected: float  # at new points
    dilution: float  # the fit's own error over the workspace, in misses of one touch
    likelihood: float = 0.0  # its logarithm, for comparing fits of the same touches

    @property
    def after(self) -> float:
        return rms(self.misses[self.kept])

    @property
    def turns_back(self) -> bool:
        """Whether it has a servo go against its table."""
        return bool((self.parameters.term(self.errors, "gain") <= -1).any())

    def uncertainty(self, pulses: Floats) -> Floats:
        """The standard deviation of the tip's place on each axis, for rows of pulses."""
        slopes = self.parameters.slopes(self.errors, pulses, 1.0)
        return np.asarray(np.sqrt(np.einsum("rap,pq,raq->ra", slopes, self.covariance, slopes)))


def rms(lengths: Floats) -> float:
    return float(np.sqrt(np.mean(lengths**2))) if len(lengths) else 0.0


def fewest_touches(parameters: Parameters) -> int:
    """Two more than would fix every parameter, so that they can be checked."""
    unknowns = np.count_nonzero(parameters.visible & ~parameters.optional)
    return math.ceil(int(unknowns) / parameters.tip.axes) + 2


def unfitted(parameters: Parameters) -> Fit:
    """Before any touch."""
    none, spreads = np.zeros(0), parameters.spreads * parameters.visible
    zeros = np.zeros(len(spreads))
    return Fit(
        parameters, zeros, zeros > 0, zeros + 1, np.diag(spreads**2), none > 0, none, 0, math.inf
    )


def fit(parameters: Parameters, touches: Sequence[Touch]) -> Fit:
    """From the file's values, which must have each servo the right way round."""
    if not touches:
        return unfitted(parameters)
    problem = _Problem(parameters, touches)
    problem.approach_robustly()
    return problem.finish()


def search(parameters: Parameters, touches: Sequence[Touch]) -> Fit:
    """For a file that may be far off. A servo that it has reversed is put right in `parameters`."""
    reach, joints = parameters.tip.kind.reach, parameters.seen_joints
    best = fit(parameters, touches)

    def merit(one: Fit) -> float:
        """A mirrored arm can put its tip in the same places, so the nearest to the file wins."""
        reversals = (one.parameters.rising != parameters.rising).sum()
        beyond = np.maximum(abs(one.errors) / one.parameters.spreads - _FAR, 0).sum()
        return -math.inf if one.turns_back else one.likelihood + _REVERSED_ODDS * reversals - beyond

    def consider(problem: _Problem) -> Fit:
        problem.approach_robustly()
        if np.median(problem.misses()) > _FALSE_MINIMUM * reach:
            return best
        return max(best, problem.finish(), key=merit)

    choices, random = [parameters], np.random.default_rng(0)
    servos = [joint for joint in joints if not parameters.is_stepper[joint]]
    for chosen in itertools.product((False, True), repeat=len(servos)):
        is_near = (abs(best.errors) < _FAR * best.parameters.spreads).all()
        if is_near and best.after < _FALSE_MINIMUM * reach:
            return best
        if any(chosen):
            reversed_ = itertools.compress(servos, chosen)
            tables = {joint: mirrored(parameters.servos[joint].table) for joint in reversed_}
            choices.append(Parameters(with_tables(parameters.arm, tables)))
            best = consider(_Problem(choices[-1], touches))
    for choice in itertools.islice(itertools.cycle(choices), _RANDOM_STARTS):
        if best.after < _FALSE_MINIMUM * reach and not best.turns_back:
            break
        problem = _Problem(choice, touches)
        zeros = random.uniform(-120, 120, len(joints))
        problem.errors[joints] = zeros * choice.tip.servo_degree[joints]
        best = consider(problem)
    return best


class _Problem:
    def __init__(self, parameters: Parameters, touches: Sequence[Touch]) -> None:
        self.parameters = parameters
        self.points = np.array([touch.point for touch in touches])
        self.pulses = np.array([touch.pulses for touch in touches])
        self.approach = np.array([touch.approach for touch in touches], dtype=float)
        self.places = np.array(places_of(touches, parameters.same_pose))
        self.errors = np.zeros(len(parameters.all))
        self.spreads = parameters.spreads
        self.kept = np.full(len(touches), True)
        both_sides = (self.approach.max(axis=0) > 0) & (self.approach.min(axis=0) < 0)
        both_sides &= not parameters.arm.is_plain  # which could not take backlash up
        shown = [one.key != "backlash" or both_sides[one.index] for one in parameters.all]
        self.possible = parameters.visible & np.array(shown)
        self.scatter = parameters.scatter(self.errors, self.pulses)

    def misses(self) -> Floats:
        return np.asarray(np.linalg.norm(self._gaps(self.errors), axis=1))

    def approach_robustly(self) -> None:
        """A wrong touch then pulls on the result very little."""
        basic = self.possible & ~self.parameters.optional
        for noise in _NOISE_STAGES:
            self._optimise(basic, noise, "cauchy")
            self.scatter = self.parameters.scatter(self.errors, self.pulses)

    def finish(self) -> Fit:
        for _ in range(2):
            # What has proved to be far from the file is not held to it.
            far = abs(self.errors) > _FAR * self.parameters.spreads
            self.spreads = np.where(far, abs(self.errors), self.parameters.spreads)
            regression = self._linearised()
            self.kept, likelihood = self._right_touches(regression)
            fitted, posterior = self._needed_parameters(regression)
            self._optimise(fitted, posterior.noise)
        regression = self._linearised()
        posterior = regression.solve(self.kept, fitted)
        cautious = regression.solve(self.kept, self.parameters.visible, least_noise=1)
        usual = regression.solve(self.kept, self.possible & ~self.parameters.optional, 1)
        usual = replace(usual, covariance=usual.covariance / usual.noise**2)
        return Fit(
            self.parameters,
            self.errors,
            fitted,
            np.sqrt(np.diag(posterior.covariance)),
            cautious.covariance * np.outer(self.spreads, self.spreads),
            self.kept,
            self.misses(),
            self._expected(regression, posterior),
            math.sqrt(self._over_workspace(usual) / (self.scatter**2).sum(axis=(1, 2)).mean()),
            likelihood,
        )

    def _gaps(self, errors: Floats) -> Floats:
        return np.asarray(self.points - self.parameters.points(errors, self.pulses, self.approach))

    def _whitened(self, columns: Floats) -> Floats:
        return np.asarray(np.linalg.solve(self.scatter, columns))

    def _slopes(self, errors: Floats) -> Floats:
        slopes = self.parameters.slopes(errors, self.pulses, self.approach)
        return self._whitened(slopes * self.spreads)

    def _optimise(self, fitted: Flags, noise: float, loss: str = "linear") -> None:
        to_errors = np.diag(self.spreads)[:, fitted]

        def residuals(x: Floats) -> Floats:
            gaps = self._whitened(self._gaps(to_errors @ x)[..., None])
            return np.append(gaps[self.kept] / -noise, x)

        def jacobian(x: Floats) -> Floats:
            slopes = self._slopes(to_errors @ x)[self.kept][..., fitted].reshape(-1, len(x))
            return np.vstack([slopes / noise, np.eye(len(x))])

        start = (self.errors / self.spreads)[fitted]
        tolerance = 1e-6 if loss == "linear" else 1e-3
        found = least_squares(residuals, start, jacobian, loss=loss, ftol=tolerance, max_nfev=60)
        self.errors = to_errors @ found.x

    def _linearised(self) -> Regression:
        slopes = self._slopes(self.errors)
        gaps = self._whitened(self._gaps(self.errors)[..., None])[..., 0]
        return Regression(slopes, gaps + slopes @ (self.errors / self.spreads))

    def _in_mm(self, whitened: Floats, touches: Flags | slice = slice(None)) -> Floats:
        return np.asarray(np.linalg.norm(self.scatter[touches] @ whitened[..., None], axis=(1, 2)))

    def _right_touches(self, regression: Regression) -> tuple[Flags, float]:
        """The likeliest choice of them, and its likelihood."""
        count, reach = len(self.points), self.parameters.tip.kind.reach
        axes, log_scatter = self.parameters.tip.axes, np.linalg.slogdet(self.scatter)[1]

        def likelihood(kept: Flags) -> float:
            posterior = regression.solve(kept, self.possible)
            wrong = self._in_mm(regression.misses(posterior))[~kept]
            if (wrong < _LEAST_WRONG * reach).any():
                return -math.inf
            # A wrong touch is as likely to be 2 to 4 mm off as 20 to 40, in any direction.
            density = 1 / (math.log(1 / _LEAST_WRONG) * 2 * (axes - 1) * math.pi * wrong**axes)
            of_wrong = (np.log(density) + _WRONG_TOUCH_ODDS).sum()
            return float(posterior.log_evidence - log_scatter[kept].sum() + of_wrong)

        ranks = np.argsort(np.argsort(-self.misses()))
        most = max(min(count // 4, count - fewest_touches(self.parameters) + 1), 0)
        choices = [ranks >= left_out for left_out in range(most + 1)]
        # A mark that the fit leans on pulls it along, and so need not have the largest miss.
        best = max(choices, key=likelihood)
        choices += [best & (ranks != rank) for rank in range(count) if (~best).sum() < most]
        best = max(choices, key=likelihood)
        return best, likelihood(best)

    def _needed_parameters(self, regression: Regression) -> tuple[Flags, Posterior]:
        """Starts with all, and drops each optional one that the evidence is against."""
        all_ = self.parameters.all
        odds = np.array([_OPTIONAL_ODDS.get(one.key, _OTHER_ODDS) * one.optional for one in all_])

        def likelihood(fitted: Flags) -> float:
            return regression.solve(self.kept, fitted).log_evidence + float(odds[fitted].sum())

        fitted = self.possible
        while True:
            droppable = np.flatnonzero(fitted & self.parameters.optional)
            fewer = [fitted & (np.arange(len(all_)) != one) for one in droppable]
            if (best := max([fitted, *fewer], key=likelihood)) is fitted:
                return fitted, regression.solve(self.kept, fitted)
            fitted = best

    def _expected(self, regression: Regression, posterior: Posterior) -> float:
        """Leave-one-out, and more where the workspace is further from the marks than they are
        from each other."""
        groups = [self.kept & (self.places == place) for place in set(self.places[self.kept])]
        misses, covariances = (
            one[self.kept] for one in regression.cross_validate(posterior, groups)
        )
        scatter = self.scatter[self.kept]
        at_marks = np.einsum("rab,rbc,rac->r", scatter, covariances, scatter).mean()
        beyond = max(self._over_workspace(posterior) - at_marks, 0)
        return math.sqrt(rms(self._in_mm(misses, self.kept)) ** 2 + beyond)

    def _over_workspace(self, posterior: Posterior) -> float:
        """The mean square of the fit's own error."""
        pulses = self.parameters.pulses_of(self.parameters.workspace)
        slopes = self.parameters.slopes(self.errors, pulses) * self.spreads
        return float(((slopes @ posterior.covariance) * slopes).sum() / len(pulses))
