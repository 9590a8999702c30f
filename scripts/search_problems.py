"""The problems of benchmark-search.py. Run with a suite's name, it is the model that AcidSweep calls.

Each function has its least value, 0, at the origin. A case shifts and rotates it at random, within a box of ±5. The
functions are those of Hansen et al., "Real-parameter black-box optimization benchmarking" (2009), of Moré, Garbow and
Hillstrom, "Testing unconstrained optimization software" (1981), and of Jamil and Yang, "A literature survey of
benchmark functions for global optimization problems" (2013).
"""
import json
import random
import sys
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Function = Callable[[Vector], float]

BOUND = 5
LARGEST_SHIFT = 3

# The values behind the choices of the mixed suite. Each case deals them in another order.
CHOICES = {"a": -4, "b": -2, "c": 0, "d": 2, "e": 4}

# A case's values are scaled to rise by 1 from the optimum to the start, or to a typical point of the box.
OFFSET = 0.1
PRINTED_DIGITS = 6
NOISE = 1e-5

LOCAL_SUITES = ("smooth", "rounded", "noisy")
GLOBAL_SUITES = ("continuous", "mixed")


def ramp(z: Vector) -> Vector:
    return np.linspace(0, 1, len(z))


def sphere(z: Vector) -> float:
    return float(z @ z)


def ellipsoid(z: Vector) -> float:
    return float(1e4 ** ramp(z) @ z**2)


def cigar(z: Vector) -> float:
    return float(z[0] ** 2 + 1e3 * sphere(z[1:]))


def discus(z: Vector) -> float:
    return float(1e3 * z[0] ** 2 + sphere(z[1:]))


def different_powers(z: Vector) -> float:
    return float(np.sum(np.abs(z) ** (2 + 4 * ramp(z))))


def rosenbrock(z: Vector) -> float:
    x = z / 2 + 1
    return 100 * sphere(x[1:] - x[:-1] ** 2) + sphere(x[:-1] - 1)


def zakharov(z: Vector) -> float:
    moment = float(np.arange(1, len(z) + 1) @ z) / 2
    return sphere(z) + moment**2 + moment**4


def schwefel_sums(z: Vector) -> float:
    return sphere(np.cumsum(z))


def powell_singular(z: Vector) -> float:
    a, b, c, d = z.reshape(-1, 4).T
    return sphere(a + 10 * b) + 5 * sphere(c - d) + sphere((b - 2 * c) ** 2) + 10 * sphere((a - d) ** 2)


def wood(z: Vector) -> float:
    a, b, c, d = z.reshape(-1, 4).T / 2 + 1
    valleys = 100 * sphere(b - a**2) + sphere(1 - a) + 90 * sphere(d - c**2) + sphere(1 - c)
    return valleys + 10 * sphere(b + d - 2) + sphere(b - d) / 10


def beale(z: Vector) -> float:
    x, y = z[0] / 2 + 3, z[1] / 8 + 0.5
    return float(sum((c - x * (1 - y**power)) ** 2 for power, c in ((1, 1.5), (2, 2.25), (3, 2.625))))


def dixon_price(z: Vector) -> float:
    rank = np.arange(1, len(z) + 1)
    x = z / 8 + 2.0 ** (2.0 ** (1 - rank) - 1)
    return float((x[0] - 1) ** 2 + rank[1:] @ (2 * x[1:] ** 2 - x[:-1]) ** 2)


def variably_dimensioned(z: Vector) -> float:
    moment = float(np.arange(1, len(z) + 1) @ z) / 5
    return sphere(z / 5) + moment**2 + moment**4


def exponential_sum(z: Vector) -> float:
    return float(np.arange(1, len(z) + 1) @ (np.exp(z) - z - 1))


def sharp_ridge(z: Vector) -> float:
    return float(z[0] ** 2 + 10 * np.sqrt(sphere(z[1:])))


def absolute_sum(z: Vector) -> float:
    return float(np.sum(np.abs(z)))


def rastrigin(z: Vector) -> float:
    return float(np.sum(z**2 + 10 - 10 * np.cos(2 * np.pi * z)))


def ackley(z: Vector) -> float:
    x = 3 * z
    return float(20 + np.e - 20 * np.exp(-0.2 * np.sqrt(np.mean(x**2))) - np.exp(np.mean(np.cos(2 * np.pi * x))))


def griewank(z: Vector) -> float:
    x = 20 * z
    return float(1 + sphere(x) / 4000 - np.prod(np.cos(x / np.sqrt(np.arange(1, len(z) + 1)))))


def levy(z: Vector) -> float:
    w = 1 + z / 2
    inner = (w[:-1] - 1) ** 2 @ (1 + 10 * np.sin(np.pi * w[:-1] + 1) ** 2)
    return float(np.sin(np.pi * w[0]) ** 2 + inner + (w[-1] - 1) ** 2 * (1 + np.sin(2 * np.pi * w[-1]) ** 2))


def styblinski_tang(z: Vector) -> float:
    x = z - 2.903534027771177
    return float(np.sum((x**4 - 16 * x**2 + 5 * x) / 2 + 39.16616570377141))


def schaffer_f7(z: Vector) -> float:
    radii = np.sqrt(z[:-1] ** 2 + z[1:] ** 2)
    return float(np.mean(np.sqrt(radii) * (1 + np.sin(50 * radii**0.2) ** 2)) ** 2)


def bohachevsky(z: Vector) -> float:
    x, y = z[:-1], z[1:]
    return float(np.sum(x**2 + 2 * y**2 - 0.3 * np.cos(3 * np.pi * x) - 0.4 * np.cos(4 * np.pi * y) + 0.7))


def salomon(z: Vector) -> float:
    radius = np.sqrt(sphere(z))
    return float(1 - np.cos(2 * np.pi * radius) + radius / 10)


def six_hump_camel(z: Vector) -> float:
    x, y = z[0] / 2 + 0.08984201368301331, z[1] / 2 - 0.7126564032704135
    return float((4 - 2.1 * x**2 + x**4 / 3) * x**2 + x * y + (4 * y**2 - 4) * y**2 + 1.0316284534898774)


def goldstein_price(z: Vector) -> float:
    x, y = z[0] / 3, z[1] / 3 - 1
    first = 1 + (x + y + 1) ** 2 * (19 - 14 * x + 3 * x**2 - 14 * y + 6 * x * y + 3 * y**2)
    second = 30 + (2 * x - 3 * y) ** 2 * (18 - 32 * x + 12 * x**2 + 48 * y - 36 * x * y + 27 * y**2)
    return float(np.log(first * second / 3))


def step_ellipsoid(z: Vector) -> float:
    return float(100 ** ramp(z) @ np.round(2 * z) ** 2)


# Each function, with the numbers of variables in which it is posed.
LOCAL_PROBLEMS: dict[Function, tuple[int, ...]] = {
    sphere: (2, 8, 20),
    ellipsoid: (2, 5, 12),
    cigar: (3, 8, 20),
    discus: (3, 5, 12),
    different_powers: (2, 5, 12),
    rosenbrock: (2, 3, 8),
    zakharov: (2, 4, 12),
    schwefel_sums: (3, 8, 20),
    powell_singular: (4, 8, 12),
    wood: (4, 8),
    beale: (2,),
    dixon_price: (2, 4, 8),
    variably_dimensioned: (3, 5, 12),
    exponential_sum: (2, 5, 20),
    sharp_ridge: (2, 3, 5),
    absolute_sum: (2, 3, 4),
}
GLOBAL_PROBLEMS: dict[Function, tuple[int, ...]] = {
    sphere: (2, 8, 20),
    ellipsoid: (3, 5, 12),
    different_powers: (2, 5, 12),
    rosenbrock: (2, 4, 8),
    zakharov: (3, 8),
    sharp_ridge: (2, 4, 8),
    step_ellipsoid: (2, 5, 8),
    rastrigin: (2, 3, 5),
    ackley: (2, 5, 12),
    griewank: (2, 5, 20),
    levy: (2, 4, 8),
    styblinski_tang: (2, 3, 5),
    schaffer_f7: (2, 4, 8),
    bohachevsky: (2, 4, 12),
    salomon: (3,),
    six_hump_camel: (2,),
    goldstein_price: (2,),
}


class Case(NamedTuple):
    suite: str
    function: str
    dimension: int
    seed: int


def cases(suite: str, seeds: range) -> list[Case]:
    problems = LOCAL_PROBLEMS if suite in LOCAL_SUITES else GLOBAL_PROBLEMS
    return [
        Case(suite, function.__name__, dimension, seed)
        for seed in seeds
        for function, dimensions in problems.items()
        for dimension in dimensions
    ]


def kinds_of_variables(suite: str, dimension: int) -> list[str]:
    """In the mixed suite, of every four variables the second is an integer and the third a choice."""
    pattern = ["real", "integer", "choice", "real"] if suite == "mixed" else ["real"]
    return [pattern[i % len(pattern)] for i in range(dimension)]


class Problem:
    """A case as a function. A choice is passed as its position in CHOICES."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.kinds = kinds_of_variables(case.suite, case.dimension)
        self.function: Function = {one.__name__: one for one in (*LOCAL_PROBLEMS, *GLOBAL_PROBLEMS)}[case.function]

        draws = np.random.default_rng([case.seed, case.dimension, *case.function.encode()])
        self.rotation = np.linalg.qr(draws.normal(size=(case.dimension, case.dimension)))[0]
        self.shift = draws.uniform(-LARGEST_SHIFT, LARGEST_SHIFT, case.dimension)
        self.choice_values = draws.permutation(list(CHOICES.values()))
        self.choice_axes = [i for i, kind in enumerate(self.kinds) if kind == "choice"]
        for i, kind in enumerate(self.kinds):
            if kind != "real":
                self.shift[i] = round(self.shift[i]) if kind == "integer" else 2 * round(self.shift[i] / 2)

        if case.suite in LOCAL_SUITES:
            self.scale = self.rise(np.zeros(case.dimension))
        else:
            self.scale = float(np.median([self.rise(x) for x in draws.uniform(-BOUND, BOUND, (101, case.dimension))]))

    def rise(self, x: Vector) -> float:
        return self.function(self.rotation @ (x - self.shift))

    def gap(self, point: list[float]) -> float:
        """How far a point truly is above the optimum, on the case's scale."""
        x = np.array(point, dtype=float)
        for i in self.choice_axes:
            x[i] = self.choice_values[int(x[i])]
        return self.rise(x) / self.scale

    def shown(self, point: list[float]) -> float:
        """What a solver sees. The noise follows from the point, so that a run can be repeated."""
        value = OFFSET + self.gap(point)
        if self.case.suite == "rounded":
            return float(f"{value:.{PRINTED_DIGITS}g}")
        if self.case.suite == "noisy":
            return value + random.Random(repr([float(x) for x in point])).gauss(0, NOISE)
        return value


@cache
def problem_of(case: Case) -> Problem:
    return Problem(case)


def point_of(values: dict[str, object], kinds: list[str]) -> list[float]:
    """The point whose variables are named x0, x1 and so on."""
    texts = [str(values[f"x{i}"]) for i in range(len(kinds))]
    return [list(CHOICES).index(text) if kind == "choice" else float(text) for text, kind in zip(texts, kinds)]


def serve(suite: str, dimension: int) -> None:
    for line in sys.stdin:
        request = json.loads(line)
        problem = problem_of(Case(suite, request["function"], dimension, int(request["instance"])))
        print(json.dumps({"f": problem.shown(point_of(request, problem.kinds))}), flush=True)


if __name__ == "__main__":
    serve(sys.argv[1], int(sys.argv[2]))
