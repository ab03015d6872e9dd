"""Runs the groups of tests in groups.json, two at a time, after .ci/run has built everything.

First come the groups that always run, then those that the changed paths select, and then the
others in rotation. A group is left out, and named, if it would end after the time given.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

LANES = 2
LOGS = Path("target/slow-tests")
LINES_OF_A_FAILURE = 150
# With no branch to compare with, the commits of so many hours up to the newest are the change.
HOURS_OF_A_CHANGE = 6


@dataclass(frozen=True)
class Group:
    """Tests that take one core about ``minutes``, and the paths that they are meant to guard."""

    name: str
    runner: str
    minutes: float
    always: bool
    tests: list[str]
    paths: list[str]

    def command(self, data: str) -> list[str]:
        if self.runner == "pytest":
            files = [f"src/test/python/{file}" for file in self.tests]
            return ["target/python-venv/bin/pytest", "-q", "--durations=3", *files]
        return [
            *["mvn", "-B", "--no-transfer-progress", f"-P{self.runner}", "surefire:test"],
            *[f"-Dtest={','.join(self.tests)}", f"-Dauxin.data={data}", "-DfailIfNoTests"],
            *["-DforkCount=1", f"-DtempDir=surefire-{self.name}"],
        ]

    def closeness(self, changed: Sequence[str]) -> int:
        """The length of the longest of its paths with a change, so the most particular go first."""
        own = [re.split(r"[#.]", test)[0] for test in self.tests]
        if any(Path(file).stem in own for file in changed):
            return sys.maxsize
        touched = (p for p in self.paths if any(f"/{p}/" in f"/{file}/" for file in changed))
        return max(map(len, touched), default=0)


def git(*arguments: str) -> list[str]:
    """What git prints, or nothing if there is no such revision or no repository."""
    return subprocess.run(["git", *arguments], capture_output=True, text=True).stdout.splitlines()


def changed_paths() -> list[str]:
    """The changes since AUXIN_BASE, or since the upstream branch, or else the newest commits'."""
    base = os.environ.get("AUXIN_BASE")
    if base and not git("rev-parse", "--verify", "--quiet", base):
        sys.exit(f"AUXIN_BASE is {base}, which is no revision of this repository.")
    changed = git("diff", "--name-only", "--merge-base", base or "@{upstream}")
    newest = git("log", "-1", "--format=%ct")
    if changed or base or not newest:
        return changed
    since = f"--since=@{int(newest[0]) - 3600 * HOURS_OF_A_CHANGE}"
    recent = git("log", since, "--name-only", "--format=") + git("diff", "--name-only", "HEAD")
    return sorted(set(filter(None, recent)))


def in_order(groups: list[Group], changed: Sequence[str], turn: int) -> list[Group]:
    start = turn % len(groups)
    rotated = groups[start:] + groups[:start]
    return sorted(rotated, key=lambda group: (not group.always, -group.closeness(changed)))


class Schedule:
    """Hands out groups in order, and learns from those that end how quick this machine is."""

    def __init__(self, groups: list[Group], seconds: float, data: str) -> None:
        self.waiting = list(groups)
        self.failed: list[Group] = []
        self._deadline = time.monotonic() + seconds
        self._data = data
        self._expected = self._taken = 60.0
        self._lock = threading.Lock()

    def run_lane(self) -> None:
        while group := self._next():
            log = LOGS / f"{group.name}.log"
            start = time.monotonic()
            with log.open("w") as output:
                status = subprocess.call(
                    group.command(self._data),
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=output,
                    env={**os.environ, "AUXIN_DATA": self._data},
                )
            self._record(group, status, time.monotonic() - start, log)

    def _next(self) -> Group | None:
        with self._lock:
            minutes_left = (self._deadline - time.monotonic()) / 60 * self._expected / self._taken
            group = next((g for g in self.waiting if g.always or g.minutes <= minutes_left), None)
            if group:
                self.waiting.remove(group)
            return group

    def _record(self, group: Group, status: int, seconds: float, log: Path) -> None:
        lines = log.read_text(errors="replace").splitlines()
        lines = [line for line in lines if not re.match(r"\s+at (?!org\.auxin)", line)]
        totals = [line for line in lines if re.search(r"Tests run: .*\d$|\d passed", line)]
        with self._lock:
            self._expected += 60 * group.minutes
            self._taken += seconds
            if status:
                self.failed.append(group)
            print(f"-- {group.name} {'FAILED' if status else 'passed'} in {seconds:.0f} s: {log}")
            print(*(lines[-LINES_OF_A_FAILURE:] if status else totals), sep="\n", flush=True)


def main() -> None:
    groups = [Group(**entry) for entry in json.loads(Path(".ci/groups.json").read_text())]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", required=True, help="the folder of the public data sets")
    parser.add_argument("--seconds", type=float, help="the time there is; by default, no limit")
    parser.add_argument("names", nargs="*", help="the groups to choose from; by default, all")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - {group.name for group in groups}:
        parser.error(f"there is no group {', '.join(unknown)} in .ci/groups.json")
    groups = [group for group in groups if group.name in (arguments.names or [group.name])]
    changed = changed_paths()
    if arguments.seconds is not None:
        turn = git("rev-list", "--count", "HEAD")
        groups = in_order(groups, changed, int(turn[0]) if turn else 0)
    LOGS.mkdir(parents=True, exist_ok=True)
    seconds = float("inf") if arguments.seconds is None else arguments.seconds
    schedule = Schedule(groups, seconds, arguments.data)
    with ThreadPoolExecutor(LANES) as pool:
        for lane in [pool.submit(schedule.run_lane) for _ in range(LANES)]:
            lane.result()
    for selected, kind in ((True, "Selected by the change, but"), (False, "In rotation, and")):
        if names := [g.name for g in schedule.waiting if bool(g.closeness(changed)) == selected]:
            print(f"{kind} left out for lack of time: {' '.join(names)}")
    if schedule.failed:
        sys.exit(f"Failed: {' '.join(group.name for group in schedule.failed)}")


if __name__ == "__main__":
    main()
