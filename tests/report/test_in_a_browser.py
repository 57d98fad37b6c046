"""The page in Chromium: quiet, offline, working, and no wider than a phone or a sheet of paper."""

import re
import shutil

import pytest

from shoal.report.render.html import REPORT, SHEET

sync_api = pytest.importorskip("playwright.sync_api", reason="the browser tests need playwright")

PHONE, DESKTOP, A4_TEXT = 360, 1200, 688
FISHERIES = [
    *("tyrrhenian-gsa10", "west-coast-trawl", "pacific-whiting"),
    *("north-sea-demersal", "northern-prawn", "georges-bank"),
]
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

    def open_report(report, width=DESKTOP, anchor="", **options):
        page = browser.new_page(viewport={"width": width, "height": 800}, **options)
        addresses = {report.path.with_name(name).as_uri() for name in (REPORT, SHEET)}
        page.on("console", lambda message: troubles.append(message.text))
        page.on("pageerror", troubles.append)
        page.on("request", lambda asked: asked.url in addresses or troubles.append(asked.url))
        page.goto(report.path.as_uri() + anchor)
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
    page = visit(report, anchor="#policies")
    slider, efforts = page.locator("#effort-slider input"), report.results.tables["effort_curves"]
    assert page.inner_text("#effort-slider output").startswith("1 × today's (150 a year)")
    assert cells(page, "effort-slider")["sole"][0] == ">99%"

    slider.fill(str(list(efforts["effort_multiple"].unique()).index(0.5)))

    shown = cells(page, "effort-slider")
    assert page.inner_text("#effort-slider output").startswith("0.5 × today's (75 ")
    assert shown["Expected catch (per year)"] == ["112"]
    assert (shown["cod"][-1], shown["sole"][-1]) == ("1.5", "1.11")
    assert shown["sole"][0] == "<1%"
    assert page.inner_text("#effort-slider .warning") == "This effort is below any observed."


def test_the_keyboard_moves_risk_aversion_and_effort_falls(visit, cod_and_sole):
    page, efforts = visit(cod_and_sole, anchor="#risk"), []
    assert page.inner_text("#aversion-slider output").startswith("2 (")

    for key in ("Home", "End"):
        page.press("#aversion-slider input", key)
        efforts.append(float(cells(page, "aversion-slider")["Effort (× today's)"][0]))

    points = cod_and_sole.results.tables["reference_points"]
    (mmey,) = points.query("policy == 'mmey' and quantity == 'effort_multiple'")["estimate"]
    assert efforts[0] == pytest.approx(mmey, rel=0.05)
    assert efforts[1] < 0.7 * efforts[0]


def test_names_stay_text(visit, odd_names):
    page = visit(odd_names, anchor="#policies")
    page.press("#effort-slider input", "ArrowRight")

    assert page.title() == page.inner_text("h1") == odd_names.results.settings.title
    assert page.locator("img, b, i, u, vey").count() == 0
    assert set(odd_names.results.fits) < set(cells(page, "effort-slider"))
    assert odd_names.results.data.units.effort in page.inner_text("#effort-slider output")

    sheet = visit(odd_names.sheet)
    assert sheet.inner_text("h1") == odd_names.results.settings.title
    assert sheet.locator("img, b, i, u, vey, script").count() == 0
    assert set(sheet.locator("#stocks tbody th").all_inner_texts()) == set(odd_names.results.fits)


def out_of_sight(page):
    """The cells that a reader would have to scroll sideways for, and small print that is hidden."""
    return page.evaluate(
        """[...document.querySelectorAll("tbody td, tbody small")].filter((cell) => {
            const own = cell.getBoundingClientRect();
            const table = cell.closest(".scroll").getBoundingClientRect();
            const isHidden = cell.tagName === "SMALL" && table.width && !own.width;
            return isHidden || own.right > table.right + 1;
        }).map((cell) => cell.textContent)"""
    )


def printed_pages(page):
    return len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True)))


def check_widths(page):
    for width, media in ((PHONE, "screen"), (A4_TEXT, "print"), (DESKTOP, "screen")):
        page.set_viewport_size({"width": width, "height": 800})
        page.emulate_media(media=media)
        assert page.evaluate("document.documentElement.scrollWidth") == width
        assert out_of_sight(page) == []
    page.emulate_media(media="null")


def test_a_phone_hides_no_column_even_with_everything_open(visit, odd_names):
    page = visit(odd_names, PHONE)
    page.click("#open-all")

    assert page.locator("details:not([open])").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE
    assert out_of_sight(page) == []


@pytest.mark.parametrize("fishery", ["fifteen_species", "crowded"])
def test_the_sheet_of_fifteen_species_fits_two_sides_and_a_phone(visit, request, fishery):
    page = visit(request.getfixturevalue(fishery).sheet)

    check_widths(page)
    assert printed_pages(page) == 2


def test_the_terms_are_never_alone_on_the_second_side(visit, cod_and_sole):
    """Whatever stands above them, the side on which they begin also has the last doubt."""
    page = visit(cod_and_sole.sheet)
    page.evaluate(
        """() => {
            document.querySelectorAll("header, section").forEach((part) => part.hidden = true);
            doubts.hidden = terms.hidden = false;
            doubts.before(Object.assign(document.createElement("div"), {id: "filler"}));
            doubts.style.height = "40mm";
            filler.style.height = "225mm";
            terms.after(Object.assign(document.createElement("div"), {id: "end"}));
            end.style.height = "235mm";
        }"""
    )

    # Of a side's 271 mm, the terms alone would leave room for the end. With the doubts they do not.
    assert printed_pages(page) == 3


def test_the_report_of_fifteen_species_prints_briefly(visit, fifteen_species):
    page = visit(fifteen_species)

    check_widths(page)
    assert printed_pages(page) <= 15


@pytest.mark.parametrize("name", FISHERIES)
def test_both_pages_of_a_real_fishery_fit_screen_and_paper(visit, real_data, case, name):
    report = case(real_data / name)

    for each, most_pages in ((report.sheet, 2), (report, 15)):
        page = visit(each)
        check_widths(page)
        assert printed_pages(page) <= most_pages


def test_a_link_on_the_sheet_opens_its_folded_evidence(visit, cod_and_sole):
    page = visit(cod_and_sole.sheet)

    page.click("#chokes a[href$='#quotas']")
    page.wait_for_url("**/report.html#quotas")

    sync_api.expect(page.locator("#quotas table").first).to_be_in_viewport()


def test_past_fifteen_stocks_a_link_on_the_sheet_opens_the_stock(visit, many_species):
    page = visit(many_species(16).sheet)

    page.locator("#stocks tbody th a").last.click()
    page.wait_for_url("**/report.html#stock-*")

    sync_api.expect(page.locator("#stocks > details[open] figure").first).to_be_in_viewport()
    assert page.locator("#stocks > details[open]").count() == 1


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


def test_paper_gets_the_folded_parts_only_if_the_reader_asks_for_all(visit, odd_names):
    page, shown = visit(odd_names, A4_TEXT), []
    figure = page.locator("#stocks figure[data-file$='retrospective']").last

    for _ in range(2):
        page.emulate_media(media="print")
        shown.append(figure.is_visible())
        page.emulate_media(media="screen")
        page.click("#open-all")

    assert shown == [False, True]


def test_without_scripts_the_sliders_show_their_starting_values(visit, cod_and_sole):
    page = visit(cod_and_sole, java_script_enabled=False)
    page.click("#policies summary")

    assert page.locator("#effort-slider input").is_disabled()
    assert ">99%" in page.inner_text("#effort-slider")
