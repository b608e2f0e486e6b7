"""What a user does with a page."""

import contextlib

from helpers import wait_for
from playwright.sync_api import Error
from playwright.sync_api import TimeoutError as Timeout

PATIENCE_SECONDS = 180
"""How long a page may take. It may have to compile a kernel, on cores that other tests are using."""
_STUDY_PATIENCE_SECONDS = 600


def wait_for_store(page, condition):
    """Wait for what a study or a search writes. Meanwhile a `slow_line` still carries the page's messages.

    Looks are rare, since each is costly and would take the processor from the study.
    """

    def has_happened():
        page.wait_for_timeout(1000)
        return condition()

    wait_for(has_happened, _STUDY_PATIENCE_SECONDS, pause=0)


def settle(page):
    """This and `shows` avoid `expect`, which takes a costly snapshot of the page at every look."""
    page.wait_for_timeout(400)
    page.locator("[data-test-script-state=notRunning]").wait_for(state="attached")
    page.get_by_test_id("stSkeleton").first.wait_for(state="detached")


def scroll_to(page, element):
    """Unlike a click, Playwright's scrolling gives up if a redraw replaces the element."""

    def scrolled():
        try:
            element.scroll_into_view_if_needed()
        except Error as error:
            if "not attached" not in str(error):
                raise
            return False
        return True

    wait_for(scrolled, PATIENCE_SECONDS)
    settle(page)


def _labelled(page, text):
    return page.get_by_text(text, exact=True).filter(visible=True).first


def press(page, text):
    """Click the first visible element that has exactly this text."""
    _labelled(page, text).click()
    settle(page)


def press_for_message(page, text, message):
    """Press a button that answers with a passing message. That may be gone once the page has settled."""
    _labelled(page, text).click()
    shows(page, message)
    settle(page)


def wait_out_double_click(page, text):
    """Wait for a button that the last click brings up, and then until it no longer ignores a click."""
    _labelled(page, text).wait_for()
    page.wait_for_timeout(500)


def visit(page, title):
    """Open a page from the menu at the top."""
    page.get_by_test_id("stTopNavLink").filter(has_text=title).first.click()
    settle(page)


def enter(page, label, value):
    """Replace the text of a field, and press Enter."""
    field = page.get_by_label(label, exact=True).and_(page.locator("input"))
    field.fill(str(value))
    field.press("Enter")
    settle(page)


def type_into(page, label, text):
    """Key by key, and without Enter, so that the server hears of it only with the next click."""
    field = page.get_by_label(label, exact=True).and_(page.locator("input"))
    field.click()
    field.press("ControlOrMeta+a")
    field.press_sequentially(text)


def double_click(page, text, pause=40):
    """The second click lands on whatever is in that place by then."""
    _labelled(page, text).hover()
    for count in (1, 2):
        page.mouse.down(click_count=count)
        page.mouse.up(click_count=count)
        page.wait_for_timeout(pause)


def choose(page, label, option):
    """Pick an option of a drop-down list."""
    box = page.get_by_test_id("stSelectbox").filter(has_text=label).get_by_role("combobox")
    wanted = page.get_by_role("option", name=option, exact=True)

    def picked():
        """The list closes whenever the page scrolls or shifts, so it may have to be opened again."""
        scroll_to(page, box)
        if not wanted.is_visible():
            box.click()
        with contextlib.suppress(Timeout):
            wanted.click(timeout=5_000)
            return True

    wait_for(picked, PATIENCE_SECONDS)
    settle(page)


def click_mark(page, key, index=0):
    """Plotly listens on a layer above its marks, so the mouse goes to where the mark is."""
    mark = page.locator(f".st-key-{key} .cartesianlayer .point").nth(index)
    scroll_to(page, mark)
    box = mark.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=3)
    page.wait_for_timeout(200)
    page.mouse.down()
    page.mouse.up()


def click_first_row(page):
    """Click in the first row of the page's first sortable table."""
    grid = page.get_by_test_id("stDataFrame").first
    scroll_to(page, grid)
    grid.click(position={"x": 40, "y": 50}, delay=50)


def download(page, text, folder):
    """Click a download button, and return the path of the file in `folder`."""
    with page.expect_download() as started:
        _labelled(page, text).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def shows(page, text):
    """Wait until the text is visible."""
    page.get_by_text(text).filter(visible=True).first.wait_for()


def slow_line(page, both_ways=False):
    """Call it before the page is opened. Within the context that it gives, the browser hears nothing from
    the server, as if it were still busy redrawing. With `both_ways`, neither hears the other."""
    held = None

    def forward(receiver, message):
        if held is None:
            receiver.send(message)
        else:
            held.append((receiver, message))

    def connect(browser):
        server = browser.connect_to_server()
        server.on_message(lambda message: forward(browser, message))
        if both_ways:
            browser.on_message(lambda message: forward(server, message))

    @contextlib.contextmanager
    def lagging():
        nonlocal held
        held = []
        yield
        page.wait_for_timeout(500)
        while held:
            receiver, message = held.pop(0)
            receiver.send(message)
        held = None

    page.route_web_socket("**/stream", connect)
    return lagging
