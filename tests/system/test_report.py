"""The reports in headless Chromium, at desktop and phone width."""

import json

import pytest

LABELS = ['<b>&"', "=1+1", "</text></svg><script>document.title = 1</script>"]

# Texts of a figure that leave it, and pairs of texts that cover each other. Boxes include the line's leading.
MISPLACED_TEXTS = """() => [...document.querySelectorAll('svg')].flatMap(svg => {
    const frame = svg.getBoundingClientRect(), texts = [...svg.querySelectorAll('text')];
    const box = text => {
        const {left, right, top, bottom, width, height} = text.getBoundingClientRect();
        const leading = 0.2 * Math.min(width, height);
        return {left: left + leading, right: right - leading, top: top + leading, bottom: bottom - leading};
    };
    const leaves = a => a.left < frame.left || a.right > frame.right || a.top < frame.top || a.bottom > frame.bottom;
    const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    return texts
        .filter((text, at) => leaves(box(text)) || texts.slice(0, at).some(other => meet(box(text), box(other))))
        .map(text => text.textContent);
})"""


def shown(browser, file, width):
    page, requests = browser.new_page(viewport={"width": width, "height": 800}), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(file.as_uri())
    assert requests == [file.as_uri()]
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.locator("svg").count() > 0 and page.locator("b, script").count() == 0
    assert page.evaluate(MISPLACED_TEXTS) == []
    return page


@pytest.mark.parametrize("width", [1280, 375])
def test_a_run_report_fits_and_labels_stay_text(mxl, browser, tmp_path, width):
    manifest = {
        "description": LABELS[2],
        "runs": 6,
        "network": {"users": 2, "rx_antennas": 2, "tx_antennas": 2},
        "channel": {"model": "rayleigh"},
        "algorithms": [{"kind": "mxl0+", "step": 0.01, "radius": 0.1, "label": label} for label in LABELS],
    }
    (tmp_path / "m.yaml").write_text(json.dumps(manifest))
    mxl("run", "m.yaml", "--out", "o")
    page = shown(browser, tmp_path / "o/report.html", width)
    assert page.title() == "m"
    assert page.locator("table").first.locator("td:first-child").all_text_contents() == [*LABELS, "uniform", "optimum"]
    fits = "[...document.querySelectorAll('.scroll')].every(table => table.scrollWidth <= table.clientWidth)"
    assert page.evaluate(fits) or width < 800
    assert set(LABELS[:2]) <= {text.strip() for text in page.locator("svg text").all_text_contents()}


@pytest.mark.parametrize("width", [1280, 375])
def test_a_verification_report_fits(mxl, browser, tmp_path, width):
    mxl("verify", "bounded-norm", "printed-tables", "--out", "o")
    assert "refuted" in shown(browser, tmp_path / "o/report.html", width).inner_text("body")


def test_no_text_of_a_committed_figure_is_clipped_or_covered(browser, project):
    figures = list(project.glob("figures/*.svg"))
    assert figures
    for figure in figures:
        shown(browser, figure, 1280)
