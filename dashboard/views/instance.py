"""One instance, close up."""

import pandas as pd
import streamlit as st

from dashboard import navigation, session, widgets
from dashboard.widgets import chart, literal
from engine.model import stations_of
from engine.reporting import line_figures, words
from engine.reporting.precedence import precedence_graph
from engine.reporting.study import ideal
from engine.reporting.yamazumi import yamazumi
from engine.store import outcomes
from engine.study import ideal_gains
from engine.study.closeup import closeup
from engine.study.experiment import length_for, line_at


def _verdict(row: pd.Series) -> str:
    if row["same_line"]:
        return "The best bowl is the balanced line itself, so there is nothing to gain."
    return (
        f"The best bowl, {words.depth(row['best_parameter']):g}% deep, changes output by "
        f"**{words.gain(row['gain_percent'], 3)}** (95% interval "
        f"{words.gain(row['gain_low'], 3)} to {words.gain(row['gain_high'], 3)}). It is "
        f"**{'confirmed' if row['confirmed'] else 'not confirmed'}** as a gain, "
        f"and {'wins' if row['published_bowl'] else 'does not win'} by the paper's test."
    )


def _loads(case: outcomes.StoredCase, beta: float) -> None:
    """The balanced line and the bowl side by side, on one scale."""
    top = max(balance["cycle_time"] for balance in case.balances if balance["beta"] in (1, beta))
    for column, name, shown in zip(st.columns(2), ("Balanced line", "Bowl"), (1.0, beta), strict=True):
        balance = next(balance for balance in case.balances if balance["beta"] == shown)
        proof = (
            "proved optimal"
            if balance["status"] == "optimal"
            else f"not proved; at least {balance['lower_bound']:.6g}"
        )
        with column:
            figure = yamazumi(case.instance, case.layouts[shown], top, shown)
            chart(figure, f"loads_{name}", f"{name}: cycle {balance['cycle_time']:.6g}, {proof}")


def show(scope: session.Scope, row: pd.Series) -> None:
    settings, experiment, condition_id = scope.run.settings, row["experiment"], int(row["condition_id"])
    case = session.query(outcomes.load, scope.run.run_id, int(row["case_id"]), condition_id, experiment)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(literal(row["instance"]), anchor=False)
        if st.button("All instances", icon=":material/arrow_back:"):
            navigation.go("instances", instance=[])
    facts = [f"{row['tasks']} tasks", f"{row['stations']} stations"]
    facts += [
        f"{title.lower()}: {words.label(row[column]).lower()}"
        for column, title in words.TITLES.items()
        if column != "stations" and pd.notna(row[column])
    ]
    st.caption(
        literal(
            f"{'Generated instance' if row['generated'] else 'From the set ' + row['set_name']}; "
            f"{'; '.join(facts)}."
        )
    )
    st.markdown(_verdict(row))
    of_ideal = st.container()
    best = row["best_parameter"]
    _loads(case, best if experiment == "mean" else 1.0)
    if experiment == "deviation":
        st.caption("A steadier middle keeps the balanced loads. Only the variability changes.")
    chart(
        line_figures.throughput_by_depth(case.screened, experiment),
        "throughput",
        "Throughput against depth",
        "Independent simulations at each depth, with 95% intervals.",
    )

    parameter = (
        st.segmented_control(
            "Look closer at",
            settings.betas,
            default=best,
            required=True,
            format_func=lambda p: "Balanced" if p == 1 else f"Bowl {words.depth(p):g}%",
            key=f"closer_{scope.run.run_id}_{row['case_id']}_{experiment}",
        )
        or 1.0
    )
    layout = case.layouts[parameter if experiment == "mean" else 1.0]
    chart(
        precedence_graph(case.instance, layout),
        "graph",
        "Precedence graph, coloured by station",
        "An arrow points from a task to one that must come after it.",
    )
    widgets.text_table(
        [
            {"Station": number}
            | ({"Worker": s.worker} if s.worker else {})
            | {"Load (time units)": f"{s.load:g}", "Tasks": ", ".join(s.tasks)}
            for number, s in enumerate(stations_of(case.instance, layout), 1)
        ]
    )
    with st.spinner("Simulating"):
        condition = settings.conditions[condition_id - 1]
        lines = {p: line_at(case.instance, case.layouts, condition, experiment, p) for p in settings.betas}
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
    if experiment == "mean" and row["stations"] > 2 and ideal_gains.applies_to(case.instance):
        gain = ideal_gains.ideal_gain(case.instance, int(row["stations"]), condition)
        kept = [ideal.Kept(row["stations"], gain, row["gain_percent"])]
        of_ideal.markdown(f"{ideal.finding(kept)} {ideal.detail(kept)}", help=ideal.METHOD)
