"""Runs that write their results to one folder."""

import errno
import time
from concurrent.futures import ThreadPoolExecutor

import filelock

from workbench import atomic
from workbench.batch.results import MANIFEST, publish


def test_writers_take_turns_and_leave_no_lock_file(tmp_path, monkeypatch):
    events, write_all = [], atomic.write_all

    def slowly(files):
        events.append("start")
        time.sleep(0.02)
        write_all(files)
        events.append("end")

    monkeypatch.setattr(atomic, "write_all", slowly)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: publish(tmp_path, {"rows.csv": bytes(n)}, {}), range(12)))
    assert events == ["start", "end"] * 12
    assert {path.name for path in tmp_path.iterdir()} == {MANIFEST, "rows.csv"}


def test_results_are_written_where_there_are_no_locks(tmp_path, monkeypatch):
    def refuse(self):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(filelock.FileLock, "acquire", refuse)
    publish(tmp_path, {"rows.csv": b"1"}, {})
    assert (tmp_path / "rows.csv").read_bytes() == b"1"
