"""Background work that survives a lost message, a repeated one, or a killed worker."""

from portal.jobs.queue import enqueue, enqueue_all
from portal.jobs.runner import run_due_jobs, run_until_finished

__all__ = ["enqueue", "enqueue_all", "run_due_jobs", "run_until_finished"]
