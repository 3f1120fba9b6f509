"""The baseline for two-state parsimony distance: flow on one tree less a cut on the other."""

from __future__ import annotations

import highspy

import phyloconvex as pc


def _one_direction(low: pc.Tree, high: pc.Tree, seconds: float) -> int | None:
    model = highspy.Highs()
    for option, value in (("output_flag", False), ("threads", 1), ("time_limit", seconds)):
        model.setOptionValue(option, value)
    colours = [model.addBinary() for _ in low.parents]
    gain = 0
    for child, parent in enumerate(low.parents):
        if parent is not None:
            cut = model.addVariable(0, 1)
            model.addConstrs(
                cut >= colours[child] - colours[parent], cut >= colours[parent] - colours[child]
            )
            gain -= cut
    colour_of = {name: colours[leaf] for name, leaf in zip(low.taxa, low.leaves)}
    names, inflow = dict(zip(high.leaves, high.taxa)), [0] * len(high.parents)
    for node, parent in enumerate(high.parents):
        upward = 0 if parent is None else model.addVariable(-1, 1)
        if node in names:
            # Flow starts at red taxa and ends at blue ones.
            sent = model.addVariable(0, 1)
            model.addConstrs(
                sent <= colour_of[names[node]],
                upward <= sent,
                sent - upward <= 1 - colour_of[names[node]],
            )
            gain += sent
        else:
            model.addConstr(inflow[node] - upward == 0)
        if parent is not None:
            inflow[parent] += upward
    model.maximize(gain)
    return (
        round(model.getObjectiveValue())
        if model.getModelStatus() == highspy.HighsModelStatus.kOptimal
        else None
    )


def two_state_distance(a: pc.Tree, b: pc.Tree, seconds: float) -> int | None:
    """None if either direction takes longer than `seconds`."""
    first = _one_direction(a, b, seconds)
    second = None if first is None else _one_direction(b, a, seconds)
    return None if first is None or second is None else max(first, second)
