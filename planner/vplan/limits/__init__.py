"""Time and RAM limits, and Ctrl-C.

A SAT solver holds the interpreter until it is done, so the work runs in a forked worker that
the caller watches and can kill. The worker writes no files; it sends its results down a pipe.
"""

from vplan.limits.amounts import Limits, show_bytes
from vplan.limits.supervisor import Supervisor, WorkerDied
from vplan.limits.worker import Send, internal_error, suspect

__all__ = ["Limits", "Send", "Supervisor", "WorkerDied", "internal_error", "show_bytes", "suspect"]
