"""Recomputes every size and power cell of Giannerini, Goracci and Rahbek (arXiv:2201.00028).

python bench/paper.py [--null-fit mle]
"""

import argparse
import csv
import time
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
import tarma
from timing import print_table

PAPER_SERIES = 1000


@dataclass(frozen=True)
class Design:
    """`psi` is added to every coefficient of `phi` where x[t-1] <= 0."""

    phi: tuple[float, ...]
    psi: float
    order: str
    n: int


@dataclass(frozen=True)
class Cell:
    """Rates in percent, as (asymptotic, bootstrap)."""

    table: str
    design: Design
    size_corrected: bool
    paper: tuple[float, float]
    ours: tuple[float, float]
    at_true_order: float  # the asymptotic test, judged by the critical value of the true order

    def z_score(self, test: int, n_series: int) -> float:
        """Our rate less the paper's, in standard errors of the difference."""
        pooled = np.clip((self.ours[test] + self.paper[test]) / 200, 0.001, 0.999)
        variance = pooled * (1 - pooled) * (1 / n_series + 1 / PAPER_SERIES)
        return (self.ours[test] - self.paper[test]) / 100 / np.sqrt(variance)


def compute(arguments: argparse.Namespace) -> Iterator[Cell]:
    @cache
    def study(design: Design) -> tarma.StudyResult:
        lower, upper = (np.array(design.phi) + shift for shift in (design.psi, 0))
        return tarma.power_study(
            tarma.Model(tarma.Regime(lower[0], lower[1:]), tarma.Regime(upper[0], upper[1:])),
            design.n,
            order=design.order if design.order == "aic" else int(design.order),
            max_order=arguments.max_order if design.order == "aic" else None,
            null_fit=arguments.null_fit,
            n_series=arguments.n_series,
            rng=zlib.crc32(repr(design).encode()),  # a seed that nobody chose
            progress=False,
        )

    with Path(__file__).with_name("paper_monte_carlo.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        phi = tuple(float(row[name]) for name in ("phi0", "phi1", "phi2") if row[name])
        design = Design(phi, float(row["psi"]), row["order"], int(row["n"]))
        result, corrected = study(design), row["size_corrected"] == "1"
        if corrected:
            result = result.size_corrected(study(replace(design, psi=0.0)))
        paper = float(row["paper_asymptotic"]), float(row["paper_bootstrap"])
        ours = 100 * result.asymptotic_rate, 100 * result.bootstrap_rate
        critical = tarma.asymptotic_critical_value(0.05, len(phi))
        at_true_order = 100 * np.mean(result.statistics > critical)
        yield Cell(row["table"], design, corrected, paper, ours, at_true_order)


def print_cells(cells: Iterator[Cell], n_series: int) -> list[Cell]:
    seen = []

    def line(cell: Cell) -> list[object]:
        seen.append(cell)
        design = cell.design
        table = cell.table + (", corrected" if cell.size_corrected else "")
        pairs = (
            f"{cell.ours[test]:.1f} / {cell.paper[test]:.1f}"
            + " *" * bool(abs(cell.z_score(test, n_series)) > 3)
            for test in (0, 1)
        )
        return [table, design.phi, design.psi, design.order, design.n, *pairs]

    title = "Rejections in percent, ours / the paper's. * is more than 3 standard errors apart"
    print_table(
        title, ["table", "phi", "psi", "order", "n", "asymptotic", "bootstrap"], map(line, cells)
    )
    return seen


def print_summaries(cells: list[Cell], n_series: int) -> None:
    def sizes(n: int) -> list[object]:
        nulls = {
            c.design: c.ours[1]
            for c in cells
            if c.design.n == n and not (c.design.psi or c.size_corrected)
        }
        rates = list(nulls.values())
        return [n, len(rates), f"{np.mean(rates):.2f}", f"{min(rates):.1f}", f"{max(rates):.1f}"]

    print_table(
        "Bootstrap size", ["n", "designs", "mean", "least", "most"], map(sizes, (50, 100, 200))
    )

    def agreement(table: str) -> list[object]:
        group = [cell for cell in cells if cell.table == table]
        row: list[object] = [table, len(group)]
        for test in (0, 1):
            ours, paper = np.mean([(c.ours[test], c.paper[test]) for c in group], axis=0)
            z = np.array([cell.z_score(test, n_series) for cell in group])
            row += [f"{ours:.1f} / {paper:.1f}", f"{np.sum(z < -3)}, {np.sum(z > 3)}"]
        return row

    header = ["table", "cells", "asymptotic", "* below, above", "bootstrap", "* below, above"]
    tables = dict.fromkeys(cell.table for cell in cells)
    print_table("Means by table, ours / the paper's", header, map(agreement, tables))
    rate = np.mean([cell.at_true_order for cell in cells if cell.table == "size_ar2_aic"])
    print(f"\nsize_ar2_aic, asymptotic, with the critical value of the true order: {rate:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--null-fit", choices=["ols", "mle"], default="ols")
    parser.add_argument("--n-series", type=int, default=PAPER_SERIES)
    parser.add_argument("--max-order", type=int, help="for the AIC tables; the paper states none")
    arguments = parser.parse_args()
    started = time.perf_counter()
    print_summaries(print_cells(compute(arguments), arguments.n_series), arguments.n_series)
    print(f"\n{time.perf_counter() - started:.0f} s")


if __name__ == "__main__":
    main()
