"""Checks with programs from outside: `pytest tests/outside`, with `tribotherm` on the PATH."""

import subprocess
from pathlib import Path

import pytest


@pytest.fixture
def repository():
    return Path(__file__).resolve().parents[2]


@pytest.fixture
def tribotherm(tmp_path):
    """Runs the program in a scratch folder, and returns what it prints."""
    def run(*arguments, status=0):
        done = subprocess.run(["tribotherm", *arguments], cwd=tmp_path, capture_output=True, text=True, check=False)
        assert done.returncode == status, done.stderr
        return done.stdout
    return run
