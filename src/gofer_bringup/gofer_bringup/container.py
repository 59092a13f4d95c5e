"""Runs one or several of the stack's nodes in one process: `container NODE... --ros-args ...`."""

import argparse
import gc
import itertools
import os
import signal
import sys


def main() -> None:
    # The imports take seconds, in which there is nothing to stop yet.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: os._exit(0))
    gc.disable()  # nor any garbage to find
    from gofer_bringup.stack import EXECUTABLES, node_class
    from gofer_ros.process import run

    parser = argparse.ArgumentParser(prog="container", description=__doc__)
    parser.add_argument("nodes", nargs="+", choices=EXECUTABLES)
    own = list(itertools.takewhile(lambda word: word != "--ros-args", sys.argv[1:]))
    classes = [node_class(name) for name in parser.parse_args(own).nodes]
    gc.freeze()
    gc.enable()
    run(*classes)


if __name__ == "__main__":
    main()
