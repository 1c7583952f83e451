"""Watch a student's code as it runs: record the modules it calls, and stop an endless loop.

The watching is done by a trace function (``sys.settrace``), so no thread or signal is needed.
"""

import dis
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from types import CodeType, FrameType
from typing import Any

MAX_SECONDS = 10.0  # of processor time, for one call or from one yield to the next
MAX_NEW_OBJECTS = 3_000_000  # memory blocks that the code may accumulate in that time
# Code from anywhere else is taken to be the student's.
_UNTRACED_PACKAGES = {*sys.stdlib_module_names, "numpy", "scipy", "pbnlearn", "ipykernel", "zmq"}
_clock = getattr(time, "thread_time", time.monotonic)  # a browser has no thread_time


@contextmanager
def tracing(trace_function: Callable[..., Any] | None) -> Iterator[None]:
    """Install a trace function for the length of the block. None turns tracing off."""
    before = sys.gettrace()
    sys.settrace(trace_function)
    try:
        yield
    finally:
        sys.settrace(before)


class ExecutionTimeout(BaseException):
    """Raised inside a student's code to stop it, when it passes the limit on time or memory.

    It is a ``BaseException``, so that ``except Exception`` does not catch it.
    """

    def __init__(self, resume: Callable[[], None]) -> None:
        self.resume = resume

    def __del__(self) -> None:
        # Python removes a trace function that raises. If the student's bare `except:` discards
        # this exception, tracing must start again so that it can be raised once more.
        self.resume()


class Guard:
    """Runs one piece of a student's code within the limits on time and memory.

    Afterwards ``modules`` names every module that the code called, and ``stuck_in`` names the
    student's outermost function if it had to be stopped.
    """

    def __init__(self) -> None:
        self.modules: set[str] = set()
        self.stuck_in = ""  # the function that had to be stopped

    def run(self, work: Callable[[], Any]) -> Any:
        """Return the result of ``work()``, or None if it had to be stopped."""
        # on_line runs at every line of the student's code, so its state is kept in local
        # variables, which are quicker than attributes.
        lines, seconds = 0, 0.0  # used so far
        max_blocks = sys.getallocatedblocks() + MAX_NEW_OBJECTS
        last_cpu, last_wall = _clock(), time.monotonic()
        stopped_frames: list[FrameType] = []  # empty until a limit is passed
        running = True

        def on_call(frame: FrameType, *_: object) -> Any:
            """Record the module that is called, and trace its lines if it is the student's."""
            module = frame.f_globals.get("__name__") or ""
            self.modules.add(module)
            if module.partition(".")[0] in _UNTRACED_PACKAGES:
                return None
            frame.f_trace_opcodes = _jumps_to_itself(frame.f_code)
            return on_line

        def on_line(frame: FrameType, event: str, _: object) -> Any:
            """Count a line, and test the limits at every hundredth."""
            nonlocal lines, seconds, last_cpu, last_wall
            lines += 1
            if lines % 100 and not stopped_frames:
                return on_line
            # Waiting counts for a tenth, as the machine may be busy. One slow call is not a loop,
            # so a hundred lines never use up more than a twentieth of the time limit.
            cpu, wall = _clock(), time.monotonic()
            seconds += min(max(cpu - last_cpu, (wall - last_wall) / 10), MAX_SECONDS / 20)
            last_cpu, last_wall = cpu, wall
            is_full = lines % 100_000 == 0 and sys.getallocatedblocks() > max_blocks
            if stopped_frames or seconds > MAX_SECONDS or is_full:
                stopped_frames[:] = _student_frames(frame)
                self.stuck_in = self.stuck_in or stopped_frames[-1].f_code.co_name
                raise ExecutionTimeout(resume)
            return on_line

        def resume() -> None:
            """Trace again after the student's code has caught the timeout."""
            if running:
                sys.settrace(on_call)
                for frame in stopped_frames:
                    frame.f_trace = on_line

        with tracing(on_call):
            try:
                return work()
            except ExecutionTimeout:
                # Leaving this block deletes the exception, which calls resume.
                running = False
            finally:
                running = False
                stopped_frames.clear()


@lru_cache(maxsize=256)
def _jumps_to_itself(code: CodeType) -> bool:
    """Return whether an instruction jumps to itself, as in ``while True: pass``.

    Such a loop never starts a new line, so it has to be traced instruction by instruction.
    """
    return any("JUMP" in op.opname and op.argval == op.offset for op in dis.get_instructions(code))


def _student_frames(frame: FrameType | None) -> Iterator[FrameType]:
    """Yield the frames of the student's functions that are running, innermost first."""
    while frame and frame.f_code is not Guard.run.__code__:
        if (frame.f_globals.get("__name__") or "").partition(".")[0] not in _UNTRACED_PACKAGES:
            yield frame
        frame = frame.f_back


def peak_bytes(work: Callable[[], Any]) -> int:
    """Return the most memory, in bytes, that ``work()`` holds at one time."""
    was_on = tracemalloc.is_tracing()
    tracemalloc.start()
    try:
        tracemalloc.reset_peak()
        before = tracemalloc.get_traced_memory()[0]
        work()
        return tracemalloc.get_traced_memory()[1] - before
    finally:
        if not was_on:
            tracemalloc.stop()
