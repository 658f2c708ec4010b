"""Kills, full disks, locks and moved files, each for real."""

import contextlib
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import pytest

from hvsr_microzonation import Feedback, HvsrError, compute_hv, load_stations, read_sites, run_survey
from hvsr_microzonation.hvsr_plugin.survey.storage import connection
from support import COMMAND, hvsr, noise, query, write_saf

N_SITES = 40


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """A folder of many recordings, with the results of a run that nothing disturbed."""
    folder = tmp_path_factory.mktemp("town")
    for number in range(N_SITES):
        write_saf(folder / f"{number:02}.saf", noise(1 + number / 8, seed=number), STA_X=45 + number / 100, STA_Y=7)
    run_survey(folder / "whole.gpkg", folder)
    return folder, results(folder / "whole.gpkg")


def results(survey):
    return query(survey, "SELECT name, f0, a0, arrays FROM sites JOIN curves ON site = sites.fid ORDER BY name")


def assert_sound(survey):
    assert query(survey, "PRAGMA integrity_check") == [("ok",)]
    finished = query(survey, "SELECT fid FROM sites WHERE status = 'ok' ORDER BY fid")
    assert query(survey, "SELECT site FROM curves ORDER BY site") == finished
    assert query(survey, "SELECT site FROM criteria GROUP BY site HAVING count(*) = 9 ORDER BY site") == finished
    return len(finished)


@contextlib.contextmanager
def running(survey, folder, until_finished):
    """The command in a process group of its own, once it has finished some sites."""
    command = [*COMMAND, "run", str(survey), str(folder), "--jobs", "2"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, start_new_session=True) as process:
        while process.poll() is None:
            with contextlib.suppress(sqlite3.Error):
                if survey.exists() and (
                    not until_finished or len(query(survey, "SELECT 1 FROM curves")) >= until_finished
                ):
                    break
            time.sleep(0.001)
        yield process


@pytest.mark.parametrize("moment", [0, 1, 15])
def test_a_killed_run_keeps_its_finished_sites_and_the_next_completes_it(town, tmp_path, moment):
    (folder, whole), survey = town, tmp_path / "s.gpkg"
    with running(survey, folder, moment) as process:
        process.kill()
        process.communicate(timeout=60)  # This returns only once its workers have ended too.
    kept = assert_sound(survey) if query(survey, "SELECT 1 FROM sqlite_master") else 0
    assert kept >= moment
    assert len(run_survey(survey, folder).done) == N_SITES - kept
    assert results(survey) == whole


@pytest.mark.posix
def test_ctrl_c_stops_in_plain_words(town, tmp_path):
    def workers_are_ready(pid):
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return [len(list(Path(f"/proc/{child}/task").iterdir())) for child in children] == [2, 2]

    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        os.setsid()

    survey = tmp_path / "s.gpkg"
    load_stations(survey, town[0])
    command = [*COMMAND, "compute", survey, "--jobs", "2"]
    with contextlib.closing(sqlite3.connect(survey)) as db:
        db.execute("BEGIN IMMEDIATE")  # Holds the run at its first result, so that it cannot end first.
        with subprocess.Popen(command, stderr=subprocess.PIPE, preexec_fn=as_in_a_terminal) as process:
            while process.poll() is None and not workers_are_ready(process.pid):
                time.sleep(0.01)
            os.killpg(process.pid, signal.SIGINT)
            db.rollback()
            _, said = process.communicate(timeout=60)
    assert process.returncode == 130, said
    assert b"What was finished is kept" in said
    assert b"Traceback" not in said
    assert assert_sound(survey) < N_SITES


def test_a_cancelled_run_keeps_its_finished_sites(town, tmp_path):
    class Impatient(Feedback):
        done = 0

        def progress(self, done, total, stage):
            self.done = done

        def cancelled(self):
            return self.done >= 3

    (folder, whole), survey = town, tmp_path / "s.gpkg"
    load_stations(survey, folder)
    with pytest.raises(HvsrError, match="Cancelled"):
        compute_hv(survey, feedback=Impatient())
    assert 3 <= assert_sound(survey) < N_SITES
    compute_hv(survey)
    assert results(survey) == whole


@pytest.mark.posix
def test_a_full_disk_is_named_and_earlier_results_stay(town, tmp_path):
    folder, whole = town
    disk = tmp_path / "disk"
    disk.mkdir()
    script = 'mount -t tmpfs -o size=1m tmpfs "$0" || exit 99; "$@"; status=$?; cp "$0"/s.gpkg* "$0"/..; exit $status'
    command = [
        "unshare",
        "--map-root-user",
        "--mount",
        "sh",
        "-c",
        script,
        disk,
        *COMMAND,
        "run",
        disk / "s.gpkg",
        folder,
    ]
    if subprocess.run(["unshare", "--map-root-user", "--mount", "true"], capture_output=True).returncode:
        command.remove("--map-root-user")
    run = subprocess.run(command, capture_output=True, text=True)
    if not (tmp_path / "s.gpkg").exists():
        pytest.skip("a small disk cannot be mounted here")
    assert run.returncode == 1
    assert "s.gpkg cannot be written: the disk is full" in run.stderr
    assert "Traceback" not in run.stderr
    assert 0 < assert_sound(tmp_path / "s.gpkg") < N_SITES
    assert set(results(tmp_path / "s.gpkg")) < set(whole)


@pytest.mark.posix
def test_a_quota_is_named_and_earlier_results_stay(survey):
    import resource

    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (survey.stat().st_size,) * 2)

    before = results(survey)
    command = [*COMMAND, "compute", survey, "--n-frequencies", "9000"]
    run = subprocess.run(command, capture_output=True, text=True, preexec_fn=limit)
    assert run.returncode == 1
    assert "the disk is full" in run.stderr
    assert results(survey) == before


@pytest.mark.posix
def test_a_read_only_folder_is_named_and_can_still_be_read(survey):
    # Root may write anywhere, so the command gives that up once the engine is imported.
    script = (
        "import os, sys; import hvsr_microzonation as api; api.compute_hv; from hvsr_microzonation.hvsr_plugin.cli "
        "import main; main.build_parser(); os.getuid() or os.setuid(65534); sys.exit(main.main(sys.argv[1:]))"
    )
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(shutil.copy(survey, scratch))
        copy.chmod(0o444)
        Path(scratch).chmod(0o555)
        compute, read = (
            subprocess.run([sys.executable, "-c", script, name, copy], capture_output=True, text=True)
            for name in ("compute", "sites")
        )
        assert copy.read_bytes() == survey.read_bytes()
        Path(scratch).chmod(0o755)
    assert (compute.returncode, read.returncode) == (1, 0)
    assert "read-only" in compute.stderr
    assert "Traceback" not in compute.stderr


@pytest.mark.parametrize(("harm", "said"), [("move", "A.saf is no longer in"), ("change", "A.saf has changed")])
def test_a_moved_or_changed_recording_keeps_its_result_until_it_is_loaded_again(survey, folder, harm, said):
    before = results(survey)
    if harm == "move":
        (folder / "old").mkdir()
        shutil.move(folder / "A.saf", folder / "old")
    else:
        write_saf(folder / "A.saf", noise(7.0), STA_CODE="A")
    run = hvsr("compute", survey)
    assert (run.status, read_sites(survey)[0].status) == (1, "failed")
    assert said in run.err
    assert results(survey) == before

    assert hvsr("run", survey, folder).status == 0
    site = read_sites(survey)[0]
    assert (site.status, site.fields["n_recs"]) == ("ok", 1)
    assert site.f0 == pytest.approx(2 if harm == "move" else 7, rel=0.05)


def test_a_locked_survey_is_named(survey, monkeypatch):
    monkeypatch.setattr(connection, "_PATIENCE_SECONDS", 0.1)
    before = results(survey)
    with contextlib.closing(sqlite3.connect(survey)) as other:
        other.execute("BEGIN EXCLUSIVE")
        run = hvsr("compute", survey, "--bandwidth", 20)
    assert run.status == 1
    assert "survey.gpkg is locked by another program" in run.err
    assert results(survey) == before


@pytest.mark.parametrize(
    ("command", "status"),
    [
        ("parameters survey.gpkg -o parameters.gpkg", 0),
        ("export survey.gpkg sites.csv", 0),
        ("export survey.gpkg town.gpkg", 0),
        ("export survey.gpkg survey.gpkg", 1),
        ("report survey.gpkg report.pdf", 0),
        ("info survey.gpkg", 1),
        ("info .", 0),
    ],
)
@pytest.mark.posix
def test_a_job_leaves_the_locks_that_its_process_holds_on_a_survey(survey, command, status, monkeypatch):
    """QGIS holds one for as long as a layer is open. Closing any plain handle on the file would drop it."""
    monkeypatch.chdir(survey.parent)
    intruder = "import sqlite3, sys; sqlite3.connect(sys.argv[1], timeout=0).execute('BEGIN EXCLUSIVE')"
    with contextlib.closing(sqlite3.connect(survey, isolation_level=None)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM sites").fetchall()
        assert hvsr(*command.split()).status == status
        tried = subprocess.run([sys.executable, "-c", intruder, survey], capture_output=True, text=True)
    assert "database is locked" in tried.stderr


def test_a_second_run_is_refused_while_the_first_goes_on(survey):
    class Paused(Feedback):
        reached, resume = threading.Event(), threading.Event()

        def progress(self, done, total, stage):
            self.reached.set()
            self.resume.wait(60)

    first = threading.Thread(
        target=compute_hv, args=[survey], kwargs={"settings": {"bandwidth": 20}, "feedback": Paused()}
    )
    first.start()
    assert Paused.reached.wait(60)
    in_this_process = hvsr("compute", survey, "--bandwidth", 30).err
    in_another = subprocess.run([*COMMAND, "compute", survey], capture_output=True, text=True).stderr
    Paused.resume.set()
    first.join()
    assert "in use by another run" in in_this_process
    assert "in use by another run" in in_another
    assert query(survey, "SELECT DISTINCT json_extract(settings, '$.bandwidth') FROM curves") == [(20,)]
    assert sorted(path.name for path in survey.parent.glob("survey*")) == ["survey.gpkg"]


@pytest.mark.parametrize("content", [b"notes", None])
def test_another_file_is_never_made_into_a_survey(folder, tmp_path, content):
    other = tmp_path / "mine.gpkg"
    other.write_bytes(content * 100) if content else query(other, "CREATE TABLE wells (depth REAL)")
    before = other.read_bytes()
    run = hvsr("run", other, folder)
    assert (run.status, other.read_bytes()) == (1, before)
    assert "left alone" in run.err


def test_a_cluster_that_loses_a_worker_gives_identical_results(town, tmp_path):
    distributed = pytest.importorskip("distributed")
    (folder, whole), survey = town, tmp_path / "s.gpkg"
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options, scheduler_kwargs={"dashboard": False}) as cluster:
        victim, killed = cluster.workers[0].pid, []

        def kill_a_busy_worker():
            deadline = time.monotonic() + 120
            while not killed and time.monotonic() < deadline:
                if all(worker.processing for worker in list(cluster.scheduler.workers.values())):
                    os.kill(victim, signal.SIGKILL)
                    killed.append(victim)
                time.sleep(0.002)

        killer = threading.Thread(target=kill_a_busy_worker, daemon=True)
        killer.start()
        run = hvsr("run", survey, folder, "--scheduler", cluster.scheduler_address)
    assert (run.status, killed) == (0, [victim]), run.err
    assert results(survey) == whole
