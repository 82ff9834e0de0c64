"""Every link between the pages leads somewhere, and every page and picture can be reached."""

import re

import pytest

import bsslrp
from support import ROOT

DOCS = ROOT / "docs"
PAGES = sorted([*ROOT.glob("*.md"), *DOCS.glob("*.md")])


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))


def links(page):
    """The file and the anchor of each link within the repository."""
    for target in re.findall(r'(?:\]\(|src=")([^)"\s]+)', re.sub(r"`[^`\n]*`", "", prose(page))):
        if "://" not in target:
            name, _, anchor = target.partition("#")
            yield (page.parent / name).resolve() if name else page, anchor


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"(?m)^#+ (.+)$", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_and_scripts_exist(page):
    dead = [
        (file, anchor)
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert dead == []
    scripts = re.findall(r"\bscripts/[\w/]+\.py", page.read_text(encoding="utf-8"))
    assert [name for name in scripts if not (ROOT / name).exists()] == []


def test_the_index_lists_every_page():
    assert set(DOCS.glob("*.md")) - {file for file, _ in links(DOCS / "README.md")} == {DOCS / "README.md"}


def test_every_picture_is_shown():
    assert set(DOCS.glob("*.png")) <= {file for page in PAGES for file, _ in links(page)}


def test_the_changelog_and_the_citation_name_this_version():
    assert f"\n## {bsslrp.__version__}\n" in prose(ROOT / "CHANGELOG.md")
    assert f"\nversion: {bsslrp.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
