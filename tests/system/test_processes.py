"""A study gives the same bytes across ranks, and after it is killed."""
import json
import os
import pty
import signal
import subprocess
import time

from common import BUILD, LACUNA, FolderTest, run

STUDY = """
design: {name: rbd, treatments: 5, blocks: 4}
errors: lts
missing: 2
estimators: [ls, em-ml, mml]
tests: {draws: 19}
replications: 3001
vary: {errors.p: [2, 3, 5]}
"""
# This machine alone: shared memory, and loopback for the launcher.
LAUNCHER = ["mpirun", "--oversubscribe", "--host", "localhost:2", "--mca", "pml", "ob1", "--mca", "btl", "self,vader",
            "--mca", "oob_tcp_if_include", "lo", "--mca", "plm", "isolated",
            *(["--allow-run-as-root"] if os.geteuid() == 0 else [])]
LACUNA_MPI = BUILD / "bin/lacuna-mpi"
MPIRUN = [*LAUNCHER, "-n", "2", LACUNA_MPI]


class Study(FolderTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        (cls.folder / "study.yaml").write_text(STUDY)
        cls.simulate = ["simulate", cls.folder / "study.yaml", "--format", "json"]
        cls.unbroken = run(LACUNA, *cls.simulate)

    def interrupt(self, out, how):
        """Signals a run as soon as its checkpoint holds some work."""
        checkpoint = out / "checkpoint.json"
        command = [LACUNA, *self.simulate, "--out", out, "--threads", "1"]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as study:
            while study.poll() is None and not (checkpoint.exists() and '"done"' in checkpoint.read_text()):
                time.sleep(0.01)
            study.send_signal(how)
        self.assertNotEqual(study.returncode, 0)
        self.assertFalse(json.loads(checkpoint.read_text())["finished"])
        self.assertFalse((out / "result.json").exists())

    def test_two_ranks_give_the_bytes_of_one_process(self):
        self.assertEqual(run(*MPIRUN, *self.simulate), self.unbroken)

    def test_resuming_after_ctrl_c(self):
        self.interrupt(self.folder / "stopped", signal.SIGINT)
        self.assertEqual(run(LACUNA, *self.simulate, "--out", self.folder / "stopped", "--resume"), self.unbroken)

    def test_resuming_on_two_ranks_after_kill(self):
        self.interrupt(self.folder / "killed", signal.SIGKILL)
        run(*MPIRUN, *self.simulate, "--out", self.folder / "killed", "--resume")
        self.assertEqual((self.folder / "killed/result.json").read_text(), self.unbroken)

    def test_a_bad_spec_ends_every_rank(self):
        spec = self.write("bad.yaml", STUDY + "effects: [1]")
        done = subprocess.run([*MPIRUN, "simulate", spec], capture_output=True, text=True, timeout=120)
        self.assertEqual(done.returncode, 2)
        self.assertIn("effects has 1 number", done.stderr)

    def test_a_rank_that_fails_alone_ends_the_others(self):
        # The launcher is told to let a process exit, so that only MPI_Abort can end the other.
        patient = ["--mca", "orte_abort_on_non_zero_status", "0", "--mca", "orte_allowed_exit_without_sync", "1"]
        endless = self.write("long.yaml", STUDY.replace("3001", "100000000"))
        first, second = (["-n", "1", LACUNA_MPI, "simulate", spec] for spec in (endless, self.folder / "absent.yaml"))
        done = subprocess.run([*LAUNCHER, *patient, *first, ":", *second], capture_output=True, text=True, timeout=120)
        self.assertIn("absent.yaml", done.stderr)
        self.assertEqual(done.stdout, "")

    def test_a_terminal_shows_the_time_left(self):
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        spec = self.write("long.yaml", STUDY.replace("3001", "100000000"))
        with subprocess.Popen([LACUNA, "simulate", spec], stderr=terminal) as study:
            os.close(terminal)
            shown = os.read(screen, 1000)
            study.kill()
        self.assertRegex(shown.decode(), r"\[[#.]+\] \d+%, \d+ \w+ left")
