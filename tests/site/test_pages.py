"""The built pages: links, downloads, maths, search, the API and the first page."""

import csv
from collections import Counter
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from bs4 import BeautifulSoup

import obp
from obp.basics import resources

ROOT = Path(__file__).parents[2]
CHAPTERS = [f"notebooks/{path.stem}.html" for path in resources.notebooks()]
MANUAL = [f"{p.parent.name}/{p.stem}.html" for p in sorted(ROOT.glob("d*/*.md"))]
PAGES = ["book/index.html", "book/play.html", "book/api.html", "README.html", *CHAPTERS, *MANUAL]


@pytest.fixture(scope="module")
def pages(site):
    paths = [path for path in site.rglob("*.html") if "_static" not in path.parts]
    return {path: BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser") for path in paths}


def test_every_link_leads_somewhere_and_nothing_comes_from_another_host(site, pages):
    anchors = {path: {tag["id"] for tag in page.select("[id]")} for path, page in pages.items()}
    faults = []
    for path, page in pages.items():
        for tag in page.select("[href], [src]"):
            url = urlsplit(tag.get("href") or tag.get("src") or "")
            target = (path.parent / unquote(url.path)).resolve() if url.path else path
            if url.scheme or url.netloc:
                good = tag.name == "a"
            else:
                good = target.is_file() and target.is_relative_to(site)
                good &= not url.fragment or unquote(url.fragment) in anchors.get(target, ())
            if not good:
                faults.append((path.name, url.geturl()))
    assert faults == []


def test_the_sidebar_lists_every_page(site, pages):
    links = pages[site / "README.html"].select(".bd-sidebar-primary a")
    assert set(PAGES) - {link["href"] for link in links} == {"README.html"}


def test_the_measured_trace_is_not_published(site):
    assert list(site.rglob("real_data_trace*")) == []


def test_each_chapter_downloads_as_it_is_committed(site, pages):
    for page, source in zip(CHAPTERS, resources.notebooks(), strict=True):
        link = pages[site / page].select_one("a.btn-download-source-button")["href"]
        assert (site / "notebooks" / link).read_bytes() == source.read_bytes()


def test_every_image_says_what_it_shows(pages):
    images = [(path.name, image) for path, page in pages.items() for image in page("img")]
    assert len(images) >= len(CHAPTERS)
    assert [name for name, image in images if len(image.get("alt", "").split()) < 3] == []


def test_the_api_has_every_public_name_and_lists_arguments(site, pages):
    page = pages[site / "book/api.html"]
    missing = [name for name in obp.__all__ if not page.find(id=f"obp.{name}")]
    assert missing == ["bounds"] and page.find(id="module-obp.theory.bounds")
    fields = page.find(id="obp.simulate").parent.select("li strong")
    assert {"policy", "seed", "executor, threads"} <= {field.get_text() for field in fields}


def test_the_first_page_counts_the_scorecard(site, pages):
    with (ROOT / "figures" / "scorecard.csv").open(encoding="utf-8") as file:
        counts = Counter((row["verdict"], row["kind"]) for row in csv.DictReader(file))
    shown = Counter()
    for row in pages[site / "book/index.html"].select("#what-reproduces tbody tr"):
        verdict, cells, claims = row.stripped_strings
        shown.update({(verdict, "cell"): int(cells), (verdict, "claim"): int(claims)})
    assert shown == counts


@pytest.mark.parametrize("page", PAGES)
def test_a_page_loads_with_its_maths_and_fits_a_phone(reader, page):
    reader.open(page, width=375)
    reader.until(lambda: len(reader.texts(".math")) == len(reader.texts(".math > mjx-container")))
    assert reader.texts("mjx-merror, mjx-mtext[style*='red']") == []
    assert reader.run("const e = document.documentElement; return e.scrollWidth <= e.clientWidth")


def test_a_solution_is_folded_and_opens_by_keyboard(reader):
    reader.open(CHAPTERS[1])
    code = reader.find("article details pre")
    assert not code.is_displayed()
    reader.run("document.querySelector('article summary').focus()")
    reader.press("ENTER")
    assert code.is_displayed()


def test_on_a_phone_the_menu_leads_to_a_chapter(reader):
    reader.open("book/index.html", width=375)
    reader.find(".bd-header-article .primary-toggle").click()
    link = reader.find("a.reference[href$='02_centralised.html']")
    reader.until(lambda: link.is_displayed() and link.rect["x"] >= 0)
    link.click()
    reader.until(lambda: "02_centralised" in reader.browser.current_url)


def test_search_finds_a_chapter(reader):
    reader.open("book/index.html")
    reader.run("document.querySelector('.bd-sidebar-primary .search-button-field').focus()")
    reader.press("ENTER")
    reader.until(lambda: reader.run("return document.activeElement.name") == "q")
    reader.press("collision", "ENTER")
    reader.until(lambda: "search.html" in reader.browser.current_url)
    reader.until(lambda: reader.find("#search-results a[href*='03_distributed']")).click()
    reader.until(lambda: "03_distributed" in reader.browser.current_url)


def test_the_first_page_moves_and_can_be_paused(reader):
    reader.open("")
    reader.until(lambda: reader.texts("#opening .tile"))
    reader.until(lambda: "earns" in reader.find("#opening-story").text)
    reader.until(lambda: "looks" in reader.find("#opening-story").text)
    reader.find("#opening-pause").click()
    assert reader.texts("#opening-pause") == ["Play"]


def test_with_reduced_motion_the_first_page_shows_a_real_round_and_waits(reader):
    reader.open("book/index.html", motion="reduce")
    story = reader.find("#opening-story").text
    t = int(story.split()[1].rstrip(","))
    replay = obp.simulate("obp-ucb", [0.2, 0.45, 0.1, 0.35, 0.25], rounds=t, runs=1).replay()
    assert reader.texts("#opening .tile b") == [f"arm {arm}" for arm in replay.round(t)["arm"]]
    assert reader.texts("#opening .tile small") == list(replay.round(t)["outcome"])
    assert story.endswith(f"= {replay.rewards(0.1)[-1, 0]:.1f}.")
    assert reader.texts("#opening-pause") == ["Play"]
