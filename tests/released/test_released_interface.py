"""Commands, flags, JSON keys, signatures and columns. A later release may add to them, but drops none.

These values are released. They are never regenerated to make a test pass.
"""

import csv
import inspect
import math
import operator
import re

import pytest
from helpers import bowline, bowline_json, released_store
from released_values import LINES, assert_as_released, rows

import engine

COMMANDS = [
    "bowline",
    "bowline balance",
    "bowline check",
    "bowline dashboard",
    "bowline data download",
    "bowline data import",
    "bowline data list",
    "bowline data remove",
    "bowline design",
    "bowline designs",
    "bowline export",
    "bowline ideal",
    "bowline report",
    "bowline runs",
    "bowline simulate",
    "bowline study",
    "bowline tables",
]
JSON_COMMANDS = [
    "check variants.csv",
    "check readings.csv",
    "check cycle-time.alb",
    "balance variants.csv",
    "balance today.csv",
    "balance mixed-workers.csv",
    "balance cycle-time.alb",
    "simulate variants.csv --replications 2",
    "simulate --means 1,1 --replications 2",
    "ideal --stations 2",
    "design plain.csv --stations 2",
    "designs",
    "data import plain.csv",
    "data list",
    "runs",
    "study --resume 1 --jobs 1",
    "tables --run 1",
    "export --run 1 -o results.csv",
    pytest.param("report --run 1 -o report.html", marks=pytest.mark.soak),
]
SIGNATURES = {
    "Store": "(path=None)",
    "Store.query": "(self, sql, parameters=())",
    "Store.results": "(self, run_id=None)",
    "Store.runs": "(self)",
    "balance": """(instance, *, stations=None, cycle_time=None, beta=1.0, alpha=1.0, solver='auto',
        time_limit=60.0, max_machines=None)""",
    "design": """(instance, *, stations=None, cycle_time=None, demand=None, shift_hours=8.0, unit=None,
        cv=0.1, distribution='normal', buffer_budget=None, time_limit=60.0, seed=2015, progress=...,
        operators=None, max_parallel=None, max_machines=None, mtbf=None, mttr=None, sequence=None,
        max_moves=None)""",
    "ideal": "(stations, *, cv=0.1, distribution='normal', buffers=0, deviation='proportional', seed=2015)",
    "read": """(path, *, encoding=None, sheet=None, header_row=None, tasks_run=None, columns=None, unit=None,
        times_are=None, mix=None, precedences=None, direction=None, order=None)""",
    "run_study": """(sets='builtin', *, store=None, stations=(), limit=None,
        betas=(1.0, 0.99, 0.98, 0.97, 0.96, 0.95, 0.94), cv=0.1, distribution='normal', buffers=0,
        replications=300, items=None, warmup=None, solver='auto', time_limit=60.0, seed=2015, name=None,
        jobs=None, scheduler=None, ties='smooth')""",
    "simulate": """(means, *, cv=0.1, distribution='normal', buffers=None, parallel=None, mtbf=None,
        mttr=None, unit=None, sequence=None, items=None, warmup=None, replications=300, seed=2015)""",
}
"""A default of `...` stands for any default."""
ATTRIBUTES = {
    "balance": "status cycle_time lower_bound seconds stations",
    "simulation": "throughput throughput_ci wip lead_time stations responses items warmup warning",
    "design": "meets_takt cut_short notes",
    "ideal": "loads throughput gain_percent gain_ci warning",
}
RUN_COLUMNS = "run_id name state total done failed unproved"
RESULT_COLUMNS = """run_id case_id condition_id instance set_name generated problem tasks stations
    graph_structure time_distribution desired_order_strength order_strength worker_variance experiment cv
    distribution buffer best_parameter published_p published_bowl same_line gain_percent gain_low gain_high
    paired_p adjusted_p confirmed proved"""


@pytest.fixture
def store(tmp_path, monkeypatch):
    """The default store, with runs and designs. The working folder is an empty one."""
    monkeypatch.chdir(tmp_path)
    return engine.Store(released_store("format-2", tmp_path / "default.duckdb"))


def flags_in(help_text):
    """Each flag's kind of value and its default, by every one of its names."""
    flags = {}
    options = help_text.partition("\nOptions:")[2].partition("\nCommands:")[0]
    for entry in re.split(r"\n  (?=-)", options)[1:]:
        heading = re.split(r"  |\n", entry)[0]
        names = re.findall(r"(?<!\w)--?[a-z][a-z-]*", heading)
        facts = []
        if value := re.search(r"<.*>|[A-Z=]+$", heading):
            facts.append(value[0])
        facts += re.findall(r"\[(?:default: .*?|required)\]", " ".join(entry.split()))
        if len(names) > 1:
            facts.append(f"({', '.join(sorted(names))})")
        for name in names:
            flags[name] = " ".join(facts)
    return flags


def keys_in(document):
    """A document's nested keys, without its values. The items of a list are merged under the key `[]`."""
    if isinstance(document, dict):
        return {key: keys_in(value) for key, value in document.items()}
    keys_of_items = {}
    if isinstance(document, list):
        for item in document:
            keys_of_items |= keys_in(item)
    if keys_of_items:
        return {"[]": keys_of_items}
    return {}


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_keeps_its_arguments_flags_and_defaults(command):
    help_text = bowline(*command.split()[1:], "--help").stdout
    arguments = help_text.splitlines()[0].partition("[OPTIONS]")[2].strip()
    assert_as_released("flags", command, {"arguments": arguments} | flags_in(help_text))


@pytest.mark.parametrize(
    "arguments",
    [
        ["balance", LINES / "today.csv", "--seed", 7],
        ["check", LINES / "today.csv"],
        ["simulate", "--means", "1,1", "--replications", 2],
        ["ideal", "--stations", 2],
    ],
    ids=lambda arguments: arguments[0],
)
def test_hidden_flags_are_still_accepted(arguments, tmp_path):
    bowline(*arguments, "--store", tmp_path / "unused.duckdb")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("command", JSON_COMMANDS)
def test_a_json_document_keeps_its_keys(command, store):
    """The keys that only some designs have are checked with those designs' figures."""
    words = [LINES / word if (LINES / word).is_file() else word for word in command.split()]
    assert_as_released("json_keys", command, keys_in(bowline_json(*words)))


@pytest.mark.soak
def test_tables_under_both_tie_rules_keep_their_keys():
    study = ["study", "--generate", 2, "--tasks", 10, "--betas", 0.97, "--replications", 2, "--jobs", 1]
    bowline(*study)
    bowline(*study, "--ties", "any")
    assert_as_released("json_keys", "tables, under both tie rules", keys_in(bowline_json("tables")))


def test_removing_a_set_keeps_its_keys():
    bowline("data", "import", LINES / "plain.csv")
    assert_as_released("json_keys", "data remove plain", keys_in(bowline_json("data", "remove", "plain")))


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_public_name_takes_the_released_arguments(name):
    definitions = {}
    exec(f"def released{SIGNATURES[name]}: ...", definitions)
    released = inspect.signature(definitions["released"]).parameters
    current = inspect.signature(operator.attrgetter(name)(engine)).parameters
    for position, parameter in enumerate(released.values()):
        assert current[parameter.name].kind == parameter.kind
        if parameter.kind != parameter.KEYWORD_ONLY:
            assert list(current)[position] == parameter.name
        if parameter.default is ...:
            assert current[parameter.name].default is not parameter.empty
        else:
            assert current[parameter.name].default == parameter.default, parameter.name
    for added in current.keys() - released.keys():
        assert current[added].default is not inspect.Parameter.empty, added


def test_the_eight_names_are_exported_and_bad_input_raises_bowline_error():
    released = {"BowlineError", "Store", "balance", "design", "ideal", "read", "run_study", "simulate"}
    assert released <= set(engine.__all__)
    with pytest.raises(engine.BowlineError):
        engine.simulate([1, 1], cv=-1)


def test_an_instance_keeps_its_attributes():
    instance = engine.read(LINES / "mixed-workers.csv")
    assert instance.name == "mixed-workers"
    assert instance.tasks == ("A", "B", "C")
    assert instance.workers == ("Ann", "Bob")
    assert instance.times == ((5, 6), (4, math.inf), (math.inf, 3.5))
    assert instance.precedence == ((0, 1), (0, 2))


def test_results_keep_their_attributes():
    instance = engine.read(LINES / "plain.csv")
    results = {
        "balance": engine.balance(instance, stations=2),
        "simulation": engine.simulate([1, 1], replications=2),
        "design": engine.design(instance, stations=1),
        "ideal": engine.ideal(2),
    }
    for kind, result in results.items():
        assert {*ATTRIBUTES[kind].split(), "to_dict"} <= set(dir(result)), kind


def assert_columns_kept(columns, released):
    """The released columns are all there, in their order."""
    names = released.split()
    assert [column for column in columns if column in names] == names


def test_runs_results_and_the_export_keep_their_columns(store, tmp_path):
    assert_columns_kept(store.runs().columns, RUN_COLUMNS)
    assert_columns_kept(store.results().columns, RESULT_COLUMNS)
    bowline("export", "-o", tmp_path / "results.csv")
    with (tmp_path / "results.csv").open(encoding="utf-8-sig") as file:
        assert_columns_kept(next(csv.reader(file)), RESULT_COLUMNS)


def test_a_new_store_keeps_its_tables_and_columns():
    sql = "SELECT table_name, column_name, data_type FROM duckdb_columns() WHERE database_name = 'store'"
    tables = {}
    for table, column, data_type in rows(engine.Store(), sql):
        tables.setdefault(table, {})[column] = data_type
    assert_as_released("store_columns", "tables", tables)
