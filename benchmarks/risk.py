"""`risk yard` and `markov yard`, run through the command line in this process, after imports.

Each run builds the layout, plans every emergency state, simulates its events with a stuck
probability of 0.01, solves the model and formats the tables. The figure is that of the slowest
catalogue arrangement, over three runs at 12 bays. The 60-bay rows, for
breaker-and-a-half, show how the time grows.
"""

from __future__ import annotations

from functools import partial

from click.testing import CliRunner

from benchmarks.timing import Measurement, side_by_side
from busrank.arrangements.catalogue import build_all
from busrank.cli import main

COMMANDS = {"risk yard": ("--cost", "1000"), "markov yard": ()}


def run_command(command: str, layout: str) -> None:
    arguments = [*command.split(), layout, "--stuck", "0.01", *COMMANDS[command]]
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    if result.exit_code:
        raise RuntimeError(result.output)


def measure() -> list[Measurement]:
    found = []
    for command in COMMANDS:
        run_command(command, "ring:4")
        names = [layout.name for layout in build_all(12)]
        layouts = [*(f"{name}:12" for name in names), "breaker-and-a-half:60"]
        *small, large = side_by_side(
            *(partial(run_command, command, one) for one in layouts), repeats=3
        )
        slowest, name = max(zip(small, names, strict=True), key=lambda pair: pair[0].median)
        result = f"{slowest.text('s')}, for {name}"
        found += [
            Measurement(f"`{command}`, 12 bays", "under 1 s", result, slowest.median < 1),
            Measurement(f"`{command}`, 60 bays", "under 10 s", large.text("s"), large.median < 10),
        ]
    return found
