"""Whatever stops a run, the status is not 0 and no file is half written."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

# The real program, with a mishap in place of the analysis.
PROGRAM = """
import ctypes, os, resource, signal, sys, time
import chukji.api.c, chukji.cli, chukji.cli.supervisor
chukji.cli.supervisor._GRACE_SECONDS = 0
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
def check(*_, **__):
    {mishap}
chukji.api.c.check = check
chukji.cli.main()
"""


def start(mishap, *options):
    arguments = ["check", "a.c", "--format", "json", "-o", "report.json", *options]
    line = [sys.executable, "-c", PROGRAM.format(mishap=mishap), *arguments]
    return subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


@pytest.fixture(autouse=True)
def _earlier_run(write):
    write({"a.c": "int main(void) { return 0; }", "report.json": "earlier", "chukji.toml": ""})


@pytest.mark.parametrize(
    ("mishap", "reason"),
    [
        ("ctypes.string_at(0)", "crashed (Segmentation fault"),
        ("ctypes.CDLL(None).exit(0)", "crashed (exit status 0)"),
        ("os.kill(os.getpid(), signal.SIGKILL)", "lack of memory"),
        ("bytearray(1 << 62)", "out of memory"),
        ("{}['x']", "internal fault: KeyError"),
        ("sys.exit(0)", "crashed"),
    ],
)
def test_a_mishap_gives_status_3_and_a_report_that_says_so(mishap, reason):
    process = start(mishap)
    _, err = process.communicate()
    report = json.loads(Path("report.json").read_text())
    assert process.returncode == 3 and reason in err and "Traceback" not in err
    assert report["complete"] is False and reason in report["obstacles"][0]


def test_the_time_limit_of_the_settings_stops_even_native_code(write):
    write({"chukji.toml": "timeout = 0.01"})
    process = start("ctypes.PyDLL(None).sleep(600)")
    assert "no result within the time limit of 0.01 s" in process.communicate()[1]
    assert process.returncode == 3


@pytest.mark.parametrize("request_to_stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_stops_the_work_and_writes_nothing(request_to_stop):
    process = start("print(os.getpid(), flush=True); time.sleep(600)")
    worker = int(process.stdout.readline())
    process.send_signal(request_to_stop)
    assert process.communicate()[1] == "chukji: interrupted\n"
    assert process.returncode == 130
    assert Path("report.json").read_text() == "earlier"
    assert sorted(os.listdir()) == [".git", "a.c", "chukji.toml", "report.json"]
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_output_that_cannot_be_written_is_an_error(command):
    status, _, err = command("check", "a.c", "-o", "/dev/full")
    assert status == 2 and "No space left" in err
