"""What `tardigrid plot` runs. Its exit statuses are the program's, but for MISSING."""

import argparse
import signal
import sys
from pathlib import Path

MISSING = 3  # this Python lacks a module, so the program tries the next
STOPPING = (signal.SIGINT, signal.SIGTERM)


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("file", type=Path)
    parser.add_argument("output", type=Path)
    parser.add_argument("--species", default="")
    parser.add_argument("--times", default="")
    parser.add_argument("--modes", type=int, default=0)
    parser.add_argument("--log", action="store_true")
    arguments = parser.parse_args()
    try:
        from result import RequestError, Result
        from saving import draw
    except ImportError:
        return MISSING
    try:
        draw(
            Result(arguments.file, arguments.species, arguments.times, arguments.log),
            arguments.modes,
            arguments.output,
        )
    except RequestError as error:
        print(f"tardigrid: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        print(
            f"tardigrid: cannot write {arguments.output}: {error.strerror or error}",
            file=sys.stderr,
        )
        return 1
    return 0


def stop(_number: int, _frame: object) -> None:
    """Unwinds once, so that nothing half drawn is left; the program passes a signal on again."""
    for number in STOPPING:
        signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt


try:
    for each in STOPPING:
        signal.signal(each, stop)
    sys.exit(main())
except KeyboardInterrupt:
    sys.exit(130)
