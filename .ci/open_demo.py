"""Open `sasw demo` on a terminal, and fail unless it comes up armed."""

import os
import pty
import signal
import sys

PATIENCE_S = 120

process, terminal = pty.fork()
if process == 0:
    size = {"TERM": "xterm", "COLUMNS": "80", "LINES": "24"}
    os.execve(sys.argv[1], [sys.argv[1], "demo", "--ascii"], os.environ | size)
signal.alarm(PATIENCE_S)
screen = b""
try:
    while b"ARMED" not in screen:
        screen += os.read(terminal, 4096)
except OSError:
    sys.exit(screen.decode(errors="replace"))
os.close(terminal)
os.waitpid(process, 0)
print("sasw demo opens armed")
