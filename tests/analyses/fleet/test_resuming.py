"""The cache, interrupts, lost workers and dask, with an outside plugin that logs which tanks it is asked about."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import closing
from itertools import chain

import distributed
import pytest

import tankframe
from support import plugin_folder, run, write
from tankframe.analyses.fleet import workers

ON_LOOPBACK = {
    "host": "127.0.0.1",
    "protocol": "tcp://",
    "dashboard_address": "127.0.0.1:0",
    "scheduler_kwargs": {"dashboard": False},
}
PLUGIN = """
import os, pathlib, time
FOLDER = pathlib.Path(__file__).parent

def checks(tank):
    with open(FOLDER / "asked", "a") as log:
        print(tank.name, file=log)
    while (FOLDER / f"wait at {tank.name}").exists():
        time.sleep(0.02)
    for order in FOLDER.glob(f"die at {tank.name} once"):
        order.unlink()
        os._exit(9)
    yield Check("roof", lambda state: state["roof"].thickness - 2.2, monotone=True)
"""
BUSY_WORKERS = """
import os, time
from tankframe.analyses.fleet.workers import Workers

def task():
    print(os.getpid(), flush=True)
    time.sleep(600)

list(Workers(2, None).run(task, [(0, ()), (1, ())], 1))
"""


class Farm:
    def __init__(self, folder):
        self.folder = folder
        self.plugins = self.write_plugin(PLUGIN)
        write(
            folder / "base.yaml",
            "format: 1\nbase: rvs-5000\nstep: 2\nhorizon: 20\npipeline: {limit_states: [mine, perforation]}",
        )
        self.register = write(
            folder / "farm.csv", "name,base,age\n" + "".join(f"T{n},base.yaml,{n}\n" for n in range(6))
        )

    def write_plugin(self, body):
        record = "LimitState(name='mine', function=checks, **ABOUT)"
        return plugin_folder(self.folder / "plugins", "limit_state", record, body)

    def run(self, **options):
        return tankframe.fleet(self.register, plugins_dirs=[self.plugins], **options)

    def recomputed(self):
        (self.plugins / "asked").write_text("")
        self.result = self.run(cache=self.folder / "cache", workers=1)
        return sorted(set(self.asked()))

    def asked(self):
        return (self.plugins / "asked").read_text().split()


@pytest.fixture
def farm(tmp_path):
    return Farm(tmp_path)


def replace(path, old, new):
    path.write_text(path.read_text().replace(old, new))


def test_only_what_changed_is_recomputed(farm):
    every, first = farm.recomputed(), farm.result
    assert len(every) == 6
    assert farm.recomputed() == [] and farm.result == first
    replace(farm.register, "T3,base.yaml,3", "T3,base.yaml,7")
    assert farm.recomputed() == ["T3"]
    plugin_folder(farm.plugins, "preset", "Preset(name='unused', pipeline={}, **ABOUT)", name="other")
    assert farm.recomputed() == []
    replace(farm.folder / "base.yaml", "step: 2", "step: 4")
    assert farm.recomputed() == every
    farm.write_plugin(PLUGIN.replace("2.2", "2.9"))
    assert farm.recomputed() == every
    assert farm.result.tanks[-1].remaining_life < first.tanks[-1].remaining_life


def test_a_row_added_above_recomputes_no_other(farm):
    farm.recomputed()
    replace(farm.register, "T0,", "new,base.yaml,1\nT0,")
    assert farm.recomputed() == ["new"]
    assert farm.result == farm.run(workers=1)


def test_changed_readings_are_noticed(farm):
    readings = write(farm.folder / "ut.csv", "element,age,thickness_mm\nroof,2,3.0")
    write(farm.register, "name,base,age,readings\nT0,base.yaml,2,\nT1,base.yaml,2,ut.csv")
    farm.recomputed()
    replace(readings, "3.0", "2.9")
    assert farm.recomputed() == ["T1"]


def test_a_broken_cache_warns_and_changes_nothing(farm):
    write(farm.folder / "cache" / "fleet.sqlite", "not a database" * 100)
    assert len(farm.recomputed()) == 6
    assert "cannot be used" in farm.result.warnings[0]


def test_the_cache_options(tmp_path):
    run("fleet", "rvs-5000", "--cache", tmp_path / "unused", "--no-cache")
    run("fleet", "rvs-5000", "--cache", tmp_path / "used")
    assert [each.name for each in tmp_path.iterdir()] == ["used"]


@pytest.mark.skipif(os.name == "nt", reason="It sends a signal to a process group.")
def test_after_ctrl_c_a_rerun_resumes(farm):
    gate = write(farm.plugins / "wait at T5", "")
    (farm.plugins / "asked").touch()
    arguments = [farm.register, "--plugins-dir", farm.plugins, "--cache", farm.folder / "cache", "--workers", "2"]
    # A shell's background jobs inherit an order to ignore Ctrl-C.
    start = "import signal; signal.signal(2, signal.default_int_handler); from tankframe.cli.main import main; main()"
    command = [sys.executable, "-c", start, "fleet", *arguments]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True) as process:
        try:
            while "T5" not in farm.asked() and process.poll() is None:
                time.sleep(0.02)
            os.killpg(process.pid, signal.SIGINT)
            message = process.communicate(timeout=60)[1]
        finally:
            gate.unlink()
    assert process.returncode == 130
    assert "resume" in message and "Traceback" not in message
    again = farm.recomputed()
    # Four tanks are handed out at a time, so two had been stored before the last was begun.
    assert "T5" in again and len(again) <= 4
    assert farm.result == farm.run(workers=1)


@pytest.mark.skipif(os.name == "nt", reason="Windows has no SIGTERM.")
def test_sigterm_ends_workers_that_are_busy(tmp_path):
    script = write(tmp_path / "parent.py", BUSY_WORKERS)
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        busy = [int(process.stdout.readline()) for _ in range(2)]
        try:
            process.terminate()
            # The pipe closes when the last process that holds it has ended.
            assert process.communicate(timeout=60)[0] == b""
        except subprocess.TimeoutExpired:
            for each in busy:
                os.kill(each, signal.SIGKILL)
            raise


def test_a_killed_worker_loses_only_a_call_that_always_kills_it(tmp_path):
    once = write(tmp_path / "once", "")

    def task(number):
        if number == 1 and once.exists():
            once.unlink()
            os._exit(9)
        if number == 4:
            os._exit(9)
        return {"number": number}

    with closing(workers.Workers(2, None)) as pool:
        answers = dict(chain(*pool.run(task, [(number, (number,)) for number in range(6)], 1)))
    assert answers == {number: {"number": number} for number in range(6)} | {4: workers.LOST} and not once.exists()


def test_a_lost_tank_is_named_and_tried_again_in_the_next_run(farm, monkeypatch):
    whole, run_here = farm.run(workers=1), workers._run
    with monkeypatch.context() as patch:
        patch.setattr(
            workers, "_run", lambda task, batch: [(4, workers.LOST)] if batch[0][0] == 4 else run_here(task, batch)
        )
        result = farm.run(workers=1, cache=farm.folder / "cache")
    assert [(each.source[-5:], each.bad_input) for each in result.failures] == [("row 6", False)]
    assert len(result.tanks) == 5
    assert farm.recomputed() == ["T4"]
    assert farm.result == whole


def test_dask_gives_the_same_results_and_survives_a_lost_worker(farm):
    local = farm.run(max_out=3, workers=1)
    assert local.plan.feasible and local.plan.total > farm.run(plan=True, workers=1).plan.total
    write(farm.plugins / "die at T2 once", "")
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **ON_LOOPBACK) as cluster:
        arguments = "--plugins-dir", farm.plugins, "--max-out", 3, "--no-cache", "--json"
        result = run("fleet", farm.register, "--scheduler", cluster.scheduler_address, *arguments)
    assert not list(farm.plugins.glob("die*"))
    assert json.loads(result.stdout) == local.to_dict()


def test_a_cluster_that_loses_every_worker_ends_the_run(farm, monkeypatch):
    gate = write(farm.plugins / "wait at T1", "")
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **ON_LOOPBACK) as cluster:

        def progress(doing, done, total):
            monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.3)
            if done == 1:
                cluster.sync(cluster.workers[0].close, executor_wait=False)

        try:
            with pytest.raises(tankframe.TankframeError, match="no dask workers are left"):
                farm.run(scheduler=cluster.scheduler_address, progress=progress)
        finally:
            gate.unlink()
