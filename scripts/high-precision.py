#!/usr/bin/python3
"""Writes the high-precision values that the tests hold functions, likelihoods and derivatives to.

Each is computed with mpmath from its definition, at the double nearest to the argument, and differentiated by central
differences. It needs python3-mpmath, and takes about a minute.
"""
import csv
from collections.abc import Callable, Iterator
from typing import Any

from mpmath import mp

from sweeps import ROOT

Number = Any
Function = Callable[[Number], Number]
Model = Callable[..., Number]

DATA = ROOT / "tests" / "AcidSweep.Tests" / "Data"
DIGITS = 120
# A third difference loses three times the step's digits, and is off by the step's square.
RELATIVE_STEP = "1e-24"
# Collocation of this size is good to 1e-14 at the rates below: see `checked`.
COLLOCATION_SIZE = 40
# Ties, and gaps from far below to far above the models' times.
EVENTS = [0, 0.05, 0.05, 0.0500001, 0.12, 0.3, 2, 2.5, 40, 41]

NEAR_ZERO = [sign * size for size in (1e-20, 1e-9, 1e-4, 0.01, 0.05, 0.099, 0.2499) for sign in (1, -1)]
FARTHER = [0.2501, -0.2501, 0.7, -0.7]
POSITIVE = [1e-90, 1e-12, 0.3, 1 - 1e-12, 1 + 1e-12, 2, 1e90]
ELEMENTARY: dict[str, tuple[Function, list[float]]] = {
    "exp": (mp.exp, [*NEAR_ZERO, *FARTHER, 690, -690]),
    "expm1": (mp.expm1, [*NEAR_ZERO, *FARTHER, 30, -30]),
    "exp_ratio": (lambda x: mp.expm1(x) / x, NEAR_ZERO),
    "log": (mp.log, POSITIVE),
    "log1p": (mp.log1p, [*NEAR_ZERO, *FARTHER, -1 + 1e-12, 1e12]),
    "sqrt": (mp.sqrt, POSITIVE),
    "phi": (lambda x: x * mp.log(x), POSITIVE),
    "sin": (mp.sin, [1e-20, -1e-9, 0.7, 3.141592653589793, 1e6]),
    "cos": (mp.cos, [1e-20, -1e-9, 0.7, 1.5707963267948966, 1e6]),
    "x^2.5": (lambda x: x ** mp.mpf(2.5), POSITIVE),
    "2^x": (lambda x: 2 ** x, [1e-20, -1e-9, 0.7, 40]),
    "tan": (mp.tan, [1e-20, -1e-9, 0.7, 1.5707963, 1e6]),
    "asin": (mp.asin, [*NEAR_ZERO, *FARTHER, 1 - 1e-12]),
    "acos": (mp.acos, [*NEAR_ZERO, *FARTHER, 1 - 1e-12, -1 + 1e-12]),
    "atan": (mp.atan, [*NEAR_ZERO, 2, -30, 1e12]),
    "atan2(x;-2)": (lambda x: mp.atan2(x, -2), [1e-20, -1e-9, 0.3, -5, 1e12]),
    "atan2(3;x)": (lambda x: mp.atan2(3, x), [1e-9, -0.3, 3, -7, 1e12]),
    "sinh": (mp.sinh, [*NEAR_ZERO, *FARTHER, 690]),
    "cosh": (mp.cosh, [*NEAR_ZERO, *FARTHER, -690]),
    "tanh": (mp.tanh, [*NEAR_ZERO, 2, 20, -40]),
    "log10": (mp.log10, POSITIVE),
    "log2": (lambda x: mp.log(x, 2), POSITIVE),
    "erf": (mp.erf, [*NEAR_ZERO, 0.4999, 0.5, -0.9, 1.25, 2, -3.5, 5, 7]),
}


def derivatives(function: Function, x: float) -> list[Number]:
    """The value and the first three derivatives."""
    step = abs(mp.mpf(x)) * mp.mpf(RELATIVE_STEP)
    far_left, left, middle, right, far_right = (function(x + k * step) for k in range(-2, 3))
    return [
        middle,
        (right - left) / (2 * step),
        (right - 2 * middle + left) / step ** 2,
        (far_right - 2 * right + 2 * left - far_left) / (2 * step ** 3),
    ]


def roots(k_on: Number, k_off: Number) -> tuple[Number, Number]:
    """Those of the telegraph filter's drift, at gain 1."""
    total = 1 + k_on + k_off
    gap = mp.sqrt(total ** 2 - 4 * k_on)
    return (total - gap) / 2, (total + gap) / 2


def telegraph_rate(k_on: Number, k_off: Number) -> Number:
    """The integral of docs/mathematics.md, as a hypergeometric function."""
    low, high = roots(k_on, k_off)
    power = low / (high - low)
    a = low * (high - 1)
    b = high * (1 - low)
    integral = mp.hyp2f1(1, power + 1, power + 2, -b / a) / (a * (power + 1))
    return k_on * k_off / (k_on + k_off) * integral


def collocate(k_on: Number, k_off: Number, dark: Number, size: int) -> Number:
    """Solves Lv = r - c with powers of ln(p + dark / 4), which the precision makes harmless."""
    low = roots(k_on, k_off)[0]
    shift = dark / 4
    bottom, top = mp.log(low + shift), mp.log(1 + shift)
    matrix = mp.matrix(size, size)
    reward = mp.matrix(size, 1)
    for node in range(size):
        x = (bottom + top) / 2 + (top - bottom) / 2 * mp.cospi(mp.mpf(node) / (size - 1))
        p = mp.exp(x) - shift
        rate = dark + p
        drift = (k_on - (1 + k_on + k_off) * p + p * p) / (p + shift)
        after = mp.log(p * (dark + 1) / rate + shift)
        matrix[node, 0] = 1
        for j in range(1, size):
            matrix[node, j] = drift * j * x ** (j - 1) + rate * (after ** j - x ** j)
        reward[node] = p * (dark + 1) * mp.log((dark + 1) / rate) + (1 - p) * dark * mp.log(dark / rate)
    return mp.lu_solve(matrix, reward)[0]


def dark_current_rate(k_on: Number, k_off: Number, dark: Number) -> Number:
    return collocate(k_on, k_off, dark, COLLOCATION_SIZE)


def checked(point: dict[str, float]) -> dict[str, float]:
    """A point with dark current, at which a smaller size gives the same rate."""
    values = {name: mp.mpf(value) for name, value in point.items()}
    smaller = collocate(**values, size=COLLOCATION_SIZE - 4)
    if abs(smaller / dark_current_rate(**values) - 1) > 1e-14:
        raise SystemExit(f"collocation has not converged at {point}")
    return point


def gaps() -> list[Number]:
    return [mp.mpf(later) - mp.mpf(earlier) for earlier, later in zip(EVENTS, EVENTS[1:])]


def hawkes_likelihood(base: Number, jump: Number, decay: Number) -> Number:
    """The logarithms of the intensities before the events, less the intensity's integral."""
    total = 0
    excess = jump
    for gap in gaps():
        total -= base * gap - excess * mp.expm1(-decay * gap) / decay
        excess *= mp.exp(-decay * gap)
        total += mp.log(base + excess)
        excess += jump
    return total


def linear_filter_likelihood(mean: Number, variance: Number, relaxation: Number) -> Number:
    decay = mp.sqrt(relaxation ** 2 + 2 * relaxation * variance / mean)
    return hawkes_likelihood(mean * relaxation / decay, decay - relaxation, decay)


def cycle_likelihood(rates: list[Number], intensities: list[Number]) -> Number:
    """Of a chain that passes through its states in turn, by matrix exponentials."""
    size = len(rates)
    emission = mp.diag(intensities)
    silent = -emission
    for state, rate in enumerate(rates):
        silent[state, state] -= rate
        silent[state, (state + 1) % size] += rate
    weights = mp.matrix([[1 / rate for rate in rates]]) * emission
    first = sum(weights)
    for gap in gaps():
        weights = weights * mp.expm(silent * gap) * emission
    return mp.log(sum(weights) / first)


def telegraph_likelihood(k_on: Number, k_off: Number, dark: Number) -> Number:
    return cycle_likelihood([k_on, k_off], [dark, dark + 1])


def donsoff_likelihood(k_on: Number, k_off: Number, dark: Number) -> Number:
    return cycle_likelihood([k_on, 2 * k_off, 2 * k_off], [dark, dark + 1, dark + 1])


def cases() -> Iterator[tuple[str, str, Model, dict[str, float]]]:
    """A model's name, an output, its function and a point."""
    merging = [(1, 10.0 ** -digits) for digits in (1, 2, 3, 4, 5, 6, 9)] + [(0.999, 1e-7), (1.02, 1e-5), (0.7, 1e-4)]
    # The series has a pole where the power in its integrand is whole, which these are near.
    poles = [(0.5, 1e-6), (0.6666667, 1e-8)]
    for k_on, k_off in merging + poles + [(1e-6, 1e-6), (1e-5, 30), (0.1, 0.3), (300, 0.01), (100, 200)]:
        yield "telegraph", "information_rate", telegraph_rate, {"k_on": k_on, "k_off": k_off}
    for k_on, k_off, dark in [(0.3, 0.2, 0.3), (2, 5, 1e-4), (1, 1e-4, 0.1), (0.5, 1, 20)]:
        yield "telegraph", "information_rate", dark_current_rate, checked({"k_on": k_on, "k_off": k_off, "dark": dark})
    for base, jump, decay in [(1, 0.5, 1), (1, 1e-9, 2), (1e-7, 0.999, 1), (2, 0.005, 0.01), (0.1, 50, 300)]:
        yield "hawkes", "log_likelihood", hawkes_likelihood, {"base": base, "jump": jump, "decay": decay}
    for mean, variance, relaxation in [(2, 1, 0.5), (1, 1e-3, 0.02)]:
        point = {"mean": mean, "variance": variance, "relaxation": relaxation}
        yield "linear-filter", "log_likelihood", linear_filter_likelihood, point
    for k_on, k_off, dark in [(0.3, 0.2, 0.3), (1, 1e-6, 1e-3), (1e-4, 1e-4, 0.01), (40, 70, 0.1)]:
        point = {"k_on": k_on, "k_off": k_off, "dark": dark}
        yield "telegraph", "log_likelihood", telegraph_likelihood, point
        yield "donsoff", "log_likelihood", donsoff_likelihood, point


def along(model: Model, point: dict[str, float], name: str) -> Function:
    """The model as a function of one parameter."""
    return lambda x: model(**{key: x if key == name else mp.mpf(value) for key, value in point.items()})


def write(name: str, header: list[str], rows: list[tuple[list[object], list[Number]]]) -> None:
    with open(DATA / name, "w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow([*header, "value", "first", "second", "third"])
        writer.writerows([*labels, *(mp.nstr(number, 18) for number in numbers)] for labels, numbers in rows)


def main() -> None:
    mp.dps = 2 * DIGITS
    write("elementary.csv", ["function", "x"], [
        ([name, x], derivatives(function, x)) for name, (function, points) in ELEMENTARY.items() for x in points
    ])
    mp.dps = DIGITS
    write("high-precision.csv", ["model", "output", "parameters", "wrt"], [
        (
            [name, output, " ".join(f"{key}={value}" for key, value in point.items()), wrt],
            derivatives(along(model, point, wrt), point[wrt]),
        )
        for name, output, model, point in cases()
        for wrt in point
    ])
    (DATA / "high-precision-events.txt").write_text("".join(f"{time}\n" for time in EVENTS), encoding="utf-8")


if __name__ == "__main__":
    main()
