"""Neo4j Browser in headless Chromium, which can resolve no name."""

import os
import shutil

import inputs
import pytest
from databases import connect
from playwright.sync_api import expect, sync_playwright
from servers import throwaway_server

import navspan
from navspan.cypher import catalogue

FLAGS = [
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@pytest.fixture
def page():
    if not (chromium := shutil.which("chromium")):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("Chromium is missing")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        yield browser.new_page(viewport={"width": 1200, "height": 800})
        browser.close()


def log_in(page, server):
    page.goto(server.status().browser)
    page.get_by_test_id("username").fill("neo4j", timeout=120_000)
    page.get_by_test_id("password").fill(server.home.password())
    page.get_by_test_id("connect").click()
    expect(page.get_by_text("Connected to Neo4j").first).to_be_visible(timeout=120_000)


def run(page, text):
    """The frame that answers this command."""
    editor = page.locator("#monaco-main-editor textarea")
    editor.focus()
    page.keyboard.press("Control+a")
    editor.evaluate(PASTE, text)
    page.keyboard.press("Control+Enter")
    return page.get_by_test_id("frame").filter(has_text=text.partition("\n")[0][:40]).first


PASTE = """(editor, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    editor.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
}"""


def test_the_catalogue_in_browser(engine, page, cli, tmp_path, monkeypatch):
    tree, asked = inputs.points("uniform", 60), []
    named = navspan.Points(tree.coordinates, [f"p{row}" for row in range(60)])
    spanner = navspan.build(navspan.minimum_spanning_tree(navspan.build(named)).as_tree(), hops=3)
    page.on("request", lambda request: asked.append(request))
    page.on("websocket", lambda socket: asked.append(socket))
    with throwaway_server(engine, browser=True) as server:
        database = connect(server.start(), tmp_path, monkeypatch)
        database.store.save("s", spanner)
        database.store.save_subgraph("s", "way", spanner.path("p0", "p9"))
        call = database.value("MATCH (c:NavCall)-[:NAV_CONTRACTED]->() RETURN c.number")
        log_in(page, server)
        printed = cli("cypher", "top-hubs", "--param", "name=s", "--show").stdout.partition("\n")[0]
        run(page, printed).get_by_text("Successfully set").wait_for()
        run(
            page,
            f":param {{id: 'p0', name: 's', source: 'p0', target: 'p9', avoid: [], call: {call}, "
            "pairs: [['p0', 'p9']], sources: ['p0'], targets: ['p9'], among: ['p9'], k: 1, "
            "tree: 0, limit: 5.0, subgraph: 'way', west: -9e9, south: -9e9, east: 9e9, north: 9e9}",
        ).get_by_text("Successfully set").wait_for()
        # The containers serve the same page, so one query is enough there.
        # A tree at 3 hops has no sets.
        others = [x for x in catalogue().values() if "set" not in x.parameters]
        for query in others if engine == "java" else [catalogue()["show-path"]]:
            frame = run(page, query.text)
            shown = (
                frame.locator("svg .node") if "show-" in query.name else frame.locator("tbody tr")
            )
            expect(shown.first, query.name).to_be_visible(timeout=60_000)
            if query.name == "show-path":
                captions = {text.strip() for text in shown.all_text_contents()}
                assert len(captions) > 2 and {"p0", "p9"} <= captions <= {*spanner.ids}
        database.close("none")
    outside = [
        x
        for x in asked
        if "://127.0.0.1:" not in x.url and not x.url.startswith(("data:", "blob:"))
    ]
    assert asked and [x.url for x in outside if x.failure != "csp"] == []
