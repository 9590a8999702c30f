"""The figures of the ACID paper, and its numerical claims as tests on the results of the example studies."""
import csv
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from operator import itemgetter

from sweeps import ROOT, Row

PUBLISHED = ROOT / "tests" / "AcidSweep.Tests" / "Data"

# A plotted number holds if it is right to the third decimal, which is what the paper quotes.
PLOTTED = 5e-4


class Runs(ABC):
    """The results of a study under examples/. A variant has overrides, whose dots are written as two underscores."""

    @abstractmethod
    def rows(self, study: str, variant: str = "", **overrides: object) -> list[Row]: ...

    @abstractmethod
    def seconds(self, study: str, variant: str = "", **overrides: object) -> float: ...


@dataclass
class Claim:
    published: str
    ours: str
    holds: bool


@dataclass
class Figure:
    title: str
    images: list[tuple[str, str]]
    claims: Callable[[Runs], Iterator[Claim]]


Comparison = list[tuple[str, float, float]]


def published(name: str) -> list[dict[str, str]]:
    with open(PUBLISHED / name, encoding="utf-8") as file:
        return list(csv.DictReader(file))


def at(table: list[Row], **where: float) -> Row:
    return next(row for row in table if all(math.isclose(row[key], value) for key, value in where.items()))


def points(table: list[Row]) -> list[list[Row]]:
    return [list(rows) for _, rows in groupby(table, itemgetter("index"))]


def moments(law: list[Row], cdf: str = "cdf") -> tuple[float, float]:
    """The mean and variance of a tabulated law, with each interval's mass at its middle."""
    masses = [((a["intensity"] + b["intensity"]) / 2, b[cdf] - a[cdf]) for a, b in pairwise(law)]
    mean = sum(x * mass for x, mass in masses)
    return mean, sum((x - mean) ** 2 * mass for x, mass in masses)


def largest_gap(one: list[Row], other: list[Row]) -> float:
    return float(max(abs(a["cdf"] - b["cdf"]) for a, b in zip(one, other)))


def dark_current_numbers(runs: Runs) -> Comparison:
    ours = runs.rows("dark-current")
    return [(f"k_on {row['k_on']}, k_off {row['k_off']}, dark {row['dark']}", float(row["published"]),
             at(ours, k_on=float(row["k_on"]), k_off=float(row["k_off"]), dark=float(row["dark"]))["information_rate"])
            for row in published("paper-dark-current.csv")]


def donsoff_numbers(runs: Runs) -> Comparison:
    ours = runs.rows("donsoff")
    return [(f"{row['model']}, k_off {row['k_off']}", float(row["published"]),
             at(ours, k_off=float(row["k_off"]))[row["model"].replace("telegraph", "markov") + "_information_rate"])
            for row in published("paper-donsoff.csv")]


def birth_death_numbers(runs: Runs) -> Comparison:
    ours = runs.rows("birth-death")
    return [(f"{model}, lifetime {row['lifetime']}", float(row[f"published_{model}"]), at(ours, lifetime=float(row["lifetime"]))[f"{model}_information_rate"])
            for model in ("hawkes", "gamma") for row in published("paper-birth-death.csv")]


def plotted(numbers: Comparison) -> Claim:
    where, theirs, ours = max(numbers, key=lambda entry: abs(entry[1] - entry[2]))
    return Claim(f"The {len(numbers)} plotted rates, to the third decimal", f"They are off by up to {abs(theirs - ours):.1e}, at {where}", abs(theirs - ours) <= PLOTTED)


def posterior(runs: Runs) -> Iterator[Claim]:
    settled = [row for row in runs.rows("donsoff-filter") if row["time"] in (10, 20)]
    gap = max(abs(settled[0][state] - settled[1][state]) for state in ("p_on_1", "p_on_2"))
    yield Claim("Trajectories from different posteriors end in one equilibrium",
                f"Two end {gap:.1e} apart, at ({settled[0]['p_on_1']:.4f}, {settled[0]['p_on_2']:.4f})", gap < 1e-3)


def phase_plane(runs: Runs) -> Iterator[Claim]:
    marks = [row for row in runs.rows("phase-plane") if row["marked"] and row["wrt"] == "k_on"]
    yield Claim("The k_on-nullcline crosses the diagonal once, at 0.29", f"{len(marks)} crossing, at {marks[0]['k_on']:.9f}", len(marks) == 1 and round(marks[0]["k_on"], 2) == 0.29)
    yield Claim("Its slope there is above 1", f"{marks[0]['slope']:.6f}", marks[0]["slope"] > 1)
    bends = [(2 * r["d_k_on_d_k_on"] * r["d_k_on_d_k_on_d_k_off"] / r["d_k_on_d_k_off"] ** 2 - r["d_k_on_d_k_on_d_k_on"] / r["d_k_on_d_k_off"]
              - r["d_k_on_d_k_on"] ** 2 * r["d_k_on_d_k_off_d_k_off"] / r["d_k_on_d_k_off"] ** 3) for r in runs.rows("paper/convexity")]
    concave = [row for row, bend in zip(runs.rows("paper/convexity"), bends) if bend <= 0]
    where = f", all with k_off at most {max(row['k_off'] / row['k_on'] for row in concave):.2f} k_on" if concave else ""
    yield Claim("The isoclines are convex for k_on − 0.07 ≤ k_off ≤ k_on + 0.01 within [0, 0.3]²",
                f"{len(concave)} of {len(bends)} curvatures are negative{where}", not concave)
    least = min(row["curvature"] for row in runs.rows("phase-plane") if row["wrt"] == "k_on" and row["k_on"] <= 0.3)
    yield Claim("In particular, the k_on-nullcline is convex there", f"Its least curvature is {least:.3f}", least > 0)
    ray = runs.rows("paper/ray")
    least = min(min(row["d_k_on"], row["d_k_off"]) for row in ray)
    yield Claim("Neither partial derivative changes sign along k_off = (e − 1) k_on",
                f"From k_on = {ray[0]['k_on']:g} to {ray[-1]['k_on']:g} the least is {least:.2g}", least > 0)
    yield Claim("The rate tends to gain/e along that line", f"{ray[-1]['information_rate']:.7f} against {1 / math.e:.7f}", abs(ray[-1]["information_rate"] - 1 / math.e) < 1e-4)
    optima = runs.rows("capacity-map")
    yield Claim("Every optimum lies on a bound: region A, B or C",
                ", ".join(f"{sum(row['region'] == region for row in optima)} in {region}" for region in "ABC"), all(row["region"] for row in optima))
    tight = [row for row in optima if row["r_off"] < 0.29]
    loose = [row for row in tight if row["r_on"] > row["r_off"]]
    yield Claim("A limit r_off below 0.29 gives an optimum that favours On (where r_on > r_off allows one)",
                f"{sum(row['k_on'] > row['k_off'] for row in loose)} of {len(loose)} do; none can of the other {len(tight) - len(loose)}",
                all(row["k_on"] > row["k_off"] for row in loose))
    slope = min(row["d_gain"] for row in runs.rows("rate-map"))
    yield Claim("The rate rises with the gain", f"The least derivative over three decades of both rates is {slope:.2g}", slope >= 0)


def dark_current_law(runs: Runs) -> Iterator[Claim]:
    law = runs.rows("dark-current-acid")
    simulated = runs.rows("dark-current-acid", "simulated", method="monte-carlo", samples=1_000_000)
    error = simulated[0]["error_estimate"]
    yield Claim("The computed ACID agrees with a million simulated events",
                f"The distribution functions differ by {largest_gap(law, simulated):.1e}, at a standard error of {error:.1e}", largest_gap(law, simulated) < 4 * error)
    gaps = {method: largest_gap(law, runs.rows("dark-current-acid", method, method=method, cells=2000)) for method in ("grid", "direct")}
    yield Claim("With 2,000 cells the direct method is visibly inaccurate",
                f"With the kernel corrected and integrated over cells it errs by {gaps['direct']:.1e}, and the cell method by {gaps['grid']:.1e}", gaps["direct"] > 5e-3)


def dark_current(runs: Runs) -> Iterator[Claim]:
    yield plotted(dark_current_numbers(runs))
    table = runs.rows("dark-current")
    curves = {key: [row["information_rate"] for row in rows] for key, rows in groupby(table, lambda row: (row["k_on"], row["k_off"]))}
    falls = [a - b for curve in curves.values() for a, b in pairwise(curve)]
    yield Claim("The rate falls with dark current", f"{sum(fall > 0 for fall in falls)} of {len(falls)} steps fall", min(falls) > 0)
    lead = [a - b for a, b in zip(curves[0.1, 0.5], curves[0.1, 0.1])]
    yield Claim("At k_on = 0.1 the curves for k_off = 0.1 and 0.5 cross", f"Their difference goes from {lead[0]:+.4f} to {lead[-1]:+.4f}", lead[0] > 0 > lead[-1])
    reach = [max(row["r_off"] for row in runs.rows(study) if row["k_on"] > row["k_off"]) for study in ("capacity-map", "capacity-map-dark")]
    yield Claim("Dark current widens the region that favours On", f"It reaches r_off = {reach[0]:g} without, and {reach[1]:g} at dark 0.5", reach[1] > reach[0])


def donsoff(runs: Runs) -> Iterator[Claim]:
    yield plotted(donsoff_numbers(runs))
    table = runs.rows("donsoff")
    rates = [at(table, k_off=0.8)[f"{model}_information_rate"] for model in ("donsoff", "markov")]
    yield Claim("At k_off = 0.8 the rates are 0.101 and 0.096", f"{rates[0]:.6f} and {rates[1]:.6f}", [round(rate, 3) for rate in rates] == [0.101, 0.096])
    yield Claim("As plotted, DOnSOff is below the telegraph at k_off = 0.02", f"The difference is {table[0]['difference']:+.1e}", table[0]["difference"] < 0)
    gain = max(row["difference"] for row in runs.rows("capacity-donsoff"))
    yield Claim("The Markov input does not achieve capacity under limits on the mean sojourns", f"The best DOnSOff input gains up to {gain:.4f}", gain > 1e-6)


def hawkes(runs: Runs) -> Iterator[Claim]:
    found = [moments(law) for law in points(runs.rows("hawkes-acid", "whole", at="auto"))]
    yield Claim("All three ACIDs have mean 2 and variance 1", "; ".join(f"{mean:.5f} and {variance:.5f}" for mean, variance in found),
                all(abs(mean - 2) < 1e-3 and abs(variance - 1) < 1e-3 for mean, variance in found))
    gap = largest_gap(runs.rows("hawkes-acid", "grid", method="grid", cells=1000), runs.rows("hawkes-acid", "direct", method="direct", cells=1000))
    yield Claim("The cell method and the direct method agree", f"With the kernel corrected, to {gap:.1e} in the distribution function", gap < 5e-3)


def linear_filter(runs: Runs) -> Iterator[Claim]:
    table = runs.rows("linear-filter-distance")
    distances = [row["wasserstein"] for row in table]
    yield Claim("The ACIDs differ more as dark current falls", f"From {distances[-1]:.4f} at dark 4 to {distances[0]:.4f} at 0.1", all(a > b for a, b in pairwise(distances)))
    gap = max(abs(row["exact_count_variance_slope"] - row["linear_count_variance_slope"]) for row in table)
    yield Claim("The variance of the counts cannot tell the two filters apart", f"Its slopes differ by {gap:.0e}", gap < 1e-9)


def gamma(runs: Runs) -> Iterator[Claim]:
    table = runs.rows("gamma-distance")
    distances = [row["wasserstein"] for row in table]
    yield Claim("The distance ranges from 0.0005 to 0.13", f"From {min(distances):.4f} to {max(distances):.4f}", abs(max(distances) - 0.13) < 0.005 and abs(min(distances) - 5e-4) < 5e-4)
    top = max((row for row in table if row["relaxation"] > 0.05), key=itemgetter("wasserstein"))
    yield Claim("Without relaxation 0.05 the largest is 0.078, at variance 4 and relaxation 0.65",
                f"{top['wasserstein']:.4f}, at {top['variance']:g} and {top['relaxation']:g}; at the paper's point {at(table, variance=4, relaxation=0.65)['wasserstein']:.4f}",
                abs(top["wasserstein"] - 0.078) <= PLOTTED)
    steps = [b["wasserstein"] - a["wasserstein"] for a, b in pairwise(sorted(table, key=itemgetter("relaxation"))) if a["relaxation"] == b["relaxation"]]
    yield Claim("The distance grows with the variance", f"{sum(step > 0 for step in steps)} of {len(steps)} steps rise", min(steps) > 0)
    bias = max(abs(moments(law, f"{model}_cdf")[0] - 2) for law in points(runs.rows("gamma-acid", "whole", at="auto")) for model in ("gamma", "hawkes"))
    yield Claim("Both ACIDs have the input's mean, 2", f"The tabulated laws' means are within {bias:.0e}", bias < 1e-3)


def birth_death(runs: Runs) -> Iterator[Claim]:
    yield plotted(birth_death_numbers(runs))
    gap = max(abs(row["difference"]) / row["gamma_information_rate"] for row in runs.rows("birth-death"))
    yield Claim("The Hawkes filter loses no accuracy against the Gamma filter (read as: within 1%)", f"They differ by up to {gap:.1%}", gap < 0.01)
    limit = runs.rows("birth-death", "limit", parameters__lifetime=1e-9, models__gamma="null")[0]["hawkes_information_rate"]
    yield Claim("As plotted, the rate at lifetime 0 is 0.5756", f"{limit:.6f}, which is the caption's formula", abs(limit - 0.5756) <= PLOTTED)
    times = {model: runs.seconds("birth-death", f"simulated-{model}", method="monte-carlo", samples=200_000, **{f"models__{other}": "null"})
             for model, other in (("hawkes", "gamma"), ("gamma", "hawkes"))}
    yield Claim("Simulating the Hawkes filter is faster than the Gamma filter", f"By a factor of {times['gamma'] / times['hawkes']:.1f}", times["gamma"] > times["hawkes"])


FIGURES = [
    Figure("The DOnSOff posterior between events", [("donsoff-filter", "*posterior *states")], posterior),
    Figure("The phase plane", [("phase-plane", "*"), ("capacity-map", "*regions *information_rate")], phase_plane),
    Figure("The ACID with dark current, and the direct method", [("dark-current-acid", "*")], dark_current_law),
    Figure("The rate with dark current", [("dark-current", "*"), ("capacity-map-dark", "*regions")], dark_current),
    Figure("DOnSOff against the telegraph", [("donsoff", "*"), ("capacity-donsoff", "*difference")], donsoff),
    Figure("The Hawkes ACID, and the direct method", [("hawkes-acid", "*")], hawkes),
    Figure("The exact and the linear filter", [("sample-paths", "*"), ("approximate-paths", "*counts"), ("linear-filter-acid", "*cdf"),
                                               ("linear-filter-distance", "*wasserstein *path_distance")], linear_filter),
    Figure("The Gamma and the linear filter", [("gamma-acid", "*cdf"), ("gamma-distance", "*wasserstein")], gamma),
    Figure("A birth-death input", [("birth-death", "*information_rate")], birth_death),
]


def published_tables(runs: Runs) -> dict[str, tuple[list[str], list[list[str]]]]:
    """By figure, the numbers that the paper plots beside ours."""
    numbers = {FIGURES[3].title: dark_current_numbers(runs), FIGURES[4].title: donsoff_numbers(runs), FIGURES[8].title: birth_death_numbers(runs)}
    return {title: (["Point", "Published", "Ours", "Difference"], [[where, f"{theirs:.9f}", f"{ours:.9f}", f"{theirs - ours:+.1e}"] for where, theirs, ours in entries])
            for title, entries in numbers.items()}
