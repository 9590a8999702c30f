"""The programs that AcidSweep is measured against: the paper's methods and ours, in SciPy and vectorized NumPy. The gain is 1."""
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import integrate, optimize

Array = NDArray[np.float64]


def roots(on: Any, off: Any) -> tuple[Any, Any, Any, Any]:
    """ω₁, ω₂ − ω₁, ω₂ − 1 and 1 − ω₁ of the filter's drift."""
    excess = on + off - 1
    gap = np.sqrt(excess * excess + 4 * off)
    large = (gap + np.abs(excess)) / 2
    over = np.where(excess < 0, off / large, large)
    return on / (over + 1), gap, over, off / over


def quad(on: float, off: float) -> float:
    """The paper's integral over the time since the last event."""
    gap = math.sqrt((on + off + 1) ** 2 - 4 * on)
    high = (on + off + 1 + gap) / 2
    low = on / high

    def integrand(tau: float) -> float:
        p = high - gap / (1 + (1 - low) / (high - 1) * math.exp(-gap * tau))
        return p * math.log(p) * (math.exp(-low * tau) * (high - 1) + math.exp(-high * tau) * (1 - low)) / gap

    return -on / (on + off) * float(integrate.quad(integrand, 0, math.inf, epsabs=0, epsrel=1e-9, limit=200)[0])


def best_in_box(r_on: float, r_off: float) -> float:
    """L-BFGS-B over quad, in the logarithms of the rates and from the start that AcidSweep takes."""
    start = np.log(np.minimum([r_on, r_off], 2.5 * min(r_on, r_off)))
    found = optimize.minimize(lambda z: -quad(*np.exp(z)), start, method="L-BFGS-B", bounds=[(None, math.log(r_on)), (None, math.log(r_off))],
                              options={"ftol": 1e-12, "gtol": 1e-8})
    return -float(found.fun)


def series(on: Array, off: Array, terms: int = 14) -> Array:
    """Our series for the telegraph without dark current."""
    low, gap, over, under = roots(on, off)
    p, a, b = low / gap, low * over, (over + 1) * under
    below = a < b
    ratio = np.minimum(a, b) / np.maximum(a, b)
    log = np.log(ratio)
    edge, nearest = np.exp(p * log), np.where(below, np.rint(p), -1)
    chebyshev = math.cosh(terms * math.acosh(3))
    step, c = -1.0, -chebyshev
    total, weight, power = np.zeros_like(p), np.zeros_like(p), np.ones_like(p)
    for k in range(terms):
        c = step - c
        step *= (k + terms) * (k - terms) / ((k + 0.5) * (k + 1))
        pole = nearest == k
        total += c / chebyshev * (np.where(below, edge, power) / (p + (k + 1)) + np.divide(power - edge, p - k, out=np.zeros_like(p), where=below & ~pole))
        np.copyto(weight, c / chebyshev * power, where=pole)
        power *= ratio
    exponent = np.where(weight == 0, 0, p - nearest) * log
    total -= weight * log * np.divide(np.expm1(exponent), exponent, out=np.ones_like(p), where=exponent != 0)
    result: Array = on * off * total / ((on + off) * np.maximum(a, b))
    return result


def paper_cells(on: float, off: float, dark: float, cells: int = 2000) -> float:
    """The paper's cell method. Its fixed vector is found by one linear solve, which is faster than the paper's repeated squaring."""
    low, gap, over, _ = (float(value) for value in roots(on, off))
    w1, w2, top = dark + low, dark + 1 + over, dark + 1
    edges = np.linspace(w1 + (w1 - dark) * (top - w1) / w1, top, cells + 1)
    centres = (edges[1:] + edges[:-1]) / 2
    before = np.clip(dark * top / (dark + top - edges), w1 + 1e-15, top)

    def log_survival(m: Array) -> Array:
        logarithm: Array = (w1 * np.log(m - w1) - w2 * np.log(w2 - m)) / gap
        return logarithm

    survival = np.exp(np.minimum(log_survival(before)[:, None] - log_survival(centres), 0))
    survival[0] = 0
    system = np.diff(survival, axis=0) - np.eye(cells)
    system[0] = 1
    weights = np.linalg.solve(system, np.eye(1, cells)[0])
    nodes, widths = np.polynomial.legendre.leggauss(8)
    panels = np.append(0, 2.0 ** np.arange(math.ceil(math.log2(40 * w2 / w1)) + 1) / w2)
    tau = (panels[:-1, None] + np.diff(panels)[:, None] * (nodes + 1) / 2).ravel()
    slow, fast = np.outer(w2 - centres, np.exp(-w1 * tau)) / gap, np.outer(centres - w1, np.exp(-w2 * tau)) / gap
    density = w1 * slow + w2 * fast
    mean = dark + on / (on + off)
    mean_phi = mean * weights @ (density * np.log(density / (slow + fast))) @ np.outer(np.diff(panels), widths / 2).ravel()
    return float((on * top * math.log(top) + off * dark * math.log(dark)) / (on + off) - mean_phi)


def collocation(on: Array, off: Array, dark: float) -> Array:
    """Our collocation of the generator, with the same sizes and the same check of the residual, batched by size."""
    low, _, over, under = roots(on, off)
    alpha, beta = dark * low / (dark + low), off / (on + off + 1)
    half = np.log((alpha + 1) * (under + beta) / (beta * (low + alpha))) / 2
    sizes = np.maximum(8, 4 * np.ceil(-math.log(1e-9) * (0.39 + 0.4 * half) / 4)).astype(int)
    result = np.empty_like(on)
    while (size := sizes.min()) < 1000:
        chosen = np.flatnonzero(sizes == size)[:200_000 // size ** 2]
        shift_p, shift_q, p0, q0, width, excess = (column[chosen, None] for column in (alpha, beta, low + alpha, under + beta, half, over))

        # The nodes are at even places, and the points between them at odd ones.
        x = -np.cos(np.pi * np.arange(2 * size - 1) / (2 * size - 2))
        growth = np.exp(width * (x + 1))
        share = (p0 + q0) / (p0 * growth + q0)
        p, q = p0 * growth * share - shift_p, q0 * share - shift_q
        intensity = dark + p
        drift = (1 - growth) * (excess + q) / (growth * share * width)
        target = x + np.log1p(p * q * (p0 + q0) / ((p + shift_p) * (dark * q + shift_q * intensity))) / width
        reward = p * (dark + 1) * np.log1p(q / intensity) - q * dark * np.log1p(p / dark)
        values = np.polynomial.chebyshev.chebvander(x, size - 1)
        slopes = values[:, :-1] @ np.polynomial.chebyshev.chebder(np.eye(size))
        generator = intensity[..., None] * (np.polynomial.chebyshev.chebvander(target, size - 1) - values) + drift[..., None] * slopes
        generator[..., 0] = 1
        solution = np.linalg.solve(generator[:, ::2], reward[:, ::2, None])
        rarity = (p / on[chosen, None] + q / off[chosen, None]) * (on[chosen, None] + off[chosen, None]) / 2
        residual = (np.abs((generator[:, 1::2] @ solution)[..., 0] - reward[:, 1::2]) / rarity[:, 1::2]).max(axis=1)
        result[chosen] = solution[:, 0, 0]
        sizes[chosen] = np.where((1.25 * residual <= 1e-9 * result[chosen]) | (size > 100), 1000, size + 8)
    return result


def rate_grid(side: int) -> tuple[Array, Array]:
    """Both rates of a log grid from 0.01 to 10, in the order of a study's index."""
    rates = np.logspace(-2, 1, side)
    return np.repeat(rates, side), np.tile(rates, side)
