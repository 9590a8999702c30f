"""The peers of benchmark-search.py. Each runs until the budget ends it, or until it stops by itself."""
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress

import cmaes
import nlopt
import numpy as np
import optuna
from scipy import optimize

from search_problems import BOUND, CHOICES, Problem

# The first step of every local search, ours included, is a tenth of the box. No tolerance stops one early.
FIRST_STEP = 2 * BOUND / 10
LAST_STEP = 1e-12

# A trial of TPE takes time in proportion to the trials before it, so that 1,000 a variable would take days.
MOST_TPE_TRIALS = 1000

# Points in a population of differential evolution, for each variable. Each budget gets the better of the two.
POPULATION_FACTORS = (5, 15)


class Finished(Exception):
    """The budget is spent, or there is nothing left to gain."""


class Counted:
    """A problem that notes, after each evaluation, the true gap of the point that has looked best."""

    def __init__(self, problem: Problem, budget: int, enough: float) -> None:
        self.problem = problem
        self.budget = budget
        self.enough = enough
        self.least_shown = np.inf
        self.gaps: list[float] = []

    def __call__(self, x: Iterable[float]) -> float:
        is_exact = self.problem.case.suite != "noisy"
        if len(self.gaps) >= self.budget or (is_exact and self.gaps and self.gaps[-1] <= self.enough):
            raise Finished

        point = [float(value) for value in x]
        shown = self.problem.shown(point)
        self.gaps.append(self.problem.gap(point) if shown < self.least_shown else self.gaps[-1])
        self.least_shown = min(shown, self.least_shown)
        return shown

    @property
    def bounds(self) -> list[tuple[float, float]]:
        return [(0, len(CHOICES) - 1) if kind == "choice" else (-BOUND, BOUND) for kind in self.problem.kinds]

    @property
    def is_whole(self) -> list[bool]:
        return [kind != "real" for kind in self.problem.kinds]


def nelder_mead(f: Counted, adaptive: bool) -> None:
    start = np.zeros(len(f.bounds))
    simplex = np.vstack([start, FIRST_STEP * np.eye(len(start))])
    limits = {"xatol": LAST_STEP, "fatol": 0, "maxfev": f.budget, "maxiter": f.budget}
    options = {"initial_simplex": simplex, "adaptive": adaptive, **limits}
    optimize.minimize(f, start, method="Nelder-Mead", bounds=f.bounds, options=options)


def cobyla(f: Counted) -> None:
    # Its Fortran cannot be left by an exception, so it runs to its own end.
    f.enough = -np.inf
    options = {"rhobeg": FIRST_STEP, "tol": LAST_STEP, "maxiter": f.budget}
    optimize.minimize(f, np.zeros(len(f.bounds)), method="COBYLA", options=options)


def bobyqa(f: Counted) -> None:
    f.enough = -np.inf
    search = nlopt.opt(nlopt.LN_BOBYQA, len(f.bounds))
    search.set_min_objective(lambda x, _: f(x))
    search.set_lower_bounds(-BOUND)
    search.set_upper_bounds(BOUND)
    search.set_initial_step(FIRST_STEP)
    search.set_xtol_abs(LAST_STEP)
    search.set_maxeval(f.budget)
    with suppress(nlopt.RoundoffLimited):
        search.optimize(np.zeros(len(f.bounds)))


def tpe(f: Counted) -> None:
    def suggest(trial: optuna.Trial, name: str, kind: str) -> float:
        if kind == "choice":
            return float(trial.suggest_categorical(name, list(range(len(CHOICES)))))
        suggestion = trial.suggest_int if kind == "integer" else trial.suggest_float
        return float(suggestion(name, -BOUND, BOUND))

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=f.problem.case.seed, multivariate=True))
    for _ in range(MOST_TPE_TRIALS):
        trial = study.ask()
        study.tell(trial, f([suggest(trial, f"x{i}", kind) for i, kind in enumerate(f.problem.kinds)]))


def cma_with_restarts(f: Counted) -> None:
    """IPOP-CMA-ES, with a margin if there are integers or choices."""
    draws = np.random.default_rng(f.problem.case.seed)
    bounds = np.array(f.bounds, dtype=float)
    mean = bounds.mean(axis=1)
    population = None
    while True:
        settings = {"bounds": bounds, "seed": int(draws.integers(2**31)), "population_size": population}
        if any(f.is_whole):
            search = cmaes.CMAwM(mean, 2 * BOUND / 5, steps=np.array(f.is_whole, dtype=float), **settings)
        else:
            search = cmaes.CMA(mean, 2 * BOUND / 5, **settings)

        while not search.should_stop():
            asked = [search.ask() for _ in range(search.population_size)]
            search.tell([(one[1], f(one[0])) if any(f.is_whole) else (one, f(one)) for one in asked])
        mean = draws.uniform(bounds[:, 0], bounds[:, 1])
        population = 2 * search.population_size


def differential_evolution(f: Counted, population_factor: int) -> None:
    draws = np.random.default_rng(f.problem.case.seed)
    while True:
        settings = {"popsize": population_factor, "maxiter": f.budget, "tol": 1e-12, "polish": False}
        optimize.differential_evolution(f, f.bounds, integrality=f.is_whole, seed=draws, **settings)


Peer = Callable[[Counted], None]

# A peer with several settings is given, in each cell of the table, the share of its best.
LOCAL_PEERS: dict[str, list[Peer]] = {
    "Nelder-Mead": [lambda f: nelder_mead(f, adaptive=False), lambda f: nelder_mead(f, adaptive=True)],
    "COBYLA": [cobyla],
    "BOBYQA": [bobyqa],
}
GLOBAL_PEERS: dict[str, list[Peer]] = {
    "cmaes": [cma_with_restarts],
    "DE": [
        lambda f: differential_evolution(f, POPULATION_FACTORS[0]),
        lambda f: differential_evolution(f, POPULATION_FACTORS[1]),
    ],
    "TPE": [tpe],
}


def gaps_of(peer: Peer, problem: Problem, budgets: list[int], enough: float) -> list[float]:
    """The gap that a peer has left at each budget. It is stopped once the gap is small enough."""
    counted = Counted(problem, max(budgets), enough)
    with suppress(Finished), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        peer(counted)
    return [counted.gaps[:budget][-1] for budget in budgets]
