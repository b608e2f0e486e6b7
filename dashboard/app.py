"""The dashboard's entry point: its pages, behind a guard against other sites."""

from pathlib import Path
from urllib.parse import urlsplit

import streamlit as st
from starlette.datastructures import Headers
from starlette.middleware import Middleware
from starlette.status import WS_1008_POLICY_VIOLATION
from starlette.types import ASGIApp, Receive, Scope, Send


def _is_foreign(headers: Headers) -> bool:
    """Whether a request comes from a page that is neither the dashboard's own nor listed as allowed."""
    origin = headers.get("origin")
    if origin is None or not st.get_option("server.enableCORS"):
        return False
    listed_hosts = [urlsplit(allowed).netloc for allowed in st.get_option("server.corsAllowedOrigins")]
    allowed_hosts = [headers.get("host"), *(host for host in listed_hosts if host)]
    _, _, origin_host = origin.partition("://")
    return origin_host not in allowed_hosts


def own_pages_only(inner: ASGIApp) -> ASGIApp:
    """Refuse a WebSocket from another site's page before Streamlit sees it.

    Streamlit would ask an outside service for this machine's address, to compare the origin with it. It
    would also let in any page that is served from another port of this machine.
    """

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "websocket" and _is_foreign(Headers(scope=scope)):
            await send({"type": "websocket.close", "code": WS_1008_POLICY_VIOLATION})
        else:
            await inner(scope, receive, send)

    return guarded


app = st.App(Path(__file__).with_name("frame.py"), middleware=[Middleware(own_pages_only)])
