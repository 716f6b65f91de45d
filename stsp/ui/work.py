"""A user's background work: started from a page, watched, and ended when the tab closes."""

import logging
import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import FIRST_COMPLETED, wait
from typing import Any, TypeVar

import streamlit as st

from stsp.solving.jobs import warm_up
from stsp.studies.batch import Batch, Workers
from stsp.studies.cluster import Cluster
from stsp.system.memory import release_memory_soon
from stsp.system.settings import settings
from stsp.system.workers.job import Job
from stsp.system.workers.pool import WorkerPool
from stsp.ui.text import literal

T = TypeVar("T")
Piece = TypeVar("Piece", bound=Job[Any] | Batch[Any, Any])

_PROGRESS_SECONDS, _NEARLY_DONE_SECONDS = 0.6, 0.15
# A page that shows progress rests this many times as long as it took to draw. On a busy server
# drawing is slow, so the pages together leave room for clicks.
_REST, _LONGEST_REST = 5, 3.0

# A poll that crosses the run which ends it is harmless, but Streamlit warns of each one.
logging.getLogger("streamlit.runtime.app_session").addFilter(
    lambda record: "does not exist anymore" not in record.getMessage()
)


@st.cache_resource(show_spinner=False)
def solvers() -> WorkerPool:
    return WorkerPool(settings().workers, spares=settings().spare_workers, warm_up=warm_up)


@st.cache_resource(show_spinner=False)
def fetchers() -> WorkerPool:
    """Downloads and street files. Each gets a fresh process, which Cancel ends at once."""
    return WorkerPool(2, reuse=False, grace=0)


@st.cache_resource(show_spinner=False)
def _cluster(address: str) -> Cluster:
    return Cluster(address)


def batch_pool() -> Workers:
    address = settings().scheduler
    return Workers(_cluster(address)) if address else Workers(solvers(), solvers().size)


class Work:
    """Each slot holds one job or batch, with a key that says what it answers."""

    def __init__(self) -> None:
        self._slots: dict[str, tuple[Hashable, Any]] = {}
        self._lock = threading.RLock()
        # What the page now shows as unfinished.
        self._watched: list[Any] = []
        self._began = self._redraw_at = 0.0

    def get(self, slot: str, key: Hashable) -> Any:
        """The work that answers `key`, or None. Work on an older question is stopped."""
        with self._lock:
            if slot in self._slots and self._slots[slot][0] != key:
                self.drop(slot)
            return self._watch(self._slots[slot][1]) if slot in self._slots else None

    def start(self, slot: str, key: Hashable, begin: Callable[[], Piece]) -> Piece:
        with self._lock:
            self.drop(slot)
            self._slots[slot] = key, (piece := begin())
            return self._watch(piece)

    def ensure(self, slot: str, key: Hashable, begin: Callable[[], Piece]) -> Piece:
        with self._lock:
            return self.get(slot, key) or self.start(slot, key, begin)

    def drop(self, slot: str) -> None:
        with self._lock:
            if slot in self._slots:
                self._slots.pop(slot)[1].stop()

    def forget(self, piece: Job[Any] | Batch[Any, Any]) -> None:
        with self._lock:
            self._slots = {slot: held for slot, held in self._slots.items() if held[1] is not piece}

    def drop_all(self) -> None:
        for slot in list(self._slots):
            self.drop(slot)

    def begin_run(self) -> None:
        self._watched, self._began = [], time.monotonic()

    def unwatch(self) -> None:
        """Let all that this run has drawn so far go on without redrawing the page."""
        self._watched = []

    def settle(self, piece: Job[Any] | Batch[Any, Any], seconds: float) -> bool:
        """Give quick work a moment, which saves drawing the page twice. Returns whether done."""
        if isinstance(piece, Batch):
            piece.wait(seconds)
        elif piece.seconds < 2 * seconds and not solvers().place_in_queue(piece):
            wait([piece], seconds)
        if done := piece.done():
            self._watched = [other for other in self._watched if other is not piece]
        return done

    def end_run(self) -> float | None:
        """If the page shows anything unfinished, the seconds until its progress is drawn again."""
        pause = min(max(_PROGRESS_SECONDS, _REST * (time.monotonic() - self._began)), _LONGEST_REST)
        self._redraw_at = time.monotonic() + pause
        return pause if self._watched else None

    def finishes_within(self, seconds: float) -> bool:
        jobs = [piece for piece in self._watched if isinstance(piece, Job)]
        return bool(wait(jobs, seconds, FIRST_COMPLETED).done)

    def has_news(self) -> bool:
        overdue = time.monotonic() > self._redraw_at
        return bool(self._watched) and (overdue or any(piece.done() for piece in self._watched))

    def _watch(self, piece: Piece) -> Piece:
        if not piece.done():
            self._watched.append(piece)
        return piece


def _leave(own: Work) -> None:
    own.drop_all()
    release_memory_soon()


@st.cache_resource(scope="session", on_release=_leave, show_spinner=False)
def work() -> Work:
    return Work()


def watch() -> None:
    if pause := work().end_run():
        st.fragment(_poll, run_every=round(pause / 3, 1))()
        # Work that is nearly done is drawn without waiting for the browser's next poll.
        if work().finishes_within(_NEARLY_DONE_SECONDS):
            st.rerun()


def _poll() -> None:
    if work().has_news():
        st.rerun()


def waiting_text(job: Job[Any], doing: str) -> str:
    if place := solvers().place_in_queue(job):
        return f"Waiting for a free solver: number {place} in the queue"
    return f"{doing}… {job.seconds:.0f} s" if job.seconds >= 1 else f"{doing}…"


def computed(
    slot: str, key: Hashable, task: Callable[[], T], doing: str, seconds: float
) -> T | None:
    """A worker's result. Until there is one, says what is happening and returns None."""
    job: Job[T] = work().ensure(slot, key, lambda: solvers().enqueue(Job(task, deadline=seconds)))
    if not work().settle(job, 0.6):
        st.info(waiting_text(job, doing), icon="spinner")
    elif job.cancelled() or job.exception():
        st.warning("Stopped." if job.cancelled() else literal(str(job.exception())))
        st.button("Try again", key=f"again-{slot}", on_click=work().drop, args=(slot,))
    else:
        return job.result()
    return None


def batch_progress(batch: Batch[Any, Any], key: str) -> None:
    """A bar with Stop while the batch runs, and then anything that went wrong."""
    count = f"{len(batch.results)} of {batch.total} solved"
    if not batch.done():
        places = [
            solvers().place_in_queue(job) for job in list(batch.running) if isinstance(job, Job)
        ]
        place = min(places, default=0)
        queued = f", number {place} in the queue" if place else ""
        with st.container(horizontal=True, vertical_alignment="center"):
            st.progress(len(batch.results) / max(1, batch.total), count + queued)
            st.button("Stop", key=f"stop-{key}", on_click=batch.stop)
    elif batch.error:
        st.error(literal(batch.error))
        st.button("Try again", key=f"again-{key}", on_click=work().forget, args=(batch,))
    elif batch.stopped:
        st.caption(f"Stopped with {count}.")
