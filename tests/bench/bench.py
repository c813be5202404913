"""Times buffon beside C, NumPy and R, then on two threads and at scale. Prints Markdown tables.

usage: bench.py BUFFON [--rounds N] [--only NAME...]
"""
import argparse
import csv
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import NormalDist, geometric_mean, mean, median
from typing import Callable, Iterable

HERE = Path(__file__).resolve().parent
PEERS = {
    "ttest": ["C", "NumPy"],
    "bootstrap": ["C", "NumPy"],
    "asian": ["C", "NumPy"],
    "metropolis": ["C", "NumPy"],
    "loop": ["R"],
    "regression": ["R"],
    "diverging": ["R"],
    "chain": ["R"],
}
PATHS = ["avx512", "avx2", "portable"]

# Two-sided, for a false alarm once in a thousand benchmarks.
CRITICAL = NormalDist().inv_cdf(1 - 0.001 / 2 / sum(map(len, PEERS.values())))

LOOP = "function(steps) { x <- 0; for (i in 1:steps) x <- 0.5 * x + sin(rnorm(1)); x }"
CHAIN = "metropolis(function(x) -sum(x^2) / 2, rep(0, 5), 10000)"
THREADED = {
    "chains whose draws are kept": {"replicates": 16000, "methods": {"m": f"{CHAIN}$draws[10000, 1]"}},
    "one cell": {"replicates": 2000, "constants": {"walk": LOOP}, "methods": {"m": "walk(160000)"}},
    "unequal cells": {
        "replicates": 1000,
        "constants": {"walk": LOOP},
        "factors": {"steps": [10, 100, 1000, 320000]},
        "methods": {"m": "walk(steps)"},
    },
}
SMALL = {"generate": "x <- rnorm(10)", "truth": 0, "methods": {"t": "t.test(x)"}}
SCALED = {
    "trivial": {**SMALL, "replicates": 100},
    "1 million replicates": {**SMALL, "replicates": 1_000_000},
    "10 million replicates": {**SMALL, "replicates": 10_000_000},
    "10,000 cells of 1,000": {
        **SMALL,
        "replicates": 1000,
        "factors": {"a": "1:100", "b": "1:100"},
        "generate": "x <- rnorm(10, a / 100, b)",
        "truth": "a / 100",
    },
}
TRIVIAL_R = 'source(Sys.getenv("BUFFON_R"))\nbuffon_serve(function(data) list(estimate = mean(data$x)))\n'
COMMAND = {**SMALL, "replicates": 50_000, "methods": {"m": {"command": ["Rscript", "trivial.R"]}}}


@dataclass
class Result:
    seconds: float
    value: float = math.nan
    se: float = math.nan
    megabytes: float = math.nan


class Bench:
    def __init__(self, buffon: str, scratch: Path, rounds: int) -> None:
        self.buffon, self.scratch, self.rounds = buffon, scratch, rounds
        self.paths = [path for path in PATHS if self.has_path(path)]
        compiled = str(scratch / "peer")
        subprocess.run(
            ["cc", "-O3", "-march=native", "-DHAVE_INLINE", HERE / "peer.c", "-o", compiled, "-lgsl", "-lgslcblas", "-lm"],
            check=True,
        )
        self.commands = {"C": [compiled], "NumPy": [sys.executable, HERE / "peer.py"], "R": ["Rscript", HERE / "peer.R"]}

    def has_path(self, path: str) -> bool:
        environment = {**os.environ, "BUFFON_SIMD": path}
        return subprocess.run([self.buffon, "eval", "1"], env=environment, capture_output=True).returncode == 0

    def run_peer(self, peer: str, name: str) -> Result:
        environment = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        output = subprocess.check_output([*self.commands[peer], name], env=environment, text=True)
        value, se, seconds = map(float, output.split())
        return Result(seconds, value, se)

    def run_buffon(self, study: Path, threads: int = 1, path: str = "") -> Result:
        """The whole process, storing every replicate in a new folder."""
        environment = {**os.environ, "BUFFON_SIMD": path or self.paths[0]}
        with tempfile.TemporaryDirectory(dir=self.scratch) as out:
            command = [self.buffon, "run", study, "--threads", str(threads), "--no-report", "--trust", "--out", out]
            start = time.perf_counter()
            process = subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            if status != 0:
                sys.exit(f"buffon failed on {study}")
            result = Result(seconds, megabytes=usage.ru_maxrss * 1024 / 1e6)
            if path:
                table = subprocess.check_output([self.buffon, "results", Path(out, study.stem), "--format", "csv"], text=True)
                rows = list(csv.DictReader(table.splitlines()))
                result.value = sum(float(row["value"]) for row in rows) / len(rows)
                errors = [float(row["mcse"]) if row["mcse"] not in ("", "NA") else math.nan for row in rows]
                result.se = math.hypot(*errors) / len(rows)
        return result

    def run_side_by_side(self, study: Path) -> Result:
        with ThreadPoolExecutor(2) as pool:
            return Result(mean(result.seconds for result in pool.map(self.run_buffon, [study, study])))

    def in_turn(self, runners: dict[str, Callable[[], Result]]) -> dict[str, Result]:
        """Alternates the runners, so that a busy spell slows them all, and keeps each one's median time."""
        rounds = [{name: run() for name, run in runners.items()} for _ in range(self.rounds)]
        for name, result in rounds[0].items():
            result.seconds = median(results[name].seconds for results in rounds)
        return rounds[0]

    def write_study(self, study: dict, name: str = "study") -> Path:
        path = self.scratch / f"{name}.json"
        path.write_text(json.dumps({"seed": 1, **study}))
        return path


def print_row(cells: Iterable[object]) -> None:
    print("| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells) + " |", flush=True)


def print_head(*titles: str) -> None:
    print()
    print_row(titles)
    print_row("---" for _ in titles)


def agree(ours: Result, theirs: Result) -> bool:
    # A single replicate has no MCSE. It is at least as long as the peer's, whose error therefore bounds it.
    se = theirs.se if math.isnan(ours.se) else ours.se
    return abs(ours.value - theirs.value) <= CRITICAL * math.hypot(se, theirs.se)


def compare(bench: Bench, names: list[str]) -> bool:
    print_head("workload", *(f"{path} s" for path in bench.paths), "peers s", *(f"{path} ratio" for path in bench.paths), "answers")
    ratios, all_agree = [], True
    for name in names:
        study = HERE / "workloads" / f"{name}.json"
        results = bench.in_turn(
            {path: lambda path=path: bench.run_buffon(study, path=path) for path in bench.paths}
            | {peer: lambda peer=peer: bench.run_peer(peer, name) for peer in PEERS[name]}
        )
        ours, peers = [results[path] for path in bench.paths], [results[peer] for peer in PEERS[name]]
        best = min(peer.seconds for peer in peers)
        agreed = all(agree(ours[0], peer) for peer in peers) and len({result.value for result in ours}) == 1
        all_agree &= agreed
        if "C" in PEERS[name]:
            ratios.append([best / result.seconds for result in ours])
        times = ", ".join(f"{peer} {results[peer].seconds:.3g}" for peer in PEERS[name])
        print_row([name, *(r.seconds for r in ours), times, *(best / r.seconds for r in ours), "agree" if agreed else "DIFFER"])
    if ratios:
        means = ", ".join(f"{path} {geometric_mean(column):.3g}" for path, column in zip(bench.paths, zip(*ratios)))
        print(f"\nGeometric mean against the faster of C and NumPy: {means}")
    return all_agree


def threaded_studies() -> Iterable[tuple[str, dict]]:
    for name in ["bootstrap", "asian", "metropolis"]:
        _, text = (HERE / "workloads" / f"{name}.json").read_text().split("\n", 1)
        study = json.loads(text)
        yield name, study
        yield f"{name}, 10 times the replicates", {**study, "replicates": 10 * study["replicates"]}
    yield from THREADED.items()


def compare_threads(bench: Bench) -> None:
    """Two separate runs side by side show what the machine's second core is worth at the time."""
    print_head("study", "1 thread s", "2 threads s", "ratio", "ratio of 2 processes")
    for name, study in threaded_studies():
        path = bench.write_study(study)
        runners = {str(n): lambda n=n: bench.run_buffon(path, n) for n in (1, 2)}
        one, two, both = bench.in_turn(runners | {"both": lambda: bench.run_side_by_side(path)}).values()
        print_row([name, one.seconds, two.seconds, one.seconds / two.seconds, 2 * one.seconds / both.seconds])


def measure_scale(bench: Bench) -> None:
    print_head("t-tests with every field stored", "s", "MB")
    paths = {name: bench.write_study(study, f"scaled-{i}") for i, (name, study) in enumerate(SCALED.items())}
    for name, result in bench.in_turn({name: lambda path=path: bench.run_buffon(path) for name, path in paths.items()}).items():
        print_row([name, result.seconds, round(result.megabytes)])


def measure_command(bench: Bench) -> None:
    print_head("a trivial R method, start-up included", "s", "replicates a second")
    (bench.scratch / "trivial.R").write_text(TRIVIAL_R)
    study = bench.write_study(COMMAND)
    runners = {"1 thread": lambda: bench.run_buffon(study, 1), "2 threads": lambda: bench.run_buffon(study, 2)}
    for name, result in bench.in_turn(runners).items():
        print_row([name, result.seconds, round(COMMAND["replicates"] / result.seconds)])


def main() -> int:
    parts = [*PEERS, "threads", "scale", "command"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("buffon")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.buffon, Path(scratch), options.rounds)
        names = [name for name in options.only if name in PEERS]
        agreed = not names or compare(bench, names)
        if "threads" in options.only:
            compare_threads(bench)
        if "scale" in options.only:
            measure_scale(bench)
        if "command" in options.only:
            measure_command(bench)
    return 0 if agreed else 1


if __name__ == "__main__":
    sys.exit(main())
