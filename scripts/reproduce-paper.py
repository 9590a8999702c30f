#!/usr/bin/env python3
"""Recomputes the figures of the ACID paper from examples/, and writes one page with a verdict on each numerical claim.

Usage: scripts/reproduce-paper.py [DIR]     (default: runs/paper; run again, it resumes)
"""
import base64
import html
import sys
from pathlib import Path

from paper_claims import FIGURES, Claim, Figure
from paper_data import PlottedRate, Runs
from sweeps import acidsweep

TITLE = "The ACID paper, recomputed"
CITATION = (
    "M. Sinzger-D'Angelo and H. Koeppl, "
    "<i>ACID: A Low Dimensional Characterization of Markov-Modulated and Self-Exciting Counting Processes</i>"
)
STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 76rem; margin: 2rem auto; padding: 0 1rem; color: #1a1a1a }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(23rem, 100%), 1fr)); gap: 1rem }
figure { margin: 0 } img { width: 100% } figcaption { font-size: .8rem; color: #555 }
table { border-collapse: collapse; font-size: .9rem; margin: .7rem 0; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .7rem; border-bottom: 1px solid #ddd; text-align: left; vertical-align: top }
.holds { color: #005a9c; font-weight: 600 } .fails { color: #b03a00; font-weight: 600 }
"""


def table_cell(tag: str, text: str) -> str:
    """A verdict is also the name of its style."""
    style = f' class="{text}"' if text in ("holds", "fails") else ""
    return f"<{tag}{style}>{html.escape(text)}</{tag}>"


def table_row(tag: str, texts: list[str]) -> str:
    cells = "".join(table_cell(tag, text) for text in texts)
    return f"<tr>{cells}</tr>\n"


def table(header: list[str], body: list[list[str]]) -> str:
    lines = [table_row("th", header)] + [table_row("td", texts) for texts in body]
    return f"<table>{''.join(lines)}</table>"


def verdict_table(claims: list[Claim]) -> str:
    body = [[claim.published, claim.ours, "holds" if claim.holds else "fails"] for claim in claims]
    return table(["The paper", "This run", "Verdict"], body)


def plotted_table(rates: list[PlottedRate]) -> str:
    body = [[rate.where, f"{rate.published:.9f}", f"{rate.ours:.9f}", f"{rate.difference:+.1e}"] for rate in rates]
    numbers = table(["Point", "Published", "Ours", "Difference"], body)
    return f"<details><summary>The published numbers beside ours</summary>{numbers}</details>"


def image(file: Path, study: str, run: Path) -> str:
    """The drawing is embedded, so that the page can be passed on by itself."""
    drawing = base64.b64encode(file.read_bytes()).decode()
    return (
        f'<figure><img alt="{file.stem}" src="data:image/svg+xml;base64,{drawing}">'
        f'<figcaption>examples/{study}.json (<a href="{run.name}/report.html">its report</a>)</figcaption></figure>'
    )


def images(runs: Runs, study: str, patterns: list[str]) -> str:
    run = runs.run(study)
    acidsweep("report", run)
    files = [file for pattern in patterns for file in sorted((run / "figures").glob(f"{pattern}.svg"))]
    return "".join(image(file, study, run) for file in files)


def section(runs: Runs, figure: Figure, claims: list[Claim]) -> str:
    drawings = "".join(images(runs, study, patterns) for study, patterns in figure.images.items())
    text = f"<h2>{html.escape(figure.title)}</h2><div class='figures'>{drawings}</div>{verdict_table(claims)}"
    if figure.plotted_rates is not None:
        text += plotted_table(figure.plotted_rates(runs))
    return text


def page(summary: str, sections: list[str]) -> str:
    return (
        "<!DOCTYPE html><html lang='en'><meta charset='utf-8'><link rel='icon' href='data:,'>"
        f"<title>{TITLE}</title><style>{STYLE}</style><h1>{TITLE}</h1>"
        f"<p>{CITATION}. {summary} Every verdict is computed from the results beside this page.</p>"
        f"{''.join(sections)}</html>"
    )


def main(arguments: list[str]) -> None:
    if any(argument.startswith("-") for argument in arguments):
        raise SystemExit(__doc__)

    runs = Runs(Path(arguments[0] if arguments else "runs/paper"))
    all_claims: list[Claim] = []
    sections = []
    for figure in FIGURES:
        claims = list(figure.claims(runs))
        all_claims += claims
        sections.append(section(runs, figure, claims))

    holding = sum(claim.holds for claim in all_claims)
    summary = f"Of {len(all_claims)} numerical claims, {holding} hold."
    path = runs.folder / "index.html"
    path.write_text(page(summary, sections), encoding="utf-8")
    print(f"{summary} See {path}")


if __name__ == "__main__":
    main(sys.argv[1:])
