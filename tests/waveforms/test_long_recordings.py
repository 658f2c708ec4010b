import tempfile
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from hvsr_microzonation import HvsrError, compute_curve, read_recordings
from hvsr_microzonation.hvsr_plugin.waveforms.assembling import sample_store
from support.waveforms import counts, miniseed, put, read, saf, three

A = counts(30_000)


@pytest.fixture
def with_a_gap(tmp_path):
    return put(tmp_path / "a", three(miniseed, A[:, :20_000]) + three(miniseed, A[:, 20_500:], after=205))


def test_a_spooled_recording_is_the_same_as_one_in_memory(with_a_gap, monkeypatch):
    held = read(with_a_gap, orientation=20)
    monkeypatch.setattr(sample_store, "IN_MEMORY", 1000)
    spooled = read(with_a_gap, orientation=20)
    assert spooled.header == held.header
    np.testing.assert_array_equal(compute_curve(spooled).curve.hv, compute_curve(held).curve.hv)
    bounds = [(start, start + 7001) for start in range(0, 35_000, 999)]
    with ThreadPoolExecutor(4) as pool:
        for (start, stop), block in zip(bounds, pool.map(lambda each: spooled.block(*each), bounds)):
            np.testing.assert_array_equal(block, held.data[:, start:stop])
    assert "data" not in vars(spooled)
    np.testing.assert_array_equal(spooled.data, held.data)
    assert replace(spooled, data=A).block(0, 5).tolist() == A[:, :5].tolist()


def test_many_open_recordings_take_no_more_memory_than_a_few(tmp_path, monkeypatch):
    monkeypatch.setattr(sample_store, "ALL_IN_MEMORY", 2 * A.nbytes)
    for index in range(12):
        put(tmp_path / f"{index:02}", saf(A + index * 2**29))
    tracemalloc.start()
    recordings = read_recordings(tmp_path)
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held < 3 * A.nbytes
    np.testing.assert_array_equal([each.block(0, 30_000) for each in recordings], [A + x * 2**29 for x in range(12)])


def test_a_temporary_folder_that_cannot_be_written_is_named(with_a_gap, monkeypatch):
    monkeypatch.setattr(sample_store, "IN_MEMORY", 1000)
    monkeypatch.setattr(sample_store, "_FILES", {})
    monkeypatch.setattr(tempfile, "tempdir", str(with_a_gap.parent / "absent"))
    with pytest.raises(HvsrError, match=r"temporary folder.*TMPDIR"):
        read(with_a_gap)
