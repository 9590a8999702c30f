#!/usr/bin/python3
"""Runs the commands of each tutorial in an empty folder, and checks what the page says that they print.

Usage: scripts/check-tutorial.py     (with acidsweep on the PATH, and pandas installed)

A block marked `sh` or `python` is run. Each line of a `text` block must be among the lines that the block before it
printed; one that ends in "…" only has to start one of them.
"""
import re
import subprocess
import sys
import tempfile
from pathlib import Path

DOCS = Path(__file__).resolve().parent.parent / "docs"
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
INTERPRETERS = {"sh": ["sh", "-e", "-c"], "python": [sys.executable, "-c"]}


def run(language: str, code: str, folder: str) -> str:
    """Both output streams together, as a terminal shows them."""
    command = [*INTERPRETERS[language], code]
    ended = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8")
    if ended.returncode != 0:
        sys.exit(f"This ended with exit code {ended.returncode}:\n{code}\n{ended.stdout}")
    return ended.stdout


def is_printed(promised: str, output: str) -> bool:
    lines = output.splitlines()
    if promised.endswith("…"):
        return any(line.startswith(promised.removesuffix("…")) for line in lines)
    return promised in lines


def check(tutorial: Path) -> None:
    output = ""
    checked = 0
    with tempfile.TemporaryDirectory() as folder:
        for language, content in BLOCK.findall(tutorial.read_text(encoding="utf-8")):
            if language != "text":
                output = run(language, content, folder)
                continue
            for promised in content.splitlines():
                if not is_printed(promised, output):
                    sys.exit(f"{tutorial.name} promises the line\n{promised}\nbut the output was\n{output}")
                checked += 1
    if checked == 0:
        sys.exit(f"{tutorial.name} has no output to check")
    print(f"The commands of {tutorial.name} ran, and printed the {checked} lines that it shows.")


def main() -> None:
    for tutorial in sorted(DOCS.glob("tutorial*.md")):
        check(tutorial)


if __name__ == "__main__":
    main()
