"""Some phases of HiGHS do not listen when told to stop. The program must end all the same."""

import subprocess
import sys
import threading

import highspy
import numpy as np
import pytest
from support import write_scenario

import wsnsim
from wsnsim.planning.solver_thread import SolverThread, is_any_solver_running
from wsnsim_planners.linear.solver import Solver

DEAF = """
import signal, threading, highspy, numpy
from wsnsim_planners.linear.solver import Solver

def never_return(self):
    signal.raise_signal(signal.SIGINT)
    threading.Event().wait()

def deaf(task):
    highspy.Highs.run = never_return
    Solver(numpy.ones(1)).solve_linear(task.monitor)
    return [{}] * task.periods
"""
START = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"


@pytest.mark.parametrize(
    ("program", "words"),
    [
        ("from wsnsim.cli.app import main; main()", "stopped by Ctrl-C"),
        ("import wsnsim; print(wsnsim.plan('scenario.toml', 'deaf.py:deaf').stopped_by)", "interrupt"),
    ],
)
@pytest.mark.slow
def test_a_program_ends_after_ctrl_c_though_the_solver_goes_on(tmp_path, program, words):
    write_scenario(tmp_path, {"a": (2, 0)})
    (tmp_path / "deaf.py").write_text(DEAF)
    line = [sys.executable, "-c", START + program, "plan", "scenario.toml", "--planner", "deaf.py:deaf"]
    done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stderr
    assert words in done.stdout


def test_the_solvers_thread_resets_the_scheduler_as_highspy_does(monkeypatch):
    resets = []
    monkeypatch.setattr(
        highspy.Highs, "resetThreadScheduler", lambda wait: resets.append((type(threading.current_thread()), wait))
    )
    assert Solver(np.ones(1)).solve_linear(wsnsim.Monitor(1)).finished
    assert resets == [(SolverThread, False)]
    assert not is_any_solver_running()
