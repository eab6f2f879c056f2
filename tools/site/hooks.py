"""Makes a site of the repository's own pages, and draws their formulas with no script and no font from elsewhere."""

import re
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).resolve().parents[2]
# The pages, and the files that they link to.
PUBLISHED = [
    "*.md",
    "LICENSE",
    "CITATION.cff",
    "docs/**/*.*",
    "figures/*.*",
    "examples/*.*",
    "python/examples/*.py",
    "experiments/**/*.yaml",
    "experiments/**/*.csv",
    "verify/*.csv",
    "benches/*.csv",
    "benches/README.md",
]
FORMULA = re.compile(r"^```math\n(.*?)\n```$", flags=re.S | re.M)
# Code, formulas and the tags themselves stay as they are.
NOT_PROSE = re.compile(r"(<code.*?</code>|<math.*?</math>|<[^>]*>)", flags=re.S)
SUBSCRIPT = re.compile(r"(?<![a-z]{2})(?<=\S)_(?:\(([^()]*)\)|([a-zπ0-9]+|T\b))")
SUPERSCRIPT = re.compile(r"\^(?:\(([^()]*)\)|(−?(?:\d+(?:\.\d+)?|[a-z_]+|[¼αβKs])))")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for path in sorted(path for pattern in PUBLISHED for path in ROOT.glob(pattern)):
        files.append(File(path.relative_to(ROOT).as_posix(), str(ROOT), config.site_dir, config.use_directory_urls))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    """Browsers draw MathML themselves."""
    # Only rustdoc knows the attributes after a block's language.
    markdown = re.sub(r"^```rust,.*$", "```rust", markdown, flags=re.M)
    return FORMULA.sub(lambda found: f'<div class="formula">{convert(found[1], display="block")}</div>', markdown)


def on_page_content(html: str, **_: Any) -> str:
    """Within a sentence the pages write Q_k and T^(−1/2), which read well as plain text too."""
    parts = NOT_PROSE.split(html)
    for index in range(0, len(parts), 2):
        parts[index] = SUBSCRIPT.sub(r"<sub>\1\2</sub>", parts[index])
        parts[index] = SUPERSCRIPT.sub(r"<sup>\1\2</sup>", parts[index])
    return "".join(parts)
