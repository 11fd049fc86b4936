"""No command overwrites a file that it reads, and an error in writing names the file."""

import errno
import os
import sys
from pathlib import Path

import pytest
from helpers import only_record

import rmq

QASM = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; '
COMMANDS = {
    "decode -r 1 --input {}": "0110\n",
    "decode -r 1 --list --input {}": "0110\n",
    "decode -r 1 --counts {}": '{"01": 9}',
    "decode -r 1 --counts other.json --counts {}": '{"01": 9}',
    "decode -r 1 -m 2 --oracle {}": f"{QASM} z q[0];",
    "decode -r 1 --state {}": f"{QASM} h q;",
    "encode -r 1 -m 2 --input {}": "011\n",
}


@pytest.mark.parametrize("output", ["in.txt", "./folder/../in.txt", "link.txt"])
@pytest.mark.parametrize("command", COMMANDS)
def test_an_input_is_not_overwritten(cli, command, output):
    for name in ("in.txt", "other.json"):
        Path(name).write_text(COMMANDS[command])
    Path("folder").mkdir()
    Path("link.txt").symlink_to("in.txt")
    refused = cli(f"{command.format('in.txt')} -o {output}")
    assert refused.status == 2 and "overwritten" in refused.err
    assert Path("in.txt").read_text() == COMMANDS[command]


def test_another_file_is_still_replaced(cli):
    Path("in.txt").write_text("0110\n")
    Path("out.txt").write_text("old")
    assert cli("decode -r 1 --method reed --input in.txt -o out.txt").status == 0
    assert Path("out.txt").read_text() == "011\n"


def test_nor_is_standard_input_a_sweep_or_a_job_record(cli, cloud, monkeypatch):
    Path("in.txt").write_text("0110\n")
    with open("in.txt") as redirected:
        monkeypatch.setattr(sys, "stdin", redirected)
        assert "overwritten" in cli("decode -r 1 --input - -o in.txt").err
    rmq.sweep(rmq.ReedMuller(1, 2), "reed", "flips", [0], max_words=1, out="sweep.csv")
    Path("sweep.png").symlink_to("sweep.csv")
    assert "overwritten" in cli("plot sweep.csv -o sweep.png").err
    cli("decode -r 1 0110 --backend ibm --yes --no-wait --shots 8")
    record = only_record()
    assert "overwritten" in cli(f"jobs resume {record.id} -o {record.path}").err
    assert only_record() == record


@pytest.mark.parametrize(
    "command",
    [
        "encode -r 1 -m 2 011 -o out.txt",
        "success -r 2 -m 2 -o out.csv",
        "draw -r 1 -m 2 -o out.qasm",
        "draw -r 1 -m 2 --figure graph -o out.svg",
    ],
)
def test_a_full_disk_is_reported_with_the_name_of_the_file(cli, monkeypatch, command):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    failed = cli(command)
    assert failed.status == 2 and f"{command.split()[-1]}: No space" in failed.err
    assert not os.listdir()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_so_is_a_full_device(cli):
    assert "/dev/full: No space" in cli("encode -r 1 -m 2 011 -o /dev/full").err
