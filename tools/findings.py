"""Write the tables and figures of docs/findings_in_detail.md from `make replicate`'s results.

The answers in docs/findings.md are written from those tables. Reread them if a verdict changes.
"""

import re
import shutil
import sys
from pathlib import Path

import pandas as pd
import yaml

from izhi_core.inference.wording import number

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
FIGURES = {
    "01_rhythms": "spectrum",
    "02_opening_volley": "synchrony_over_time",
    "06_excitatory_noise": "rasters_thalamic_gain_exc",
    "07_inhibitory_noise": "spectrum",
    "11_sleep_rhythms": "heatmap_peak_frequency_hz",
    "12_step_size": "curves_rate_hz",
    "16_chattering": "curves_burst_rate_hz",
    "18_resonator": "curves_steady_rate_hz",
    "19_varying_currents": "traces",
    "20_leaky_sines": "traces",
}


def tests(table: pd.DataFrame) -> list[str]:
    """Write a study's verdicts as the lines of a Markdown table."""
    lines = ["| Test | Verdict | Value or change | 95% interval |", "| --- | --- | --- | --- |"]
    for row in table.itertuples():
        value = number(row.estimate)
        if pd.notna(row.reference):
            value = f"{number(row.estimate, '+')} from {number(row.reference)}"
        interval = f"{number(row.ci_low)} to {number(row.ci_high)}"
        interval = interval if row.ci_low < row.ci_high else "the same in every run"
        test = f"{row.claim}<br>`{row.test}`" + (f"<br>*{row.note}*" if pd.notna(row.note) else "")
        lines.append(f"| {test} | {row.verdict} | {value} | {interval} |")
    return lines


def fill(page: Path, name: str, lines: list[str]) -> None:
    """Replace what stands between `<!-- name -->` and the next `<!-- end -->`."""
    before, start, rest = re.split(f"(<!-- {name} -->\n)", page.read_text("utf-8"))
    after = rest[rest.index("<!-- end -->") :]
    page.write_text(before + start + "\n".join(lines) + "\n" + after, "utf-8")


def main(results: Path) -> None:
    for path in sorted((ROOT / "config" / "studies" / "replication").glob("*.yaml")):
        study = yaml.safe_load(path.read_text("utf-8"))
        if "expect" in study:
            table = pd.read_csv(results / path.stem / "verdicts.csv")
            details = [f"**{study['description']}**", "", *tests(table)]
            fill(DOCS / "findings_in_detail.md", path.stem, details)
    for name, figure in FIGURES.items():
        shutil.copy(results / name / "figures" / f"{figure}.png", DOCS / "figures" / f"{name}.png")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "results")
