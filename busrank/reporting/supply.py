"""A supply study: the answer in words, then the loads, the causes and the ratings."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, replace

from busrank.reliability.alike import Alike, alike_parts
from busrank.reliability.supply.causes import Cause, alike_causes
from busrank.reliability.supply.study import Supply
from busrank.reporting.layouts import assumed
from busrank.reporting.result import Column, Lazy, Result, Table
from busrank.reporting.worded import Row, case_counts, is_merged, parts_named, worded_table
from busrank.wording.figures import significant
from busrank.wording.notice import Notice
from busrank.wording.voice import Voice

_MWH = ",.3f"
_LOAD_STYLES = {"mw": "g", "customers": ",.0f", "frequency": ".4f", "hours": ".3f"}
_LOAD_STYLES |= {"duration_h": ".2f", "energy_mwh": _MWH, "momentary": ".3f", "planned_h": ".2f"}


def supply_result(
    study: Supply, causes: Sequence[Cause], importance: Mapping[str, float], most: int | None
) -> Result:
    """`causes` are those to show in the table. The JSON has them all, so that they add up."""
    data = study.figures() | {
        "causes": Lazy(lambda: [cause.to_dict() for cause in study.causes]),
        "curtailments": [{"out": out, "curtailed_mwh": mwh} for out, mwh in study.curtailments],
        "importance": importance,
        "assumptions": list(study.assumptions),
    }
    say = Voice()
    blocks: list[Table | str] = [" ".join(answer(study))]
    if study.loads:
        blocks.append(loads_table(study, say))
    if causes:
        merged = alike_causes(study, most)
        each = causes_table(study, [Alike(c, 1, (c.failed,)) for c in causes], say)
        blocks.append(replace(each, shown=causes_table(study, merged, say)))
        blocks += [say("index.alike.cases")] * is_merged(merged)
    if study.curtailments:
        parts = [Alike(mwh, 1, (name,)) for name, mwh in study.curtailments[:most]]
        like = alike_parts(study.station.network, dict(study.curtailments), most)
        each = curtailments_table(study, parts, say)
        blocks.append(replace(each, shown=curtailments_table(study, like, say)))
        blocks += [say("index.alike.parts")] * is_merged(like)
    if importance:
        columns = [Column("name", "Component"), Column("saved_mwh", "MWh", _MWH)]
        rows = list(importance.items())[:most]
        each = Table("Saved a year if one component never failed", columns, rows, "importance")
        like = alike_parts(study.station.network, importance, None)
        like = sorted(like, key=lambda alike: -alike.row / alike.cases)[:most]
        rows = [(parts_named(a, study.layout, say), a.row / a.cases) for a in like]
        blocks.append(replace(each, shown=replace(each, rows=rows) if is_merged(like) else None))
    blocks += [Notice("supply.left_out"), *assumed(study.assumptions)]
    return Result(f"{study.name}: supply to the loads", data, blocks, study.about(), study.warnings)


def answer(study: Supply) -> Iterator[Notice]:
    """The study's findings, as sentences that any `Voice` can say."""
    if study.saifi:
        years = significant(1 / study.saifi, 3)
        often = Notice("supply.answer.rarely", years=years)
        if study.saifi > 0.5:
            often = Notice("supply.answer.often", saifi=significant(study.saifi, 3))
        yield Notice("supply.answer.customer", often=often, caidi=significant(study.caidi, 3))
    worst = max(study.loads, key=lambda load: load.hours, default=None)
    if worst and worst.hours:
        if study.peak_mw:
            yield Notice("supply.answer.energy", mwh=significant(study.energy_mwh, 3))
        if worst.hours > 1.001 * min(load.hours for load in study.loads):
            names = [load.name for load in study.loads if load.hours >= worst.hours * (1 - 1e-9)]
            hours = significant(worst.hours, 3)
            yield Notice("supply.answer.worst", names=names, hours=hours, count=len(names))
    else:
        yield Notice("supply.answer.never" if study.loads else "supply.answer.none_fed")
    if study.firm_mw is not None:
        peak_mw = significant(study.peak_mw, 4)
        yield Notice("supply.answer.firm", firm_mw=study.firm_mw, peak_mw=peak_mw)
    if study.curtailed_mwh:
        yield Notice("supply.answer.curtailed", mwh=significant(study.curtailed_mwh, 3))
    if study.cost is not None:
        yield Notice("supply.answer.cost", voll=float(study.voll or 0), cost=study.cost)
    if study.saifi:
        indices = {key: significant(getattr(study, key), 4) for key in ("saifi", "saidi", "caidi")}
        yield Notice("supply.answer.indices", asai=study.asai, **indices)


def cause_text(cause: Cause) -> Notice:
    """A cause in words, such as "T1 faults, with T2 in maintenance"."""
    text = Notice(f"supply.cause.{cause.mode}", name=cause.failed)
    if cause.stuck:
        return Notice("supply.cause.stuck", failure=text, name=cause.stuck)
    if cause.relay_failed:
        return Notice("supply.cause.relay", failure=text, name=cause.relay_failed)
    if cause.out:
        return Notice(f"supply.cause.{cause.out_for}", failure=text, name=cause.out)
    return text


def loads_table(study: Supply, say: Voice) -> Table:
    """A load must be fed."""
    rows = [asdict(load) for load in study.loads]
    return worded_table(say, "supply.loads", rows, always=(), **_LOAD_STYLES)


def merged_cause_text(study: Supply, alike: Alike[Cause], say: Voice) -> str:
    return say.say(cause_text(replace(alike.row, failed=parts_named(alike, study.layout, say))))


def causes_table(study: Supply, causes: Sequence[Alike[Cause]], say: Voice) -> Table:
    """A last row holds the causes that are not among these, so that the energy adds up."""
    every = len(study.loads)
    rows: list[Row] = []
    for alike, cases in zip(causes, case_counts(causes), strict=True):
        c = alike.row
        is_all = len(c.loads) == every > 2
        rows.append(
            {
                "cause": merged_cause_text(study, alike, say),
                "loads": say("supply.causes.all", count=every)
                if is_all
                else say.listed(c.loads, 2),
                "restored_by": say(f"supply.causes.{c.restored_by}"),
                "cases": cases,
            }
            | {key: getattr(c, key) for key in ("frequency", "hours", "energy_mwh")}
        )
    if others := study.cause_count - sum(alike.cases for alike in causes):
        rest_mwh = max(study.energy_mwh - sum(alike.row.energy_mwh for alike in causes), 0.0)
        rest = {"cause": say("supply.causes.more", count=others), "energy_mwh": rest_mwh}
        rows.append(dict.fromkeys(rows[0]) | rest)
    return worded_table(say, "supply.causes", rows, frequency=".4f", hours=".3f", energy_mwh=_MWH)


def curtailments_table(study: Supply, parts: Sequence[Alike[float]], say: Voice) -> Table:
    rows = [{"out": parts_named(a, study.layout, say), "curtailed_mwh": a.row} for a in parts]
    return worded_table(say, "supply.curtailments", rows, curtailed_mwh=_MWH)
