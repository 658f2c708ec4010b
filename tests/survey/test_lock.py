"""Runs that start at the same instant, in processes of their own."""

import subprocess
import sys

from hvsr_microzonation import read_result, read_sites

# Each waits for a line, so that both have loaded everything when they are let go.
PRELUDE = """
import sys, time
from pathlib import Path
from hvsr_microzonation import HvsrError, run_survey
from hvsr_microzonation.hvsr_plugin.survey.storage.lock import only_writer
survey, own = Path(sys.argv[1]), sys.argv[2]
print(flush=True)
sys.stdin.readline()
"""
TAKING_TURNS = """
turns, inside = 0, survey.with_name("inside")
while turns < 150:
    try:
        with only_writer(survey):
            inside.mkdir()  # It fails if another is in here too.
            time.sleep(0.001)
            inside.rmdir()
            turns += 1
    except HvsrError:
        pass
    time.sleep(0.001)
print("done")
"""
RUNNING = """
try:
    run_survey(survey, survey.with_name("recordings"), settings={"window_length": own})
    print("done")
except HvsrError as error:
    print(error)
"""


def together(script, survey, *owns):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    runs = [subprocess.Popen([sys.executable, "-c", PRELUDE + script, str(survey), own], **pipes) for own in owns]
    for run in runs:
        assert run.stdout.readline() == "\n"
    for run in runs:
        run.stdin.write("\n")
        run.stdin.flush()
    return [run.communicate(timeout=200)[0].strip() for run in runs]


def test_no_two_processes_ever_hold_the_lock(tmp_path):
    assert together(TAKING_TURNS, tmp_path / "s.gpkg", *"abcd") == ["done"] * 4
    assert list(tmp_path.iterdir()) == []


def test_of_two_runs_one_is_refused_or_waits_and_the_results_never_mix(folder):
    for trial in range(4):
        survey = folder.with_name(f"{trial}.gpkg")
        said = dict(zip((20, 25), together(RUNNING, survey, "20", "25")))
        assert all(text == "done" or "is in use by another run" in text for text in said.values()), said
        (length,) = {read_result(survey, site.name).settings.window_length for site in read_sites(survey)}
        assert said[length] == "done"
