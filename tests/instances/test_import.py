import functools
import http.server
import sys
import threading
import zipfile

import pytest
from helpers import EXAMPLES, alb, bowline, bowline_json, workbook, zipped

import engine
from engine import BowlineError, limits
from engine.instances.published import download
from engine.instances.published.collecting import collect_path
from engine.runs.selection import paper_shortfall
from engine.store import runs
from engine.store.database import Database

OTTO_TITLES = [
    "<Filename>  ",
    "<Graph structure>",
    "<Desired OS> ",
    "<Times distribution>",
    "<Trickiness category>",
    "<Lower bound on the number of stations>",
    "<Upper bound on the number of stations>",
    "<Order strength>",
]
MATRIX = "2\n4 Inf\n5 2\n1 2\n-1 -1\n"
FILES = {
    "top/small/instance_n=3_1.alb": alb([4, 5, 3], [(1, 2)]),
    "top/more.zip": zipped({"instance_n=3_2.alb": alb([4, 6, 3])}),
    "top/Details.xlsx": workbook(
        [["heading"], OTTO_TITLES, ["instance_n=3_1", "BN", 0.2, "bimodal", "tricky", 2, 2, 0.333]]
    ),
    "top/heskia/1": MATRIX,
    "top/heskia/1a": MATRIX,
    "top/data/instances.csv": '"name","num","timef","LB","UB"\n"heskia",1,"H2",4,4\n',
    "top/mine/chair.csv": (EXAMPLES / "office-chair.csv").read_text(encoding="utf-8"),
    "top/README.md": "About these files",
}


def sizes(*more):
    return {found["name"]: found["instances"] for found in bowline_json("data", "list", *more)["sets"]}


@pytest.mark.parametrize("packed", [False, True])
def test_folders_and_zips_import_with_their_classes_and_only_once(tmp_path, packed):
    source = tmp_path / "all.zip"
    source.write_bytes(zipped(FILES))
    if not packed:
        zipfile.ZipFile(source).extractall(source := tmp_path / "all")
    assert bowline_json("data", "import", source) == {
        "added": 4,
        "sets": {"heskia": 1, "mine": 1, "otto-3": 2},
    }
    store = engine.Store()
    before = store.path.read_bytes()
    assert bowline_json("data", "import", source)["added"] == 0
    assert store.path.read_bytes() == before
    classes = store.query(
        "SELECT name, coalesce(graph_structure, worker_variance, '') FROM instance_details ORDER BY 1"
    )
    assert classes.to_numpy().tolist() == [
        ["chair", ""],
        ["heskia-1", "high"],
        ["instance_n=3_1", "BN"],
        ["instance_n=3_2", ""],
    ]


def test_a_changed_file_replaces_its_old_self_without_harming_runs(tmp_path):
    file = tmp_path / "mine.alb"
    for times in ([4, 5, 3], [4, 5, 9], [4, 5, 3]):
        file.write_text(alb(times), encoding="utf-8")
        bowline("data", "import", file)
        last = engine.run_study("mine", replications=5)
    assert (sizes()["mine"], last) == (1, 1)
    assert engine.Store().query(
        "SELECT sum(load) FROM assignments WHERE beta = 1 GROUP BY run_id ORDER BY run_id"
    ).iloc[:, 0].tolist() == [12, 18]


def test_a_broken_file_is_named_and_the_rest_come_in(tmp_path):
    (tmp_path / "lines.zip").write_bytes(zipped({"good.alb": alb([1, 2]), "bad.alb": alb([1, 2])[:-8]}))
    assert "bad.alb, row" in bowline("data", "import", tmp_path / "lines.zip", code=2).stderr
    assert sizes()["lines"] == 1


def test_an_archive_cannot_reach_outside(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "a.zip").write_bytes(zipped({"../out.alb": alb([1])}))
    with pytest.raises(BowlineError, match="outside the archive"):
        collect_path(tmp_path / "in" / "a.zip")
    assert [path.name for path in tmp_path.rglob("*")] == ["in", "a.zip"]


def _bomb(path):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a.alb", "w") as member,
    ):
        for _ in range(limits.UNPACKED_BYTES // 2**24 + 1):
            member.write(bytes(2**24))


def _far_cell(path):
    import xlsxwriter

    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "task")
        sheet.write("XFD1048576", 1)


OVERSIZED = {
    "bomb.zip": (_bomb, "unpacks to more than"),
    "far.xlsx": (_far_cell, "more than 2,000,000 cells"),
    "deep.zip": (
        lambda path: path.write_bytes(
            functools.reduce(lambda data, _: zipped({"a.zip": data}), range(6), zipped({}))
        ),
        "nested",
    ),
    "large.csv": (lambda path: path.write_bytes(bytes(limits.FILE_BYTES + 1)), "larger than 20 MB"),
    "long.csv": (
        lambda path: path.write_bytes(
            b"task,time,predecessors\n" + b"".join(b"t%d,1,\n" % n for n in range(200_000))
        ),
        "more than 5,000 tasks",
    ),
    "lines.alb": (lambda path: path.write_bytes(b"2\n1\n1\n" + b"1,2\n" * 4_000_000), "more rows"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory with a Linux resource limit")
@pytest.mark.parametrize("name", OVERSIZED)
@pytest.mark.soak
def test_oversized_input_is_refused_under_a_memory_cap(tmp_path, name):
    import resource

    make, message = OVERSIZED[name]
    make(tmp_path / name)
    cap = functools.partial(resource.setrlimit, resource.RLIMIT_AS, (2 << 30, 2 << 30))
    assert message in bowline("data", "import", tmp_path / name, code=2, preexec_fn=cap).stderr


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """Serves repositories' archives from a loopback server."""
    server = http.server.ThreadingHTTPServer(
        ("127.0.0.1", 0), functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    )
    threading.Thread(target=server.serve_forever, daemon=True).start()
    monkeypatch.setenv("BOWLINE_MIRROR", f"http://127.0.0.1:{server.server_port}")
    monkeypatch.setenv("no_proxy", "127.0.0.1")

    def serve(repository, files):
        path = tmp_path / repository.name / "archive" / f"{repository.commit}.zip"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(zipped(files))
        return path

    yield serve
    server.shutdown()
    server.server_close()


def test_a_download_is_checked_by_content(mirror):
    repository = download.Repository("someone/lines", "abc", {})
    expected = download.digest(
        e for e in collect_path(mirror(repository, FILES)).entries if e.set_name == "otto-3"
    )
    repository.digests["otto-3"] = expected
    mirror(repository, dict(reversed(FILES.items())))
    assert [entry.instance.name for entry in download.download(repository).entries] == [
        "instance_n=3_2",
        "instance_n=3_1",
    ]
    mirror(repository, FILES | {"top/small/instance_n=3_1.alb": alb([4, 5, 4], [(1, 2)])})
    with pytest.raises(BowlineError, match="not the published one"):
        download.download(repository)


def test_a_failed_download_says_what_to_get_and_how_to_import_it(mirror):
    said = bowline("data", "download", code=2).stderr
    assert all(repository.url() in said for repository in download.REPOSITORIES)
    assert "bowline data import" in said


def test_download_gets_the_published_sets(mirror, shared):
    for repository, folder in zip(download.REPOSITORIES, ("otto", "alwabp"), strict=True):
        root = shared / "benchmarks" / folder
        files = {
            path.relative_to(root).as_posix(): path.read_bytes() for path in root.rglob("*") if path.is_file()
        }
        if large := {name: files.pop(name) for name in list(files) if name.startswith("very large")}:
            files["very large data set_n=1000.zip"] = zipped(large)
        top = f"{repository.name.partition('/')[2]}-{repository.commit}"
        inside, beside = ("SALBP_benchmark/", "other/instance_n=20_0.alb") if large else ("", "README.md")
        files = {f"{top}/{inside}{name}": data for name, data in files.items()}
        mirror(repository, files | {f"{top}/{beside}": alb([1])})
    bowline("data", "download")
    assert {name: sizes()[name] for name in ("paper", "otto-1000", "wee-mag")} == {
        "paper": 506,
        "otto-1000": 21,
        "wee-mag": 80,
    }


ARCHIVE = zipped(FILES)
WHOLE = (200, {"Content-Length": len(ARCHIVE)}, ARCHIVE)
CUT = (200, WHOLE[1], ARCHIVE[:500])
CUT_UNANNOUNCED = (200, {}, ARCHIVE[:500])
CUT_CHUNK = (200, {"Transfer-Encoding": "chunked"}, b"fff\r\n" + ARCHIVE[:500])


@pytest.fixture
def scripted(monkeypatch):
    """Downloads from a loopback server that gives these replies in turn. Pauses are noted, not made."""
    replies, pauses = [], []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            status, headers, body = replies.pop(0)
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

    def fetch(*given):
        replies[:] = given
        return download.download(download.Repository("someone/lines", "abc", {"otto-3": None}))

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("BOWLINE_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr("time.sleep", pauses.append)
        yield fetch, pauses
        server.shutdown()


def test_a_busy_server_and_a_cut_transfer_are_tried_again(scripted):
    fetch, pauses = scripted
    assert len(fetch((429, {"Retry-After": 7}, b""), (503, {}, b""), CUT, WHOLE).entries) == 2
    assert pauses == [7, 4, 15]


@pytest.mark.parametrize(
    ("reply", "cause", "tries"),
    [
        (CUT, "cut off", 4),
        (CUT_UNANNOUNCED, "cut off", 4),
        (CUT_CHUNK, "cut off", 4),
        ((503, {}, b""), "Service Unavailable", 4),
        ((429, {"Retry-After": 3600}, b""), "Too Many Requests", 1),
        ((404, {}, b""), "Not Found", 1),
        ((200, {}, b"<html>Please log in</html>"), "login page", 1),
        ((200, {}, ARCHIVE[:60] + bytes(20) + ARCHIVE[80:]), "damaged", 1),
    ],
)
def test_a_download_that_keeps_failing_names_the_cause_and_the_way_by_hand(scripted, reply, cause, tries):
    fetch, pauses = scripted
    with pytest.raises(BowlineError, match=f"(?s){cause}.*save these two files.*bowline data import"):
        fetch(*[reply] * 4)
    assert len(pauses) == tries - 1


def test_a_set_is_removed_whole_unless_a_run_uses_it(tmp_path):
    (tmp_path / "all.zip").write_bytes(ARCHIVE)
    bowline("data", "import", tmp_path / "all.zip")
    engine.run_study("otto-3", replications=5, jobs=1)
    (tmp_path / "all.zip").write_bytes(
        zipped({"instance_n=3_1.alb": alb([1, 1, 1]), "instance_n=3_2.alb": alb([2, 2, 2])})
    )
    bowline("data", "import", tmp_path / "all.zip")  # The run now uses only replaced versions.
    assert "'otto-3' is used by run 1" in bowline("data", "remove", "otto-3", code=2).stderr
    assert len(engine.Store().results()) == 4

    runs.delete(Database(), runs.find(Database(), 1))
    assert bowline_json("data", "remove", "otto-3") == {"set": "otto-3", "removed": 2}
    left = engine.Store().query(
        "SELECT set_name FROM instances UNION SELECT set_name FROM classes ORDER BY 1"
    )
    assert left["set_name"].tolist() == ["heskia", "mine"]
    assert "removed: 'heskia', 'mine'." in bowline("data", "remove", "otto-3", code=2).stderr
    assert bowline_json("data", "import", tmp_path / "all.zip")["added"] == 2


def test_a_set_that_is_removed_as_its_study_starts_leaves_no_broken_run(monkeypatch):
    bowline("data", "import", EXAMPLES / "template.csv")
    begin = runs.begin
    monkeypatch.setattr(runs, "begin", lambda *given: (bowline("data", "remove", "template"), begin(*given)))
    with pytest.raises(BowlineError, match="was removed"):
        engine.run_study("template", jobs=1)
    assert engine.Store().query("FROM runs").empty


def test_part_of_the_papers_instances_is_not_called_the_whole(shared, tmp_path):
    otto = shared / "benchmarks" / "otto"
    for file in [*otto.rglob("*.xls*"), *sorted(otto.rglob("instance_n=20_*.alb"))[:52]]:
        (tmp_path / "part").mkdir(exist_ok=True)
        (tmp_path / "part" / file.name).write_bytes(file.read_bytes())
    bowline("data", "import", tmp_path / "part")
    bowline("data", "import", shared / "benchmarks" / "alwabp")
    held = sizes()["paper"]
    assert 160 < held <= 160 + 52
    expected = (
        f"has {held} instances of the paper's kind, where the paper has 506: otto-20 has {held - 160} of 346."
    )
    assert expected in paper_shortfall(Database())
    assert expected in bowline("study", "--set", "paper", "--limit", 1, "--jobs", 1).stderr


def test_an_empty_file_or_zip_among_others_is_named(tmp_path):
    (folder := tmp_path / "mine").mkdir()
    for name, content in {"a.alb": alb([1, 2]).encode(), "b.csv": b"", "c.zip": zipped({})}.items():
        (folder / name).write_bytes(content)
    said = bowline("data", "import", folder).stderr
    assert "b.csv is empty." in said and "c.zip is empty." in said
