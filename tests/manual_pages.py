"""The blocks of code in the manual's pages."""

import re

from support import ROOT


def read_page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page, re.MULTILINE | re.DOTALL)


def commands(page):
    return "".join(blocks(page, "sh")).splitlines()


def replaced(text, old, new):
    """Fail if the page has changed, since the test would then run at its full length."""
    assert old in text
    return text.replace(old, new)
