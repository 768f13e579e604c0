"""The option that gives the loads' shape."""

from __future__ import annotations

import click

from busrank.commands.analysis_options import AnalysisOptions
from busrank.reliability.supply.load_curves import FLAT, LoadCurve, read_load_curve

load_curve_option = click.option(
    "--load-curve",
    metavar="FILE",
    help="The loads' shape, as a series or a duration curve.  [default: flat]",
)


def open_load_curve(path: str | None, options: AnalysisOptions) -> LoadCurve:
    return FLAT if path is None else read_load_curve(path, options.decimal)
