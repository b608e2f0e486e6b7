"""One studied line, close up. The Instances page shows it in place of its list."""

import pandas as pd
import streamlit as st

from dashboard import navigation, session, widgets
from dashboard.widgets import chart, literal
from engine.model import Instance, Layout, stations_of
from engine.reporting import line_figures, words
from engine.reporting.precedence import precedence_graph
from engine.reporting.study import ideal
from engine.reporting.yamazumi import yamazumi
from engine.store import outcomes
from engine.store.outcomes import StoredCase
from engine.study import ideal_gains
from engine.study.closeup import closeup
from engine.study.experiment import length_for, line_at
from engine.study.settings import Condition, Settings


def show(scope: session.Scope, result: pd.Series) -> None:
    """Draw the line that has this row in the store's `results`."""
    settings = scope.run.settings
    experiment = result["experiment"]
    condition_id = int(result["condition_id"])
    condition = settings.conditions[condition_id - 1]
    case = session.query(outcomes.load, scope.run.run_id, int(result["case_id"]), condition_id, experiment)

    _heading(result)
    st.markdown(_verdict(result))
    room_for_ideal = st.container()
    _loads(case, _beta_of(result["best_parameter"], experiment))
    if experiment == "deviation":
        st.caption("A steadier middle keeps the balanced loads. Only the variability changes.")
    chart(
        line_figures.throughput_by_depth(case.screened, experiment),
        "throughput",
        "Throughput against depth",
        "Independent simulations at each depth, with 95% intervals.",
    )

    chosen = st.segmented_control(
        "Look closer at",
        settings.betas,
        default=result["best_parameter"],
        required=True,
        format_func=_depth_label,
        key=f"closer_{scope.run.run_id}_{result['case_id']}_{experiment}",
    )
    parameter = chosen or 1.0
    _stations(case.instance, case.layouts[_beta_of(parameter, experiment)])
    _simulation(case, settings, condition, experiment, parameter)

    # This stands near the top, but is worked out last, because the first time it has to be simulated.
    if experiment == "mean" and result["stations"] > 2 and ideal_gains.applies_to(case.instance):
        ideal_gain = ideal_gains.ideal_gain(case.instance, int(result["stations"]), condition)
        point = ideal.point([ideal.GainBesideIdeal(result["stations"], ideal_gain, result["gain_percent"])])
        room_for_ideal.markdown(f"{point.finding} {point.detail}", help=point.method)


def _beta_of(parameter: float, experiment: str) -> float:
    """The beta of the layout that a bowl has. A steadier middle keeps the balanced layout."""
    return parameter if experiment == "mean" else 1.0


def _depth_label(parameter: float) -> str:
    return "Balanced" if parameter == 1 else f"Bowl {words.depth(parameter):g}%"


def _heading(result: pd.Series) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(literal(result["instance"]), anchor=False)
        if st.button("All instances", icon=":material/arrow_back:"):
            navigation.go("instances", instance=[])

    source = "Generated instance" if result["generated"] else f"From the set {result['set_name']}"
    facts = [source, f"{result['tasks']} tasks", f"{result['stations']} stations"]
    for column, title in words.TITLES.items():
        if column != "stations" and pd.notna(result[column]):
            facts.append(f"{title.lower()}: {words.label(result[column]).lower()}")
    st.caption(literal(f"{'; '.join(facts)}."))


def _verdict(result: pd.Series) -> str:
    if result["same_line"]:
        return "The best bowl is the balanced line itself, so there is nothing to gain."
    return (
        f"The best bowl, {words.depth(result['best_parameter']):g}% deep, changes output by "
        f"**{words.gain(result['gain_percent'], 3)}** (95% interval "
        f"{words.gain(result['gain_low'], 3)} to {words.gain(result['gain_high'], 3)}). It is "
        f"**{'confirmed' if result['confirmed'] else 'not confirmed'}** as a gain, "
        f"and {'wins' if result['published_bowl'] else 'does not win'} by the paper's test."
    )


def _loads(case: StoredCase, bowl_beta: float) -> None:
    """The balanced line and the bowl side by side, on one scale."""
    balance_at = {balance["beta"]: balance for balance in case.balances}
    betas = {"Balanced line": 1.0, "Bowl": bowl_beta}
    top = max(balance_at[beta]["cycle_time"] for beta in betas.values())
    for column, (name, beta) in zip(st.columns(2), betas.items(), strict=True):
        balance = balance_at[beta]
        if balance["status"] == "optimal":
            proof = "proved optimal"
        else:
            proof = f"not proved; at least {balance['lower_bound']:.6g}"
        with column:
            stacks = yamazumi(case.instance, case.layouts[beta], top, beta)
            chart(stacks, f"loads_{name}", f"{name}: cycle {balance['cycle_time']:.6g}, {proof}")


def _stations(instance: Instance, layout: Layout) -> None:
    """Which task is at which station, as a graph and as a table."""
    chart(
        precedence_graph(instance, layout),
        "graph",
        "Precedence graph, coloured by station",
        "An arrow points from a task to one that must come after it.",
    )
    rows = []
    for number, station in enumerate(stations_of(instance, layout), 1):
        row: dict[str, object] = {"Station": number}
        if station.worker:
            row["Worker"] = station.worker
        row["Load (time units)"] = f"{station.load:g}"
        row["Tasks"] = ", ".join(station.tasks)
        rows.append(row)
    widgets.text_table(rows)


def _simulation(
    case: StoredCase, settings: Settings, condition: Condition, experiment: str, parameter: float
) -> None:
    """Simulate the line at one depth again, with the run length that the study gave all its depths."""
    with st.spinner("Simulating"):
        lines = {
            tried: line_at(case.instance, case.layouts, condition, experiment, tried)
            for tried in settings.betas
        }
        length = length_for(lines.values(), settings)
        run = closeup(lines[parameter], settings, length)
    left, right = st.columns(2)
    with left:
        chart(
            line_figures.station_shares(run.shares),
            "shares",
            "Busy, blocked and starved",
            "Blocked: finished, with no room downstream. Starved: nothing to work on.",
        )
    with right:
        chart(
            line_figures.welch_plot(run, length.warmup),
            "welch",
            "Warm-up, by Welch's method",
            "The warm-up is long enough if the moving average is flat beyond the shading.",
        )
    chart(line_figures.timeline(run), "timeline", "The first items moving through the line")
