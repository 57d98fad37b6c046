"""The page in Chromium: quiet, offline, working, and no wider than a phone or a sheet of paper."""

import shutil

import pytest

sync_api = pytest.importorskip("playwright.sync_api", reason="the browser tests need playwright")

PHONE, DESKTOP, A4_TEXT = 360, 1200, 680
OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("the browser tests need chromium on the PATH")
    with sync_api.sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=OFFLINE)
        yield chromium
        chromium.close()


@pytest.fixture
def visit(browser):
    """Opens a report, and fails the test if the page complains or asks for anything."""
    troubles, pages = [], []

    def open_report(report, width=DESKTOP, **options):
        page = browser.new_page(viewport={"width": width, "height": 800}, **options)
        address = report.path.as_uri()
        page.on("console", lambda message: troubles.append(message.text))
        page.on("pageerror", troubles.append)
        page.on("request", lambda asked: asked.url == address or troubles.append(asked.url))
        page.goto(address)
        pages.append(page)
        return page

    yield open_report
    for page in pages:
        page.close()
    assert not troubles


def cells(page, slider):
    """The first line of each value under a slider, by the name of its row."""
    rows = page.locator(f"#{slider} tbody tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.firstChild.textContent.trim()))"
    )
    return {name: values for name, *values in rows}


def test_the_effort_slider_shows_the_equilibrium_at_each_effort(visit, known, reported):
    """At half of today's effort, F is 0.1 for cod and 0.133 for sole, so B = K (1 - F / r) is 750
    and 278: 1.5 and 1.11 times Bmsy, with a catch of 75 + 37."""
    report = reported(known(spread=0))
    page = visit(report)
    slider, efforts = page.locator("#effort-slider input"), report.results.tables["effort_curves"]
    assert page.inner_text("#effort-slider output").startswith("1 × today's (150 ")
    assert cells(page, "effort-slider")["sole"][0] == ">99%"

    slider.fill(str(list(efforts["effort_multiple"].unique()).index(0.5)))

    shown = cells(page, "effort-slider")
    assert page.inner_text("#effort-slider output").startswith("0.5 × today's (75 ")
    assert shown["Expected catch (catch units/year)"] == ["112"]
    assert (shown["cod"][-1], shown["sole"][-1]) == ("1.5", "1.11")
    assert shown["sole"][0] == "<1%"
    assert page.inner_text("#effort-slider .warning") == "This effort is below any observed."


def test_the_keyboard_moves_risk_aversion_and_effort_falls(visit, cod_and_sole):
    page, efforts = visit(cod_and_sole), []
    assert page.inner_text("#aversion-slider output").startswith("2 (")

    for key in ("Home", "End"):
        page.press("#aversion-slider input", key)
        efforts.append(float(cells(page, "aversion-slider")["Effort (× today's)"][0]))

    points = cod_and_sole.results.tables["reference_points"]
    (mmey,) = points.query("policy == 'mmey' and quantity == 'effort_multiple'")["estimate"]
    assert efforts[0] == pytest.approx(mmey, rel=0.05)
    assert efforts[1] < 0.7 * efforts[0]


def test_names_stay_text(visit, odd_names):
    page = visit(odd_names)
    page.press("#effort-slider input", "ArrowRight")

    assert page.title() == page.inner_text("h1") == odd_names.results.settings.title
    assert page.locator("img, b, i, u, vey").count() == 0
    assert set(odd_names.results.fits) < set(cells(page, "effort-slider"))
    assert odd_names.results.data.units.effort in page.inner_text("#effort-slider output")


@pytest.mark.parametrize("name", ["odd_names", "fifty_species"])
def test_a_phone_never_scrolls_sideways(visit, request, name):
    page = visit(request.getfixturevalue(name), PHONE)
    page.click("#open-all")

    assert page.locator("details:not([open])").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE


def test_no_label_runs_off_its_chart(visit, odd_names):
    page = visit(odd_names)
    page.click("#open-all")

    cut = page.evaluate(
        """[...document.querySelectorAll("svg text")].filter((text) => {
            const [a, b] = [text, text.closest("svg")].map((e) => e.getBoundingClientRect());
            const gaps = [a.left - b.left, b.right - a.right, a.top - b.top, b.bottom - a.bottom];
            return Math.min(...gaps) < -2;
        }).map((text) => text.textContent)"""
    )
    assert cut == []


def test_print_opens_the_detail_and_fits_the_sheet(visit, odd_names):
    page = visit(odd_names, A4_TEXT)
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")

    assert page.locator("#diagnostics figure").last.is_visible()
    assert not page.locator("nav").is_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == A4_TEXT


def test_without_scripts_the_sliders_show_their_starting_values(visit, cod_and_sole):
    page = visit(cod_and_sole, java_script_enabled=False)

    assert page.locator("#effort-slider input").is_disabled()
    assert ">99%" in page.inner_text("#effort-slider")
