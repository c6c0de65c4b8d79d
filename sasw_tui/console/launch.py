"""Running the app as a process that always ends promptly, with its job and device released."""

import asyncio
import gc
import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

from engine.errors import SaswError
from sasw_tui.console.app import ConsoleApp, Opening
from sasw_tui.console.desk import Desk
from sasw_tui.console.look import detect_look
from sessions.preferences import load_preferences

_ENDING_SIGNALS = (signal.SIGHUP, signal.SIGTERM, signal.SIGINT)
_LAST_WAIT_S = 3.0
_THREAD_TURN_S = 0.001


def require_terminal(otherwise: str) -> None:
    if not (os.isatty(0) and os.isatty(1)):
        raise SaswError(f"The app needs a terminal (over SSH, use ssh -t). {otherwise}")


def launch(
    desk: Desk, opening: Opening, ascii_only: bool, farewell: Callable[[], str] = str
) -> NoReturn:
    """The process ends here, without waiting for a compiler, an inversion or a blocked device."""
    # Until `_run` can take them, a signal would leave the app half built.
    signal.pthread_sigmask(signal.SIG_BLOCK, _ENDING_SIGNALS)
    app = ConsoleApp(desk, opening, detect_look(ascii_only, load_preferences().theme))
    # Compiling holds the interpreter for seconds; short turns keep the keys quick meanwhile.
    sys.setswitchinterval(_THREAD_TURN_S)
    status = asyncio.new_event_loop().run_until_complete(_run(app))
    desk.close()
    words = farewell()
    if app.fault:
        raise app.fault
    if words:
        shown = "".join(c if c.isprintable() else "?" for c in words) + "\n"
        with suppress(OSError):
            os.write(2, shown.encode("ascii" if app.look.glyphs == "ascii" else "utf-8", "replace"))
    os._exit(status)


async def _run(app: ConsoleApp) -> int:
    loop, status = asyncio.get_running_loop(), 0

    def end(number: int, _frame: object) -> None:
        nonlocal status
        status = 128 + number
        loop.call_soon_threadsafe(app.exit)
        # A stalled link blocks the app's last writes. All that was shown is on disk already.
        threading.Timer(_LAST_WAIT_S, os._exit, [status]).start()

    for number in _ENDING_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:  # a lost terminal is noticed without it
            signal.signal(number, end)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _ENDING_SIGNALS)
    app.errands.spawn(_warm_up)
    await app.run_async(mouse=False)
    return status


def _warm_up() -> None:
    """While the operator lays out the receivers."""
    from engine.analysis import compile_kernels

    compile_kernels()
    # The libraries' objects live to the end, and searching them for garbage delays a blow's plots.
    gc.freeze()
