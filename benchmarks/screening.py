"""Screening whole grids. Every time is that of a fresh process, with one job and JSON output.

Each model is screened against a process that only imports pypowsybl and loads it. The two take
turns, five times for SmallGrid and three for a generated grid. SmallGrid is ENTSO-E's test model
(CGMES 2.4, node-breaker): `cgmes2_smallgrid_nb.zip` in the folder that BUSRANK_GRIDS names.

The generated grids are XIIDM files of 500 and 5,000 yards, which go round the catalogue at 4 to 8
bays. Every bay is a line, and no two lines have the same reactance, so no two have the same length.
Yards of one arrangement and size are listed in the same order, as a program would write them.
"""

from __future__ import annotations

import importlib.util
import itertools
import random
import re
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.timing import Measurement, run_python, side_by_side
from busrank.arrangements.catalogue import build_all
from tests.grid_models import MODELS, rows_of, xiidm

_AGAINST = "against pypowsybl's import and load"
_SMALL_GRID = f"Screening ENTSO-E's SmallGrid, {_AGAINST}", "at most 2 times"
_GENERATED = f"Screening 5,000 generated yards, {_AGAINST}", "at most 4 times"
_SCALING = "Screening 5,000 generated yards, against 500", "at most 11 times"


def measure() -> list[Measurement]:
    if importlib.util.find_spec("pypowsybl") is None:
        rows = _SMALL_GRID, _GENERATED, _SCALING
        return [Measurement(*row, "skipped: needs the grid extra", False) for row in rows]
    return [_small_grid(), *_generated()]


def _screen(path: Path) -> float:
    """The peak memory in MB."""
    return run_python("-m", "busrank", "screen", str(path), "--format", "json")


def _load(path: Path) -> None:
    run_python("-c", "import sys, pypowsybl; pypowsybl.network.load(sys.argv[1])", str(path))


def _small_grid() -> Measurement:
    path = MODELS / "cgmes2_smallgrid_nb.zip"
    if not path.is_file():
        return Measurement(*_SMALL_GRID, "skipped: the model is not in BUSRANK_GRIDS")
    ours, theirs = side_by_side(partial(_screen, path), partial(_load, path))
    ratio = ours.over(theirs)
    result = f"{ratio.text()}: {ours.median:.1f} s against {theirs.median:.1f} s"
    return Measurement(*_SMALL_GRID, result, ratio.median <= 2)


def write_grid(path: Path, count: int) -> None:
    yards = [rows_of(layout) for bays in range(4, 9) for layout in build_all(bays)]
    text = xiidm(dict(zip((f"VL{i}" for i in range(count)), itertools.cycle(yards), strict=False)))
    milliohms = iter(random.Random(0).sample(range(1_000, 60_000), text.count("<line ")))
    text = re.sub(r'x="9"(?= g1)', lambda _: f'x="{next(milliohms) / 1000}"', text)
    path.write_text(text, encoding="utf-8")


def _generated() -> list[Measurement]:
    peaks_mb: list[float] = []
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "500.xiidm"), Path(folder, "5000.xiidm")
        write_grid(small, 500)
        write_grid(large, 5000)
        many, theirs, few = side_by_side(
            lambda: peaks_mb.append(_screen(large)),
            partial(_load, large),
            partial(_screen, small),
            repeats=3,
        )
    against_load, against_few = many.over(theirs), many.over(few)
    ours = f"{many.median:.0f} s and {max(peaks_mb):,.0f} MB"
    return [
        Measurement(
            *_GENERATED,
            f"{against_load.text()}: {ours} against {theirs.median:.1f} s",
            against_load.median <= 4,
        ),
        Measurement(
            *_SCALING,
            f"{against_few.text()}: {many.median:.0f} s against {few.median:.1f} s",
            against_few.median <= 11,
        ),
    ]
