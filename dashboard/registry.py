"""Work that goes on in the background of the server, which a tab finds again by the token in its URL."""

import threading
from typing import Generic, Protocol, TypeVar

ENDED_KEPT = 20
"""How many jobs are remembered after they end, so that a tab can still show how its own one went."""


class BackgroundJob(Protocol):
    """What a registry needs to know of a study's launch or a design search."""

    @property
    def token(self) -> str:
        """The name of the job in a URL."""

    @property
    def is_running(self) -> bool:
        """Whether the job has yet to end."""


Job = TypeVar("Job", bound=BackgroundJob)


class Registry(Generic[Job]):
    """The jobs of one kind, oldest first. All browsers share them, so any thread may call its methods."""

    def __init__(self) -> None:
        self._jobs: list[Job] = []
        self._lock = threading.Lock()

    def add(self, job: Job) -> None:
        """Remember a new job, and forget the oldest of those that have ended."""
        with self._lock:
            ended = [older for older in self._jobs if not older.is_running]
            forgotten = ended[:-ENDED_KEPT]
            kept = [older for older in self._jobs if older not in forgotten]
            self._jobs = [*kept, job]  # A new list, so that readers need no lock.

    def with_token(self, token: str | None) -> Job | None:
        """Return the job that has this token, or None if it is unknown or forgotten."""
        return next((job for job in self._jobs if job.token == token), None)

    def under_way(self) -> list[Job]:
        """Return the jobs that have not ended."""
        return [job for job in self._jobs if job.is_running]

    def latest(self) -> Job | None:
        """Return the job that was added last, whether or not it has ended."""
        return self._jobs[-1] if self._jobs else None
