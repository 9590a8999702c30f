"""The groups of benchmark.py for large chains and networks."""
import random
import statistics
from itertools import accumulate

from measuring import OUT, WORK, duration, fastest_run, measure_ours, show, show_ratio, write_study
from sweeps import Row, program, rows
from whole_runs import fresh_run, medians_in_turn

TARGETS = {"chain": ">= 100000", "network": ">= 100"}

# The states of a birth-death chain, and a mean count that puts them to use.
SIZES = {10: 3, 100: 50, 1000: 800}

# Each molecule makes so many events in its life.
EVENTS_PER_MOLECULE = 10

# The cost of an event is the difference between runs of these many. The shorter outlasts the compiler's warming up.
EVENTS = {10: (1_000_000, 3_000_000), 100: (1_000_000, 3_000_000), 1000: (30_000, 130_000)}

# The release is compared on so many states, and with fewer events, since it is slow.
STATES_AGAINST_RELEASE = 100
EVENTS_OF_RELEASE = (10_000, 30_000)
TURNS_AGAINST_RELEASE = 3

# A simulation must span so many relaxation times, each of which is a molecule's life.
RELAXATION_TIMES = 100


def against_plain_simulation() -> None:
    figures = measure_ours("large")
    for sort, target in TARGETS.items():
        names = [key.removesuffix(": ours") for key in figures if key.startswith(sort) and key.endswith(": ours")]
        for name in names:
            show_ratio(f"{name}: plain simulation / ours", figures[f"{name}: plain"], figures[f"{name}: ours"])
        ratios = [figures[f"{name}: plain"] / figures[f"{name}: ours"] for name in names]
        show(f"Median of the {sort}s", statistics.median(ratios), target)


def birth_death(states: int) -> Row:
    transitions: list[Row] = []
    for count in range(1, states):
        transitions.append({"from": f"s{count - 1}", "to": f"s{count}", "rate": SIZES[states]})
        transitions.append({"from": f"s{count}", "to": f"s{count - 1}", "rate": count})
    intensities = {f"s{count}": EVENTS_PER_MOLECULE * count for count in range(states)}
    return {"type": "markov", "states": intensities, "transitions": transitions}


def studies_of_events(states: int, count: int) -> dict[str, Row]:
    """The keys of each study that runs the filter over so many events."""
    rate = EVENTS_PER_MOLECULE * SIZES[states]
    draws = random.Random(1)
    name = f"events-{count}.txt"
    (WORK / name).write_text("\n".join(map(str, accumulate(draws.expovariate(rate) for _ in range(count)))))
    return {
        "log_likelihood": {"events": name, "outputs": ["log_likelihood"]},
        "simulate": {"kind": "simulate", "duration": count / rate},
        "filter": {"kind": "filter", "events": name},
        "monte-carlo": {"method": "monte-carlo", "samples": count + RELAXATION_TIMES * rate,
                        "outputs": ["mean_intensity"]},
    }


def sizes() -> None:
    for states in SIZES:
        model = birth_death(states)
        cost = fastest_run(write_study(model), "--workers", 1, repeats=2)
        row = rows(OUT)[0]
        detail = f"{cost.megabytes:.0f} MB, relative error {row['error_estimate'] / row['information_rate']:.0e}"
        show(f"{states} states: seconds of a run for the information rate", cost.seconds, detail=detail)

        few, many = (studies_of_events(states, count) for count in EVENTS[states])
        for what in few:
            short, long = (fastest_run(write_study(model, **keys[what]), "--workers", 1, repeats=2)
                           for keys in (few, many))
            seconds = (long.seconds - short.seconds) / (EVENTS[states][1] - EVENTS[states][0])
            show(f"{states} states: µs an event of {what}", 1e6 * seconds,
                 detail=f"{duration(long.seconds)} and {long.megabytes:.0f} MB in all")


def filter_against_release() -> None:
    model = birth_death(STATES_AGAINST_RELEASE)
    own_counts = EVENTS[STATES_AGAINST_RELEASE]
    studies = {count: studies_of_events(STATES_AGAINST_RELEASE, count) for count in (*own_counts, *EVENTS_OF_RELEASE)}
    for what in studies[own_counts[0]]:

        def seconds_per_event(tool: str) -> float:
            few, many = own_counts if tool == program() else EVENTS_OF_RELEASE
            short, long = (fresh_run(write_study(model, **studies[count][what]), tool) for count in (few, many))
            return (long.seconds - short.seconds) / (many - few)

        old, new = medians_in_turn(seconds_per_event, TURNS_AGAINST_RELEASE)
        show_ratio(f"{STATES_AGAINST_RELEASE} states, an event of {what}: release / ours", old, new, ">= 30")
