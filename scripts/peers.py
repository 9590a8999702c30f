"""The programs that AcidSweep is measured against: the paper's methods and ours, in SciPy and vectorized NumPy.

Each gives the information rate of the telegraph with the switching rates `on` and `off`. The gain is 1.
"""
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import integrate, optimize

Array = NDArray[np.float64]

# The relative accuracy that AcidSweep aims for by default, so that both sides do the same job.
TOLERANCE = 1e-9

# The accelerated series gains a factor of 3 + √8 a term, so that these reach the tolerance.
SERIES_TERMS = 14

# Collocation takes so many nodes for each e-fold of accuracy, and so many more for each unit of the half-width.
NODES_PER_E_FOLD = 0.39
NODES_PER_E_FOLD_AND_WIDTH = 0.4

# A collocation that misses the tolerance is repeated with so many more nodes, until it has more than the limit.
MORE_NODES = 8
NODE_LIMIT = 100

# The residual is only sampled between the nodes, so its true peak may be this much higher.
RESIDUAL_MARGIN = 1.25

# The matrix entries in one batch of collocations, few enough for NumPy's temporaries to stay in the cache.
BATCH_ENTRIES = 200_000


class Roots(NamedTuple):
    """The roots ω₁ < 1 < ω₂ of the filter's drift, as numbers or as arrays of them."""

    low: Any  # ω₁
    gap: Any  # ω₂ − ω₁
    over: Any  # ω₂ − 1
    under: Any  # 1 − ω₁


def roots(on: Any, off: Any) -> Roots:
    """The product (ω₂ − 1)(1 − ω₁) is `off`, which gives the smaller factor from the larger without cancellation."""
    excess = on + off - 1
    gap = np.sqrt(excess * excess + 4 * off)
    larger = (gap + np.abs(excess)) / 2
    over = np.where(excess < 0, off / larger, larger)
    return Roots(low=on / (over + 1), gap=gap, over=over, under=off / over)


def quad(on: float, off: float) -> float:
    """The paper's integral over the time since the last event."""
    gap = math.sqrt((on + off + 1) ** 2 - 4 * on)
    high = (on + off + 1 + gap) / 2
    low = on / high

    def integrand(tau: float) -> float:
        posterior = high - gap / (1 + (1 - low) / (high - 1) * math.exp(-gap * tau))
        survival_times_gap = math.exp(-low * tau) * (high - 1) + math.exp(-high * tau) * (1 - low)
        return posterior * math.log(posterior) * survival_times_gap / gap

    integral, _ = integrate.quad(integrand, 0, math.inf, epsabs=0, epsrel=TOLERANCE, limit=200)
    return -on / (on + off) * float(integral)


def best_in_box(r_on: float, r_off: float) -> float:
    """L-BFGS-B over quad, in the logarithms of the rates and from the start that AcidSweep takes."""
    start = np.minimum([r_on, r_off], 2.5 * min(r_on, r_off))
    found = optimize.minimize(
        lambda log_rates: -quad(*np.exp(log_rates)),
        np.log(start),
        method="L-BFGS-B",
        bounds=[(None, math.log(r_on)), (None, math.log(r_off))],
        options={"ftol": 1e-12, "gtol": 1e-8},
    )
    return -float(found.fun)


def alternating_weights(terms: int) -> list[float]:
    """Weights that sum an alternating series fast, signs included (Cohen, Rodriguez Villegas and Zagier, 2000)."""
    chebyshev = math.cosh(terms * math.acosh(3))
    b = -1.0
    c = -chebyshev
    weights = []
    for k in range(terms):
        c = b - c
        b *= (k + terms) * (k - terms) / ((k + 0.5) * (k + 1))
        weights.append(c / chebyshev)
    return weights


def series(on: Array, off: Array) -> Array:
    """Our series for the telegraph without dark current, as in TelegraphSeries."""
    low, gap, over, under = roots(on, off)
    p = low / gap
    a = low * over
    b = (over + 1) * under
    below = a < b
    ratio = np.minimum(a, b) / np.maximum(a, b)
    log_ratio = np.log(ratio)
    ratio_to_p = np.exp(p * log_ratio)

    # The term whose k is nearest to p is nearly 0/0, so it is set aside and added last.
    pole = np.where(below, np.rint(p), -1)
    pole_weight = np.zeros_like(p)
    total = np.zeros_like(p)
    ratio_to_k = np.ones_like(p)
    for k, weight in enumerate(alternating_weights(SERIES_TERMS)):
        at_pole = pole == k
        total += weight * (
            np.where(below, ratio_to_p, ratio_to_k) / (p + (k + 1))
            + np.divide(ratio_to_k - ratio_to_p, p - k, out=np.zeros_like(p), where=below & ~at_pole)
        )
        np.copyto(pole_weight, weight * ratio_to_k, where=at_pole)
        ratio_to_k *= ratio

    exponent = np.where(pole_weight == 0, 0, p - pole) * log_ratio
    relative_growth = np.divide(np.expm1(exponent), exponent, out=np.ones_like(p), where=exponent != 0)
    total -= pole_weight * log_ratio * relative_growth
    rate: Array = on * off * total / ((on + off) * np.maximum(a, b))
    return rate


def doubling_panels(slow_rate: float, fast_rate: float) -> tuple[Array, Array]:
    """Gauss nodes and weights for all times, on panels that double from the fast decay to 40 times the slow one."""
    nodes, weights = np.polynomial.legendre.leggauss(8)
    doublings = math.ceil(math.log2(40 * fast_rate / slow_rate))
    ends = np.append(0, 2.0 ** np.arange(doublings + 1) / fast_rate)
    lengths = np.diff(ends)
    times = ends[:-1, None] + lengths[:, None] * (nodes + 1) / 2
    return times.ravel(), np.outer(lengths, weights / 2).ravel()


def paper_cells(on: float, off: float, dark: float, cells: int = 2000) -> float:
    """The paper's cell method: the intensity just after an event is a Markov chain on equal cells."""
    low, gap, over, _ = (float(value) for value in roots(on, off))
    w1 = dark + low
    w2 = dark + 1 + over
    top = dark + 1
    edges = np.linspace(w1 + (w1 - dark) * (top - w1) / w1, top, cells + 1)
    centres = (edges[1:] + edges[:-1]) / 2

    def log_survival(intensity: Array) -> Array:
        logarithm: Array = (w1 * np.log(intensity - w1) - w2 * np.log(w2 - intensity)) / gap
        return logarithm

    # The next event lands below an edge if the intensity first decays to the value that jumps onto that edge.
    before_jump = np.clip(dark * top / (dark + top - edges), w1 + 1e-15, top)
    lands_below = np.exp(np.minimum(log_survival(before_jump)[:, None] - log_survival(centres), 0))
    lands_below[0] = 0

    # One linear solve finds the chain's fixed vector, which is faster than the paper's repeated squaring. Its first
    # equation is replaced by the one that makes the masses sum to 1.
    system = np.diff(lands_below, axis=0) - np.eye(cells)
    system[0] = 1
    masses = np.linalg.solve(system, np.eye(1, cells)[0])

    # From each cell, the chance of no event for a time is the sum of a slow and a fast exponential.
    times, time_weights = doubling_panels(w1, w2)
    slow = np.outer(w2 - centres, np.exp(-w1 * times)) / gap
    fast = np.outer(centres - w1, np.exp(-w2 * times)) / gap
    density = w1 * slow + w2 * fast

    # The rate is the mean of φ(x) = x·log(x) over the true intensity, less that over the filter's.
    mean_intensity = dark + on / (on + off)
    filter_phi = mean_intensity * masses @ (density * np.log(density / (slow + fast))) @ time_weights
    input_phi = (on * top * math.log(top) + off * dark * math.log(dark)) / (on + off)
    return float(input_phi - filter_phi)


class Charts(NamedTuple):
    """For each point, the map of the posterior onto [−1, 1]: it is linear in log((p + shift_p)/(q + shift_q))."""

    on: Array
    off: Array
    shift_p: Array
    shift_q: Array
    # The shifted chances of On and Off at −1, where the filter rests.
    rest_p: Array
    rest_q: Array
    half_width: Array
    over: Array


def make_charts(on: Array, off: Array, dark: float) -> Charts:
    low, _, over, under = roots(on, off)
    shift_p = dark * low / (dark + low)
    shift_q = off / (on + off + 1)
    rest_p = low + shift_p
    rest_q = under + shift_q
    half_width = np.log((shift_p + 1) * rest_q / (shift_q * rest_p)) / 2
    return Charts(on, off, shift_p, shift_q, rest_p, rest_q, half_width, over)


def collocate(charts: Charts, dark: float, size: int) -> tuple[Array, Array]:
    """The rates and the residuals of a batch of points, whose charts are columns, with one number of nodes."""
    on, off, shift_p, shift_q, rest_p, rest_q, half_width, over = charts

    # The nodes are at even places, and the points between them at odd ones.
    x = -np.cos(np.pi * np.arange(2 * size - 1) / (2 * size - 2))
    growth = np.exp(half_width * (x + 1))
    share = (rest_p + rest_q) / (rest_p * growth + rest_q)
    p = rest_p * growth * share - shift_p
    q = rest_q * share - shift_q
    intensity = dark + p
    drift = (1 - growth) * (over + q) / (growth * share * half_width)
    jump = np.log1p(p * q * (rest_p + rest_q) / ((p + shift_p) * (dark * q + shift_q * intensity))) / half_width
    reward = p * (dark + 1) * np.log1p(q / intensity) - q * dark * np.log1p(p / dark)

    # The generator of each Chebyshev polynomial. That of the constant is zero, so its column holds the rate's.
    chebyshev = np.polynomial.chebyshev
    values = chebyshev.chebvander(x, size - 1)
    slopes = values[:, :-1] @ chebyshev.chebder(np.eye(size))
    generator = intensity[..., None] * (chebyshev.chebvander(x + jump, size - 1) - values) + drift[..., None] * slopes
    generator[..., 0] = 1
    solution = np.linalg.solve(generator[:, ::2], reward[:, ::2, None])

    # This has mean 1 and is large where the filter seldom is, so a residual there counts for less.
    rarity = (p / on + q / off) * (on + off) / 2
    residual = np.abs((generator[:, 1::2] @ solution)[..., 0] - reward[:, 1::2]) / rarity[:, 1::2]
    return solution[:, 0, 0], residual.max(axis=1)


def collocation(on: Array, off: Array, dark: float) -> Array:
    """Our GeneratorCollocation, with the same sizes and the same check of the residual, batched by size."""
    finished = 1000  # A size above any that is used.
    charts = make_charts(on, off, dark)
    nodes = -math.log(TOLERANCE) * (NODES_PER_E_FOLD + NODES_PER_E_FOLD_AND_WIDTH * charts.half_width)
    sizes = np.maximum(8, 4 * np.ceil(nodes / 4)).astype(int)
    rates = np.empty_like(on)
    size = sizes.min()
    while size < finished:
        batch = np.flatnonzero(sizes == size)[: BATCH_ENTRIES // size**2]
        batch_rates, residuals = collocate(Charts(*(column[batch, None] for column in charts)), dark, size)
        rates[batch] = batch_rates
        is_accurate = RESIDUAL_MARGIN * residuals <= TOLERANCE * batch_rates
        sizes[batch] = np.where(is_accurate | (size > NODE_LIMIT), finished, size + MORE_NODES)
        size = sizes.min()
    return rates


def rate_grid(side: int) -> tuple[Array, Array]:
    """Both rates of a log grid from 0.01 to 10, in the order of a study's index."""
    rates = np.logspace(-2, 1, side)
    return np.repeat(rates, side), np.tile(rates, side)
