"""Checks that need more than Rust. MXL names the program, and MXL_DATA the folder of other people's channel files."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright


@pytest.fixture
def project():
    return Path(__file__).resolve().parents[2]


@pytest.fixture
def program(project):
    return Path(os.environ.get("MXL", project / "target/release/mxl")).resolve()


@pytest.fixture
def mxl(program, tmp_path):
    def call(*arguments, code=0):
        done = subprocess.run([program, *map(str, arguments)], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == code, done.stdout + done.stderr
        return done.stdout

    return call


@pytest.fixture
def data():
    if "MXL_DATA" not in os.environ:
        pytest.skip("MXL_DATA is not set")
    return Path(os.environ["MXL_DATA"]).resolve()


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))
