"""The dashboard's paths and URL keys. It takes out of the address every key and value that it does not know.

These values are released. They are never regenerated to make a test pass.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest
from helpers import bowline, released_store

pytestmark = pytest.mark.soak

TITLES = {
    "/why": "Why a bowl?",
    "/replication": "This run beside the paper",
    "/instances": "Instances",
    "/instances?run=1&instance=2": "generated-2",
    "/sweep": "Where the bowl pays",
    "/design": "Design my line",
    "/runs": "Runs",
}
SELECTIONS = [
    "/?run=3&condition=2&problem=salbp&experiment=deviation&stations=3&stations=4",
    "/?run=3&structure=BN&distribution=bimodal&strength=0.6",
    "/?run=4&problem=alwabp&experiment=mean&variance=low",
    "/instances?run=1&verdict=confirmed&gain=-1&gain=5",
    "/instances?run=1&verdict=unconfirmed",
    "/instances?run=1&verdict=published",
    "/design?design=1&view=moves",
    "/design?design=1&view=forecast",
    "/design?design=1&view=improve",
    "/design?design=1&view=buffers",
    "/design?design=1&view=run",
    "/design?design=1&view=stations",
    "/design?design=1&view=compare",
]
UNKNOWN = "/?run=1&stations=77&colour=red"
STUDIES = [
    "--generate 6 --tasks 10 --cv 0.1 0.3 --structure BN --time-distribution bimodal --order-strength 0.6",
    "--generate 2 --tasks 10 --workers 3",
]
"""They become runs 3 and 4."""


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    """What each link shows."""
    store = released_store("format-2", tmp_path_factory.mktemp("links") / "store.duckdb")
    for flags in STUDIES:
        bowline("study", *flags.split(), "--betas", 0.97, "--replications", 4, "--jobs", 1, "--store", store)
    done = subprocess.run(
        [sys.executable, Path(__file__).with_name("open_links.py")],
        input=json.dumps([*TITLES, *SELECTIONS, UNKNOWN]),
        env=os.environ | {"BOWLINE_STORE": str(store)},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("link", TITLES)
def test_a_path_leads_to_its_page(pages, link):
    assert pages[link]["errors"] == []
    assert pages[link]["titles"][0].replace("\\", "") == TITLES[link]


@pytest.mark.parametrize("link", SELECTIONS)
def test_a_selection_stays_in_the_address(pages, link):
    assert pages[link]["errors"] == []
    assert set(parse_qsl(urlsplit(link).query)) <= set(parse_qsl(pages[link]["query"]))


def test_what_is_unknown_leaves_the_address(pages):
    """Without this, the test above would prove nothing."""
    assert not {"stations", "colour"} & dict(parse_qsl(pages[UNKNOWN]["query"])).keys()
