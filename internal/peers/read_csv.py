"""Prints the seconds, by the clock and on the processor, that pandas takes to read a CSV file."""

import sys
import time

import pandas


def main(path: str) -> None:
    wall, processor = time.perf_counter(), time.process_time()
    pandas.read_csv(path)
    print(time.perf_counter() - wall, time.process_time() - processor)


if __name__ == "__main__":
    main(sys.argv[1])
