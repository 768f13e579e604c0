"""A Weibull fit of 100,000 simulated units, after imports, over three runs.

Four units in five enter the records late, and most are censored. The fit includes its intervals.
The command also reads the CSV file, finds the best replacement age and formats the tables.
"""

from __future__ import annotations

import tempfile
from pathlib import Path

import numpy as np
from click.testing import CliRunner

from benchmarks.timing import Measurement, side_by_side
from busrank.cli import main
from busrank.reliability.ageing.lifetimes import lifetimes
from busrank.reliability.ageing.weibull import fit_weibull

UNITS, SHAPE, SCALE = 100_000, 3.5, 60.0


def simulated() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each unit's age, whether it failed, and its age when it entered the records."""
    random = np.random.default_rng(0)
    entry = np.maximum(random.uniform(-10, 40, UNITS), 0).round(2)
    life = SCALE * ((entry / SCALE) ** SHAPE + random.exponential(size=UNITS)) ** (1 / SHAPE)
    return np.ceil(np.minimum(life, entry + 25) * 100) / 100, life < entry + 25, entry


def write_table(path: Path) -> None:
    table = np.column_stack(simulated())
    np.savetxt(path, table, "%g", ",", header="age,failed,entry", comments="")


def run_command(path: Path) -> None:
    arguments = ["ageing", "weibull", str(path), "--planned-cost", "3", "--failure-cost", "11"]
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    if result.exit_code:
        raise RuntimeError(result.output)


def measure() -> list[Measurement]:
    columns = simulated()
    shape = fit_weibull(lifetimes(*columns)).model.shape
    (fit,) = side_by_side(lambda: fit_weibull(lifetimes(*columns)), repeats=3)
    with tempfile.TemporaryDirectory() as folder:
        write_table(path := Path(folder, "lifetimes.csv"))
        run_command(path)
        (whole,) = side_by_side(lambda: run_command(path), repeats=3)
    found = f"{fit.text('s')}; shape {shape:.2f}, drawn from {SHAPE}"
    return [
        Measurement("Weibull fit, 100,000 units", "under 2 s", found, fit.median < 2),
        Measurement(
            "`ageing weibull`, 100,000 rows", "under 2 s", whole.text("s"), whole.median < 2
        ),
    ]
