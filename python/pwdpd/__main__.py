"""The `pwdpd` command."""

import os
import signal
import sys

from . import _native


def main() -> None:
    # If a standard stream is closed, the next file to be opened would get its number, and the messages with it.
    while (spare := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(spare)
    # The command handles Ctrl-C itself, so that it can remove half-written files and stop what it has started.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.run_command(["pwdpd", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
