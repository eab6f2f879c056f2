"""The manual as a site, in headless Chromium."""

import functools
import http.server
import re
import subprocess
import sys
import threading

import pytest


@pytest.fixture
def site(project, tmp_path):
    """The build fails on a broken link or anchor."""
    config = project / "tools/site/mkdocs.yml"
    subprocess.run([sys.executable, "-m", "mkdocs", "build", "-f", config, "-d", tmp_path / "site"], check=True)
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path / "site")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def test_every_page_loads_whole_from_its_own_host_and_search_works(site, browser, project, tmp_path):
    page, faults = browser.new_page(), []
    page.route(lambda url: not url.startswith(site), lambda route: (faults.append(route.request.url), route.abort()))
    page.on("response", lambda response: response.ok or faults.append(response.url))
    for source in [*project.glob("*.md"), *project.glob("docs/**/*.md")]:
        page.goto(site + str(source.relative_to(project).with_suffix(".html")).replace("README", "index"))
        assert "```" not in page.locator("article").inner_text(), source
        formulas = len(re.findall(r"^```math$", source.read_text(), flags=re.M))
        assert page.locator("math").count() == formulas, source
        assert not any("\\" in text for text in page.locator("math").all_text_contents()), source
    assert faults == []

    page.goto(site + "index.html")
    page.locator("[data-md-component=search-query]").press_sequentially("Nash equilibrium")
    page.locator(".md-search-result__link[href*='cells.html']").first.wait_for()
