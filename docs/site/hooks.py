"""Lets MkDocs build the pages as they are written for GitHub."""

import re
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[2]
REPOSITORY = "repository"
"""The site's folder for linked files that lie outside docs/."""
LINK = re.compile(r"\]\((?!https?:|#)([^)]+)\)")
"""The target of a Markdown link to a file."""
BLOCK_FORMULA = re.compile(r"(?ms)^```math\n(.*?)^```$")
INLINE_FORMULA = re.compile(r"\$`(.+?)`\$")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Make the README the first page, and copy linked files of the repository, so that their links are checked."""
    files.append(File.generated(config, "index.md", content=_readme_as_page()))
    for path in _linked_outside_docs(files):
        if path != "README.md" and (ROOT / path).is_file():
            files.append(File.generated(config, f"{REPOSITORY}/{path}", abs_src_path=str(ROOT / path)))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    """Point links at the site's copies, and turn formulas into MathML, which needs no script and no connection."""
    markdown = markdown.replace("](../README.md", "](index.md")
    markdown = markdown.replace("](../", f"]({REPOSITORY}/")
    markdown = BLOCK_FORMULA.sub(lambda formula: convert(formula[1], display="block"), markdown)
    return INLINE_FORMULA.sub(lambda formula: convert(formula[1]), markdown)


def _readme_as_page() -> str:
    """Return the README with its links as a page in docs/ would write them."""
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    from_docs = LINK.sub(r"](../\1)", readme)
    return from_docs.replace("](../docs/", "](")


def _linked_outside_docs(files: Files) -> list[str]:
    """Return the paths, from the root of the repository, that the pages link to outside docs/."""
    targets = set()
    for page in files.documentation_pages():
        targets.update(LINK.findall(page.content_string))
    return sorted(target.removeprefix("../") for target in targets if target.startswith("../"))
