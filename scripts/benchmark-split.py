#!/usr/bin/env python3
"""Prints how much sooner 16 workers finish one search than one worker does, with a model that waits 50 ms.

The times are those of the whole command. It takes about five minutes, and ends with 1 if a target is missed or the
results differ. Run with "model", it is that model.
"""
import json
import sys
import time

WAIT_SECONDS = 0.05
WORKERS = 16

# The algorithm, its variables, its other keys, and the least speed-up.
SEARCHES: list[tuple[str, int, dict[str, int], float]] = [
    ("global", 5, {"max_evaluations": 1600}, 12),
    ("gradient", 16, {}, 5),
]


def serve() -> None:
    for line in sys.stdin:
        gaps = [value - 0.1 * (i + 1) for i, value in enumerate(json.loads(line).values())]
        time.sleep(WAIT_SECONDS)
        cost = 1 + sum((i + 1) * gap**2 for i, gap in enumerate(gaps)) + sum(gaps) ** 2
        print(json.dumps({"cost": cost}), flush=True)


def main() -> int:
    # The model starts sooner without these.
    import tempfile
    from pathlib import Path

    from sweeps import acidsweep, program, rows

    program()
    misses = 0
    for algorithm, variables, keys, target in SEARCHES:
        study: dict[str, object] = {
            "kind": "optimize",
            "model": {"type": "command", "run": [sys.executable, __file__, "model"], "outputs": ["cost"]},
            "minimize": "cost",
            "algorithm": algorithm,
            "over": {f"x{i}": {"min": -3, "max": 5} for i in range(variables)},
            **keys,
        }
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "study.json").write_text(json.dumps(study))
            seconds = {}
            for workers in (1, WORKERS):
                start = time.perf_counter()
                acidsweep("run", folder / "study.json", "--out", folder / str(workers), "--workers", workers)
                seconds[workers] = time.perf_counter() - start

            alone, together = (rows(folder / str(workers), "evaluations") for workers in seconds)
            speed_up = seconds[1] / seconds[WORKERS]
            print(f"{algorithm}, {variables} variables, {len(alone)} evaluations: ", end="")
            print(f"{seconds[1]:.1f} s against {seconds[WORKERS]:.1f} s, {speed_up:.1f} times sooner", end="")
            print("" if alone == together else "; the evaluations differ", flush=True)
            misses += speed_up < target or alone != together
    return 1 if misses else 0


if __name__ == "__main__":
    if sys.argv[1:] == ["model"]:
        serve()
    else:
        sys.exit(main())
