import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

ROOT = Path(__file__).parents[2]


@pytest.mark.filterwarnings("ignore::mxl.RunWarning")
@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_code_of_a_page_runs_from_top_to_bottom(page, capsys):
    exec("\n".join(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), flags=re.S)), {})
    assert "Medians over runs" in capsys.readouterr().out


def test_the_tutorials_notebook_runs_and_draws():
    notebook = NotebookClient(nbformat.read(ROOT / "docs/tutorial.ipynb", as_version=4), timeout=600).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert "<svg" in outputs[-1].data["text/html"]
    assert not any("Warning" in output.get("text", "") for output in outputs)
