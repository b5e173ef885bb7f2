"""Solvers that go wrong in each way that a study must survive. They are installed as entry points."""

import os
import signal
import time
from pathlib import Path

from conpvrp_backends import Backend, BackendUnavailableError, Stop, get_backend


class Faulty(Backend):
    def version(self):
        return "0"


class Crashing(Faulty):
    name = "crashing"

    def search(self, run):
        os.kill(os.getpid(), signal.SIGKILL)


class Hanging(Faulty):
    name = "hanging"

    def search(self, run):
        Path(os.environ["FAULTY_FOLDER"], "pid").write_text(str(os.getpid()))
        while not Path(os.environ["FAULTY_FOLDER"], "release").exists():
            time.sleep(0.1)
        return get_backend("highs").search(run)


class Greedy(Faulty):
    name = "greedy"

    def search(self, run):
        self.hoard = b"x" * 900_000_000
        time.sleep(600)


class Lying(Faulty):
    name = "lying"

    def search(self, run):
        return Stop.INFEASIBLE


class Unlicensed(Faulty):
    name = "unlicensed"

    def search(self, run):
        raise BackendUnavailableError("the model is past the licence")
