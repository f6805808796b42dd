"""Long work leaves the interpreter free, and whole."""
import _thread
import json
import os
import pty
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest
from conftest import STUDY

import lacuna

ENDLESS = f"lambda: lacuna.simulate(**{STUDY}, replications=10**8)"


def test_other_threads_run_and_an_interrupt_saves_the_study(tmp_path: Path) -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job starts with it ignored
    checkpoint = tmp_path / "checkpoint.json"

    def interrupt() -> None:
        while not checkpoint.exists():
            time.sleep(0.01)
        _thread.interrupt_main()

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        lacuna.simulate(spec=STUDY, replications=10**8, out=tmp_path)
    assert json.loads(checkpoint.read_text())["finished"] is False
    assert not (tmp_path / "result.json").exists()


def test_a_terminal_shows_progress_and_takes_ctrl_c() -> None:
    script = ("import lacuna, signal\nsignal.signal(signal.SIGINT, signal.default_int_handler)\n"
              f"try: ({ENDLESS})()\nexcept KeyboardInterrupt: print('alive')")
    screen, terminal = pty.openpty()
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=terminal) as python:
        os.close(terminal)
        shown = os.read(screen, 1000)
        python.send_signal(signal.SIGINT)
        assert python.communicate(timeout=60)[0] == b"alive\n"
    os.close(screen)
    assert b"simulating [" in shown


def test_python_exits_cleanly_while_a_daemon_thread_works() -> None:
    script = f"import lacuna, threading, time; threading.Thread(target={ENDLESS}, daemon=True).start(); time.sleep(0.3)"
    assert subprocess.run([sys.executable, "-c", script], timeout=60).returncode == 0
