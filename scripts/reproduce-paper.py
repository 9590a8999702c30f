#!/usr/bin/env python3
"""Recomputes the figures of the ACID paper from examples/, and writes one page with a verdict on each numerical claim.

Usage: scripts/reproduce-paper.py [DIR]     (default: runs/paper; run again, it resumes)
"""
import base64
import html
import sys
import time
from pathlib import Path

from paper_claims import FIGURES, Claim, Runs, published_tables
from sweeps import ROOT, Row, acidsweep, rows, sessions

STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 76rem; margin: 2rem auto; padding: 0 1rem; color: #1a1a1a }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(23rem, 100%), 1fr)); gap: 1rem }
figure { margin: 0 } img { width: 100% } figcaption { font-size: .8rem; color: #555 }
table { border-collapse: collapse; font-size: .9rem; margin: .7rem 0; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .7rem; border-bottom: 1px solid #ddd; text-align: left; vertical-align: top }
.holds { color: #005a9c; font-weight: 600 } .fails { color: #b03a00; font-weight: 600 }
"""


class Folder(Runs):
    """Runs each study the first time that it is asked for."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.done: set[str] = set()

    def run(self, study: str, variant: str = "", **overrides: object) -> Path:
        name = study.replace("/", "-") + (f"-{variant}" if variant else "")
        if name not in self.done:
            start = time.monotonic()
            flags = [word for key, value in overrides.items() for word in ("--set", f"{key.replace('__', '.')}={value}")]
            acidsweep("run", ROOT / "examples" / f"{study}.json", "--out", self.path / name, *flags)
            print(f"{time.monotonic() - start:6.1f} s  {name}", file=sys.stderr)
            self.done.add(name)
        return self.path / name

    def rows(self, study: str, variant: str = "", **overrides: object) -> list[Row]:
        return rows(self.run(study, variant, **overrides))

    def seconds(self, study: str, variant: str = "", **overrides: object) -> float:
        return float(sum(session["seconds"] for session in sessions(self.run(study, variant, **overrides)) if session["points"]))


def table(header: list[str], body: list[list[str]]) -> str:
    def line(tag: str, cells: list[str]) -> str:
        marked = (f'<{tag} class="{cell}">{cell}</{tag}>' if cell in ("holds", "fails") else f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells)
        return f"<tr>{''.join(marked)}</tr>\n"

    return f"<table>{line('th', header)}{''.join(line('td', cells) for cells in body)}</table>"


def images(folder: Folder, study: str, patterns: str) -> str:
    run = folder.run(study)
    acidsweep("report", run)
    files = [file for pattern in patterns.split() for file in sorted((run / "figures").glob(f"{pattern}.svg"))]
    return "".join(
        f'<figure><img alt="{file.stem}" src="data:image/svg+xml;base64,{base64.b64encode(file.read_bytes()).decode()}">'
        f'<figcaption>examples/{study}.json (<a href="{run.name}/report.html">its report</a>)</figcaption></figure>'
        for file in files)


def main() -> None:
    folder = Folder(Path(sys.argv[1] if len(sys.argv) > 1 else "runs/paper"))
    tables = published_tables(folder)
    claims: list[Claim] = []
    sections = []
    for figure in FIGURES:
        own = list(figure.claims(folder))
        claims += own
        sections.append(
            f"<h2>{html.escape(figure.title)}</h2><div class='figures'>{''.join(images(folder, *shown) for shown in figure.images)}</div>"
            + table(["The paper", "This run", "Verdict"], [[claim.published, claim.ours, "holds" if claim.holds else "fails"] for claim in own])
            + (f"<details><summary>The published numbers beside ours</summary>{table(*tables[figure.title])}</details>" if figure.title in tables else ""))
    summary = f"Of {len(claims)} numerical claims, {sum(claim.holds for claim in claims)} hold."
    page = folder.path / "index.html"
    page.write_text(
        f"<!DOCTYPE html><html lang='en'><meta charset='utf-8'><link rel='icon' href='data:,'><title>The ACID paper, recomputed</title><style>{STYLE}</style>"
        "<h1>The ACID paper, recomputed</h1><p>M. Sinzger-D'Angelo and H. Koeppl, <i>ACID: A Low Dimensional Characterization of Markov-Modulated "
        f"and Self-Exciting Counting Processes</i>. {summary} Every verdict is computed from the results beside this page.</p>{''.join(sections)}</html>",
        encoding="utf-8")
    print(f"{summary} See {page}")


if __name__ == "__main__":
    if any(argument.startswith("-") for argument in sys.argv[1:]):
        raise SystemExit(__doc__)
    main()
