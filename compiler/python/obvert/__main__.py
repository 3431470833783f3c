"""The `obvert` command."""

import signal
import sys

from obvert import _native


def main() -> int:
    # Python's own handler would only take note of Ctrl-C, while the command ran on.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["obvert", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
