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
    "experiments/suite/*.csv",
]
FORMULA = re.compile(r"^```math\n(.*?)\n```$", flags=re.S | re.M)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for path in sorted(path for pattern in PUBLISHED for path in ROOT.glob(pattern)):
        files.append(File(path.relative_to(ROOT).as_posix(), str(ROOT), config.site_dir, config.use_directory_urls))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    """Browsers draw MathML themselves."""
    return FORMULA.sub(lambda found: f'<div class="formula">{convert(found[1], display="block")}</div>', markdown)
