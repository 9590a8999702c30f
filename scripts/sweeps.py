"""What the scripts share: finding the program, and reading its results."""
import json
import os
import subprocess
from functools import cache
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
Row = dict[str, Any]


@cache
def program() -> str:
    """The program named by ACIDSWEEP, or else a release build of this checkout."""
    if "ACIDSWEEP" in os.environ:
        return os.environ["ACIDSWEEP"]
    project = ROOT / "src" / "AcidSweep.Cli"
    subprocess.run(["dotnet", "build", str(project), "-c", "Release", "-v", "quiet"], check=True)
    return str(project / "bin" / "Release" / "net10.0" / "acidsweep")


def acidsweep(*arguments: object, allowed: tuple[int, ...] = (0,)) -> str:
    """Runs a command and returns its standard output. An exit code that is not allowed ends the script."""
    words = [str(argument) for argument in arguments]
    done = subprocess.run([program(), *words], capture_output=True, text=True, encoding="utf-8")
    if done.returncode not in allowed:
        raise SystemExit(f"acidsweep {' '.join(words)} ended with {done.returncode}:\n{done.stderr}")
    return done.stdout


def rows(folder: Path, table: str = "results") -> list[Row]:
    """One table of a run."""
    exported = acidsweep("export", folder, "--table", table, "--format", "jsonl")
    return [json.loads(line) for line in exported.splitlines()]


def sessions(folder: Path) -> list[Row]:
    """What run.json says of each time that the run was started."""
    manifest = json.loads((folder / "run.json").read_text(encoding="utf-8"))
    found: list[Row] = manifest["sessions"]
    return found
