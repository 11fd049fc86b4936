"""Fixtures for the tests and for the package's doctests."""

import os
import shlex
import socket
import sys
from types import SimpleNamespace

import ibm_transport
import pytest
from hypothesis import settings

from rmq.cli import run_command

os.environ["MPLBACKEND"] = "Agg"
# The test workers inherit these. Threads that spin while they wait are slow on shared cores.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
settings.register_profile("quick", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def isolated(tmp_path, monkeypatch):
    """Each test has its own folder and job records, and can reach loopback only."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RMQ_HOME", str(tmp_path / "home"))
    resolve = socket.getaddrinfo

    def loopback_only(host, *arguments, **options):
        assert host in (None, "127.0.0.1", "localhost", "::1"), f"a test tried to reach {host}"
        return resolve(host, *arguments, **options)

    monkeypatch.setattr(socket, "getaddrinfo", loopback_only)
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture
def cli(capsys):
    """Run a command line in this process."""

    def run(line):
        capsys.readouterr()
        status = run_command(shlex.split(line))
        return SimpleNamespace(status=status, **capsys.readouterr()._asdict())

    return run


@pytest.fixture
def cloud(monkeypatch):
    return ibm_transport.install(monkeypatch)
