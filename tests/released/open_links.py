"""Opens links in the dashboard without a browser, and prints what each shows as JSON.

It runs as a process of its own, since the dashboard keeps to one store for as long as it runs.
"""

import json
import sys
from pathlib import Path
from urllib.parse import parse_qs, urlencode, urlsplit

from streamlit.testing.v1 import AppTest
from streamlit.util import calc_hash

SCRIPT = Path(__file__).parents[2] / "dashboard" / "frame.py"


def opened(link):
    """The page's titles and errors, and the query that the dashboard leaves in the address."""
    parts = urlsplit(link)
    app = AppTest.from_file(SCRIPT, default_timeout=300)
    app.query_params = parse_qs(parts.query)
    if path := parts.path.strip("/"):
        app._page_hash = calc_hash(path)  # AppTest has no public way to open a page that is a function.
    app.run()
    return {
        "titles": [title.value for title in app.title],
        "errors": [element.value for element in (*app.exception, *app.error)],
        "query": urlencode(app.query_params, doseq=True),
    }


if __name__ == "__main__":
    links = json.load(sys.stdin)
    print(json.dumps({link: opened(link) for link in links}))
