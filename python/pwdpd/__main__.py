"""The `pwdpd` command."""

import signal
import sys

from . import _native


def main() -> None:
    # The command handles Ctrl-C itself, so that it can remove half-written files.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.run_command(["pwdpd", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
