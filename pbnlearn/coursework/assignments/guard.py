"""Watch a student's code as it runs: notice a call to the library, and stop an endless loop.

The watching is done by a trace function (``sys.settrace``), so no thread or signal is needed.
"""

import dis
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from inspect import isfunction
from types import CodeType, FrameType
from typing import Any

MAX_SECONDS = 10.0  # of processor time, for one call or from one yield to the next
MAX_NEW_OBJECTS = 3_000_000  # memory blocks that the code may accumulate in that time
# Code from anywhere else is taken to be the student's.
_UNTRACED_PACKAGES = {"numpy", "scipy", "matplotlib", "pbnlearn", "ipykernel", "zmq"}
_UNTRACED_PACKAGES.update(sys.stdlib_module_names)
# These calls do none of a student's work, whatever they call in turn.
_HARMLESS_CALLS = (
    "importlib.",  # an import runs the module's top level
    "pbnlearn.solvers.record.Record.",  # a generator has to make Records
    "pbnlearn.display.",  # drawing a picture, or with the next two making a network to draw
    "pbnlearn.networks.boolean.BooleanNetwork.from_successors",
    "pbnlearn.networks.pbn.PBN.mixture",
)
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

    Afterwards ``library_call`` names the first call that led into a module whose name starts with
    one of ``libraries``, and ``stuck_in`` names the student's outermost function if it had to be
    stopped.
    """

    def __init__(self, libraries: tuple[str, ...] = ()) -> None:
        self.libraries = libraries
        self.library_call = ""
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
            """Note a call to a library, and trace the lines of a function of the student's."""
            if _module(frame).startswith(self.libraries) and not self.library_call:
                self.library_call = _name_call(frame)
            if not _is_students(frame):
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
                stopped_frames[:] = filter(_is_students, _running_frames(frame))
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


def _module(frame: FrameType) -> str:
    return frame.f_globals.get("__name__") or ""


def _is_students(frame: FrameType) -> bool:
    return _module(frame).partition(".")[0] not in _UNTRACED_PACKAGES


def _running_frames(frame: FrameType | None) -> Iterator[FrameType]:
    """Yield the frames that are running under the guard, innermost first."""
    while frame and frame.f_code is not Guard.run.__code__:
        yield frame
        frame = frame.f_back


def _name_call(frame: FrameType) -> str:
    """Return the name of the student's call that led to a library's frame, or "" if harmless."""
    *frames, _ = _running_frames(frame)  # the last is the guard's ``work``
    if any(f"{_module(f)}.{f.f_code.co_qualname}".startswith(_HARMLESS_CALLS) for f in frames):
        return ""
    package = _module(frame).partition(".")[0]
    called = [f for f in frames if _module(f).startswith(package)][-1]
    # A decorator's wrapper goes by the name of the function that it encloses.
    enclosed = (called.f_locals.get(name) for name in called.f_code.co_freevars)
    wrapped = next(filter(isfunction, enclosed), None)
    name = wrapped.__qualname__ if wrapped else called.f_code.co_qualname
    return f"{package}'s {name.partition('.<')[0].removesuffix('.__init__')}"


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
