"""What a ranking gains from the layouts' supply studies."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from busrank.reporting.ranking import Figure, Ranking
from busrank.reporting.result import Column
from busrank.wording.figures import significant
from busrank.wording.notice import Notice, named

if TYPE_CHECKING:
    from busrank.reliability.supply.sensitivity import EnergySweep
    from busrank.reliability.supply.study import Supply

ENERGY = Figure("total_mwh", "MWh", "energy not supplied", ",.3f")


def add_supplies(ranking: Ranking, studies: Sequence[Supply | None], *, leading: bool) -> None:
    """A study for each layout that has loads. If energy is `leading`, the layouts are sorted by it,
    and the loads' indices take the place of the index's parts."""
    given = [study for study in studies if study]
    shown = [Column(ENERGY.key, ENERGY.title, ENERGY.style)]
    if any(study.curtailed_mwh for study in given):
        shown.append(Column("curtailed_mwh", "Curtailed", ENERGY.style))
    if leading:
        shown += [Column("saifi", "SAIFI", ".4f"), Column("saidi", "SAIDI", ".3f")]
    columns = {c: [getattr(s, c.key) if s else None for s in studies] for c in shown}
    if leading:
        kept = {column.key: {column: cells} for column, cells in ranking.columns.items()}
        ranking.columns = {**kept["rank"], **kept["name"], **columns, **kept["index"]}
        best = [study.name for study in given[: ranking.places.count(1)]]
        mwh = significant(given[0].total_mwh, 3)
        ranking.finding = Notice("supply.ranking.best", names=best, mwh=mwh, count=len(best))
    else:
        ranking.columns.update(columns)
    ranking.blocks.append(Notice(f"supply.ranking.{'indices' if leading else 'energy'}"))
    for extra, study in zip(ranking.extras, studies, strict=True):
        if study:
            extra |= {"energy_mwh": study.energy_mwh, "supply": study.figures()}
            ranking.warnings += [named(study.name, warning) for warning in study.warnings]
            ranking.assumptions += study.assumptions
    if len({round(study.peak_mw, 6) for study in given}) > 1:
        ranking.warnings.append(Notice("supply.ranking.unlike"))
    ranking.about["load_curve"] = given[0].about()["load_curve"]


def add_energy_sweep(ranking: Ranking, sweep: EnergySweep) -> None:
    figures = [[study.total_mwh for study in studies] for studies in sweep.studies]
    ranking.add_steps(sweep.subject, sweep.values, figures, ENERGY)
