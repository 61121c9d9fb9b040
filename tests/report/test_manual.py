import re

import pytest

from tests.support import ROOT
from tracker.report.manual import pages
from tracker.report.queries import named_queries

DOCS = ROOT / "docs"
PAGES = [
    ROOT / "README.md",
    *sorted(DOCS.glob("*.md")),
    *sorted(ROOT.glob("experiments/*/README.md")),
]


@pytest.mark.parametrize("name", pages())
def test_generated_pages_are_current(name):
    assert (DOCS / name).read_text(encoding="utf-8") == pages()[name], (
        "python -m tracker.report.manual docs"
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_queries_in_the_manual_run(small):
    text = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)
    queries = re.findall(r'seistrack sql "(SELECT[^"]+)"', text)
    assert queries and all(len(small[0].sql(query).columns) for query in queries)


def test_the_readme_lists_every_page_and_the_manual_every_query():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in DOCS.glob("*.md") if f"docs/{page.name}" not in readme] == []
    manual = (DOCS / "reports.md").read_text(encoding="utf-8")
    assert [name for name in named_queries() if f"`{name}`" not in manual] == []
