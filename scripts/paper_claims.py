"""The figures of the ACID paper, and its numerical claims as tests on the results of the example studies."""
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from operator import itemgetter
from typing import NamedTuple

from paper_data import PlottedRate, Runs, birth_death_rates, dark_current_rates, donsoff_rates, row_at
from sweeps import Row

# A plotted number holds if it is right to the third decimal, which is what the paper quotes.
PLOTTED_TOLERANCE = 5e-4

# A gap between two distribution functions of half a percent of the axis is about the width of a plotted line.
VISIBLE_GAP = 5e-3

# Moments come from a table of the law, whose spacing limits them to about this.
MOMENT_TOLERANCE = 1e-3

# A simulation is almost never further from the truth than so many standard errors.
STANDARD_ERRORS = 4


@dataclass
class Claim:
    """What the paper says, what this run found, and whether the two agree."""

    published: str
    ours: str
    holds: bool


@dataclass
class Figure:
    title: str
    # For each study, patterns for the names of the report's drawings to show.
    images: dict[str, list[str]]
    claims: Callable[[Runs], Iterator[Claim]]
    plotted_rates: Callable[[Runs], list[PlottedRate]] | None = None


class Moments(NamedTuple):
    mean: float
    variance: float


def split_by_point(table: list[Row]) -> list[list[Row]]:
    return [list(rows) for _, rows in groupby(table, itemgetter("index"))]


def moments(law: list[Row], cdf: str = "cdf") -> Moments:
    """The moments of a tabulated law, with each interval's mass at its middle."""
    masses = [((left["intensity"] + right["intensity"]) / 2, right[cdf] - left[cdf]) for left, right in pairwise(law)]
    mean = sum(middle * mass for middle, mass in masses)
    variance = sum((middle - mean) ** 2 * mass for middle, mass in masses)
    return Moments(mean, variance)


def largest_gap(law: list[Row], other_law: list[Row]) -> float:
    """Between two distribution functions that are tabulated at the same intensities."""
    return float(max(abs(row["cdf"] - other["cdf"]) for row, other in zip(law, other_law)))


def favours_on(optimum: Row) -> bool:
    return bool(optimum["k_on"] > optimum["k_off"])


def isocline_curvature(row: Row) -> float:
    """y″ along a level curve of g, where g is the rate's derivative in k_on, x is k_on and y is k_off."""
    g_x = row["d_k_on_d_k_on"]
    g_y = row["d_k_on_d_k_off"]
    g_xx = row["d_k_on_d_k_on_d_k_on"]
    g_xy = row["d_k_on_d_k_on_d_k_off"]
    g_yy = row["d_k_on_d_k_off_d_k_off"]
    return float(2 * g_x * g_xy / g_y**2 - g_xx / g_y - g_x**2 * g_yy / g_y**3)


def plotted_claim(rates: list[PlottedRate]) -> Claim:
    worst = max(rates, key=lambda rate: abs(rate.difference))
    return Claim(
        f"The {len(rates)} plotted rates, to the third decimal",
        f"They are off by up to {abs(worst.difference):.1e}, at {worst.where}",
        holds=abs(worst.difference) <= PLOTTED_TOLERANCE,
    )


def posterior(runs: Runs) -> Iterator[Claim]:
    first, second, *_ = [row for row in runs.rows("donsoff-filter") if row["time"] in (10, 20)]
    gap = max(abs(first[state] - second[state]) for state in ("p_on_1", "p_on_2"))
    yield Claim(
        "Trajectories from different posteriors end in one equilibrium",
        f"Two end {gap:.1e} apart, at ({first['p_on_1']:.4f}, {first['p_on_2']:.4f})",
        holds=gap < 1e-3,
    )


def phase_plane(runs: Runs) -> Iterator[Claim]:
    nullcline = [row for row in runs.rows("phase-plane") if row["wrt"] == "k_on"]
    yield from diagonal_crossing(nullcline)
    yield from convexity(runs.rows("paper/convexity"), nullcline)
    yield from fast_limit(runs.rows("paper/ray"))
    yield from bounded_optima(runs.rows("capacity-map"))

    least_slope = min(row["d_gain"] for row in runs.rows("rate-map"))
    yield Claim(
        "The rate rises with the gain",
        f"The least derivative over three decades of both rates is {least_slope:.2g}",
        holds=least_slope >= 0,
    )


def diagonal_crossing(nullcline: list[Row]) -> Iterator[Claim]:
    crossings = [row for row in nullcline if row["marked"]]
    crossing = crossings[0]
    yield Claim(
        "The k_on-nullcline crosses the diagonal once, at 0.29",
        f"{len(crossings)} crossing, at {crossing['k_on']:.9f}",
        holds=len(crossings) == 1 and round(crossing["k_on"], 2) == 0.29,
    )
    yield Claim("Its slope there is above 1", f"{crossing['slope']:.6f}", holds=crossing["slope"] > 1)


def convexity(strip: list[Row], nullcline: list[Row]) -> Iterator[Claim]:
    concave = [row for row in strip if isocline_curvature(row) <= 0]
    finding = f"{len(concave)} of {len(strip)} curvatures are negative"
    if concave:
        largest_ratio = max(row["k_off"] / row["k_on"] for row in concave)
        finding += f", all with k_off at most {largest_ratio:.2f} k_on"
    yield Claim(
        "The isoclines are convex for k_on − 0.07 ≤ k_off ≤ k_on + 0.01 within [0, 0.3]²",
        finding,
        holds=not concave,
    )

    least_curvature = min(row["curvature"] for row in nullcline if row["k_on"] <= 0.3)
    yield Claim(
        "In particular, the k_on-nullcline is convex there",
        f"Its least curvature is {least_curvature:.3f}",
        holds=least_curvature > 0,
    )


def fast_limit(ray: list[Row]) -> Iterator[Claim]:
    least_slope = min(min(row["d_k_on"], row["d_k_off"]) for row in ray)
    yield Claim(
        "Neither partial derivative changes sign along k_off = (e − 1) k_on",
        f"From k_on = {ray[0]['k_on']:g} to {ray[-1]['k_on']:g} the least is {least_slope:.2g}",
        holds=least_slope > 0,
    )

    last_rate = ray[-1]["information_rate"]
    yield Claim(
        "The rate tends to gain/e along that line",
        f"{last_rate:.7f} against {1 / math.e:.7f}",
        holds=abs(last_rate - 1 / math.e) < 1e-4,
    )


def bounded_optima(optima: list[Row]) -> Iterator[Claim]:
    regions = [row["region"] for row in optima]
    yield Claim(
        "Every optimum lies on a bound: region A, B or C",
        ", ".join(f"{regions.count(region)} in {region}" for region in "ABC"),
        holds=all(regions),
    )

    below_crossing = [row for row in optima if row["r_off"] < 0.29]
    able = [row for row in below_crossing if row["r_on"] > row["r_off"]]
    favouring = sum(favours_on(row) for row in able)
    yield Claim(
        "A limit r_off below 0.29 gives an optimum that favours On (where r_on > r_off allows one)",
        f"{favouring} of {len(able)} do; none can of the other {len(below_crossing) - len(able)}",
        holds=favouring == len(able),
    )


def dark_current_law(runs: Runs) -> Iterator[Claim]:
    law = runs.rows("dark-current-acid")
    simulated = runs.rows("dark-current-acid", "simulated", method="monte-carlo", samples=1_000_000)
    gap = largest_gap(law, simulated)
    standard_error = simulated[0]["error_estimate"]
    yield Claim(
        "The computed ACID agrees with a million simulated events",
        f"The distribution functions differ by {gap:.1e}, at a standard error of {standard_error:.1e}",
        holds=gap < STANDARD_ERRORS * standard_error,
    )

    cell_error = largest_gap(law, runs.rows("dark-current-acid", "grid", method="grid", cells=2000))
    direct_error = largest_gap(law, runs.rows("dark-current-acid", "direct", method="direct", cells=2000))
    yield Claim(
        "With 2,000 cells the direct method is visibly inaccurate",
        f"With the kernel corrected and integrated over cells it errs by {direct_error:.1e}, "
        f"and the cell method by {cell_error:.1e}",
        holds=direct_error > VISIBLE_GAP,
    )


def dark_current(runs: Runs) -> Iterator[Claim]:
    yield plotted_claim(dark_current_rates(runs))

    by_input = groupby(runs.rows("dark-current"), itemgetter("k_on", "k_off"))
    curves = {switching: [row["information_rate"] for row in rows] for switching, rows in by_input}
    falls = [before - after for curve in curves.values() for before, after in pairwise(curve)]
    yield Claim(
        "The rate falls with dark current",
        f"{sum(fall > 0 for fall in falls)} of {len(falls)} steps fall",
        holds=min(falls) > 0,
    )

    lead = [fast - slow for fast, slow in zip(curves[0.1, 0.5], curves[0.1, 0.1])]
    yield Claim(
        "At k_on = 0.1 the curves for k_off = 0.1 and 0.5 cross",
        f"Their difference goes from {lead[0]:+.4f} to {lead[-1]:+.4f}",
        holds=lead[0] > 0 > lead[-1],
    )

    reach = max(row["r_off"] for row in runs.rows("capacity-map") if favours_on(row))
    dark_reach = max(row["r_off"] for row in runs.rows("capacity-map-dark") if favours_on(row))
    yield Claim(
        "Dark current widens the region that favours On",
        f"It reaches r_off = {reach:g} without, and {dark_reach:g} at dark 0.5",
        holds=dark_reach > reach,
    )


def donsoff(runs: Runs) -> Iterator[Claim]:
    yield plotted_claim(donsoff_rates(runs))

    table = runs.rows("donsoff")
    quoted = row_at(table, k_off=0.8)
    donsoff_rate = quoted["donsoff_information_rate"]
    markov_rate = quoted["markov_information_rate"]
    yield Claim(
        "At k_off = 0.8 the rates are 0.101 and 0.096",
        f"{donsoff_rate:.6f} and {markov_rate:.6f}",
        holds=round(donsoff_rate, 3) == 0.101 and round(markov_rate, 3) == 0.096,
    )
    yield Claim(
        "As plotted, DOnSOff is below the telegraph at k_off = 0.02",
        f"The difference is {table[0]['difference']:+.1e}",
        holds=table[0]["difference"] < 0,
    )

    advantage = max(row["difference"] for row in runs.rows("capacity-donsoff"))
    yield Claim(
        "The Markov input does not achieve capacity under limits on the mean sojourns",
        f"The best DOnSOff input gains up to {advantage:.4f}",
        holds=advantage > 1e-6,
    )


def hawkes(runs: Runs) -> Iterator[Claim]:
    found = [moments(law) for law in split_by_point(runs.rows("hawkes-acid", "whole", at="auto"))]
    yield Claim(
        "All three ACIDs have mean 2 and variance 1",
        "; ".join(f"{mean:.5f} and {variance:.5f}" for mean, variance in found),
        holds=all(abs(law.mean - 2) < MOMENT_TOLERANCE and abs(law.variance - 1) < MOMENT_TOLERANCE for law in found),
    )

    by_cells = runs.rows("hawkes-acid", "grid", method="grid", cells=1000)
    direct = runs.rows("hawkes-acid", "direct", method="direct", cells=1000)
    gap = largest_gap(by_cells, direct)
    yield Claim(
        "The cell method and the direct method agree",
        f"With the kernel corrected, to {gap:.1e} in the distribution function",
        holds=gap < VISIBLE_GAP,
    )


def linear_filter(runs: Runs) -> Iterator[Claim]:
    table = runs.rows("linear-filter-distance")
    distances = [row["wasserstein"] for row in table]
    yield Claim(
        "The ACIDs differ more as dark current falls",
        f"From {distances[-1]:.4f} at dark 4 to {distances[0]:.4f} at 0.1",
        holds=all(before > after for before, after in pairwise(distances)),
    )

    gap = max(abs(row["exact_count_variance_slope"] - row["linear_count_variance_slope"]) for row in table)
    yield Claim(
        "The variance of the counts cannot tell the two filters apart",
        f"Its slopes differ by {gap:.0e}",
        holds=gap < 1e-9,
    )


def gamma(runs: Runs) -> Iterator[Claim]:
    yield from gamma_distances(runs.rows("gamma-distance"))

    laws = split_by_point(runs.rows("gamma-acid", "whole", at="auto"))
    bias = max(abs(moments(law, cdf).mean - 2) for law in laws for cdf in ("gamma_cdf", "hawkes_cdf"))
    yield Claim(
        "Both ACIDs have the input's mean, 2",
        f"The tabulated laws' means are within {bias:.0e}",
        holds=bias < MOMENT_TOLERANCE,
    )


def gamma_distances(table: list[Row]) -> Iterator[Claim]:
    least = min(row["wasserstein"] for row in table)
    greatest = max(row["wasserstein"] for row in table)
    yield Claim(
        "The distance ranges from 0.0005 to 0.13",
        f"From {least:.4f} to {greatest:.4f}",
        holds=abs(greatest - 0.13) < 0.005 and abs(least - 0.0005) < PLOTTED_TOLERANCE,
    )

    top = max((row for row in table if row["relaxation"] > 0.05), key=itemgetter("wasserstein"))
    quoted = row_at(table, variance=4, relaxation=0.65)
    yield Claim(
        "Without relaxation 0.05 the largest is 0.078, at variance 4 and relaxation 0.65",
        f"{top['wasserstein']:.4f}, at {top['variance']:g} and {top['relaxation']:g}; "
        f"at the paper's point {quoted['wasserstein']:.4f}",
        holds=abs(top["wasserstein"] - 0.078) <= PLOTTED_TOLERANCE,
    )

    # The sort is stable, so the rows of one relaxation stay in the order of their variances.
    rises = [
        after["wasserstein"] - before["wasserstein"]
        for before, after in pairwise(sorted(table, key=itemgetter("relaxation")))
        if before["relaxation"] == after["relaxation"]
    ]
    yield Claim(
        "The distance grows with the variance",
        f"{sum(rise > 0 for rise in rises)} of {len(rises)} steps rise",
        holds=min(rises) > 0,
    )


def birth_death(runs: Runs) -> Iterator[Claim]:
    yield plotted_claim(birth_death_rates(runs))

    gap = max(abs(row["difference"]) / row["gamma_information_rate"] for row in runs.rows("birth-death"))
    yield Claim(
        "The Hawkes filter loses no accuracy against the Gamma filter (read as: within 1%)",
        f"They differ by up to {gap:.1%}",
        holds=gap < 0.01,
    )

    shortest_life = runs.rows("birth-death", "limit", parameters__lifetime=1e-9, models__gamma="null")[0]
    limit = shortest_life["hawkes_information_rate"]
    yield Claim(
        "As plotted, the rate at lifetime 0 is 0.5756",
        f"{limit:.6f}, which is the caption's formula",
        holds=abs(limit - 0.5756) <= PLOTTED_TOLERANCE,
    )

    simulation = {"method": "monte-carlo", "samples": 200_000}
    hawkes_seconds = runs.seconds("birth-death", "simulated-hawkes", **simulation, models__gamma="null")
    gamma_seconds = runs.seconds("birth-death", "simulated-gamma", **simulation, models__hawkes="null")
    yield Claim(
        "Simulating the Hawkes filter is faster than the Gamma filter",
        f"By a factor of {gamma_seconds / hawkes_seconds:.1f}",
        holds=gamma_seconds > hawkes_seconds,
    )


FIGURES = [
    Figure("The DOnSOff posterior between events", {"donsoff-filter": ["*posterior", "*states"]}, posterior),
    Figure("The phase plane", {"phase-plane": ["*"], "capacity-map": ["*regions", "*information_rate"]}, phase_plane),
    Figure("The ACID with dark current, and the direct method", {"dark-current-acid": ["*"]}, dark_current_law),
    Figure(
        "The rate with dark current",
        {"dark-current": ["*"], "capacity-map-dark": ["*regions"]},
        dark_current,
        dark_current_rates,
    ),
    Figure(
        "DOnSOff against the telegraph",
        {"donsoff": ["*"], "capacity-donsoff": ["*difference"]},
        donsoff,
        donsoff_rates,
    ),
    Figure("The Hawkes ACID, and the direct method", {"hawkes-acid": ["*"]}, hawkes),
    Figure(
        "The exact and the linear filter",
        {
            "sample-paths": ["*"],
            "approximate-paths": ["*counts"],
            "linear-filter-acid": ["*cdf"],
            "linear-filter-distance": ["*wasserstein", "*path_distance"],
        },
        linear_filter,
    ),
    Figure("The Gamma and the linear filter", {"gamma-acid": ["*cdf"], "gamma-distance": ["*wasserstein"]}, gamma),
    Figure("A birth-death input", {"birth-death": ["*information_rate"]}, birth_death, birth_death_rates),
]
