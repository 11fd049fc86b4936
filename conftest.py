"""Fixtures for the tests and for the package's doctests."""

import gc
import os
import shlex
import socket
import sys
from functools import cache
from types import SimpleNamespace

import pytest
import typer

from rmq.cli import run_command

os.environ["MPLBACKEND"] = "Agg"
# The test workers inherit these. Threads that spin while they wait are slow on shared cores.
for library in ("OMP", "OPENBLAS", "RAYON"):
    os.environ[f"{library}_NUM_THREADS"] = "1"


def pytest_collection():
    """Only the workers get here, so their start does not wait for these imports."""
    gc.disable()
    from hypothesis import settings

    settings.register_profile(
        "quick", derandomize=True, deadline=None, max_examples=40, database=None
    )
    settings.load_profile("quick")


def pytest_collection_modifyitems(items):
    """The longest tests go first, so that neither worker is left with them at the end."""
    items.sort(key=lambda item: "kernel" not in getattr(item, "fixturenames", ()))


def pytest_collection_finish():
    """Modules and tests live to the end, so the garbage collector need not search them."""
    gc.freeze()
    gc.set_threshold(50_000)
    gc.enable()


def pytest_unconfigure():
    gc.freeze()  # spares the search at exit


@pytest.fixture(scope="session", autouse=True)
def one_command_line():
    """Typer would build every command again for each call."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(typer.main, "get_command", cache(typer.main.get_command))
        yield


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
def first_layout(monkeypatch):
    """Transpile with one seed, for tests that do not judge a layout."""
    from rmq.backends.devices import router

    monkeypatch.setattr(router, "_SEEDS", 0)


@pytest.fixture
def cloud(monkeypatch, first_layout):
    import ibm_transport

    return ibm_transport.install(monkeypatch)
