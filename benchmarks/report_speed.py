"""Reports, start-up and a batch beside release 0.1, and jobs at their stated limits. Exits 1 if a target is missed.

python benchmarks/report_speed.py [--rounds N] [--quick] [--limits [JOB ...]]

It needs Linux or macOS, and a clone with its history, from which it takes the release. Times are the CPU time of whole
processes.
"""

import argparse
import io
import math
import os
import random
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from functools import partial
from pathlib import Path

from timing import best_times

from fatiguekb import limits

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "1ae5a79"
MOST_BYTES, MOST_GROWTH = 2e9, 12
PART = 'method = "shigley-11"\nmaterial.name = "AISI 1050 CD"\npart = { diameter = "32 mm", finish = "machined" }\n'
SHEET_ROWS = 1_000_000


def measured(folder, *arguments, tree=ROOT):
    """The CPU seconds and peak bytes of one command of the program in `tree`."""
    command = [sys.executable, "-m", "fatiguekb", *map(str, arguments)]
    settings = os.environ | {"PYTHONPATH": str(tree / "src")}
    with tempfile.TemporaryFile() as errors:
        process = subprocess.Popen(command, cwd=folder, env=settings, stdout=subprocess.DEVNULL, stderr=errors)
        _, status, used = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            errors.seek(0)
            sys.exit(f"{arguments[0]} ended with {process.returncode}: {errors.read().decode()}")
    return used.ru_utime + used.ru_stime, used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def children_time():
    return sum(os.times()[2:4])


def write_cases(folder, count, example):
    """Cases that differ in size and load, so that no two share their working or diagrams."""
    for number in range(count):
        text = example.replace('"32 mm"', f'"{31 + number / count:.4f} mm"').replace("695 N", f"{400 + number % 300} N")
        (folder / f"{number}.toml").write_text(text.replace("shoulder B", f"shoulder {number}"))
    return [f"{number}.toml" for number in range(count)]


def write_rows(path, headings, count, *spans):
    draw = random.Random(7).uniform
    with path.open("w") as stream:
        print(*headings, sep=",", file=stream)
        stream.writelines(",".join(f"{draw(*span):.2f}" for span in spans) + "\n" for _ in range(count))


def beside_the_release(folder, rounds, rows):
    release = folder / "release"
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(release, filter="data")
    cases = write_cases(folder, 6, (release / "examples" / "shaft.toml").read_text())
    (folder / "batch.toml").write_text(f'{PART}[load.bending]\namplitude = "100 MPa"\n')
    loads = ("load.bending.amplitude [MPa]", "load.bending.mean [MPa]")
    write_rows(folder / "rows.csv", loads, rows, (20, 200), (-120, 120))
    jobs = {
        "one PDF": (0.7, "run", cases[0], "-o", "one.pdf"),
        "a package of six": (0.6, "run", *cases, "-o", "six.pdf"),
        "run --json": (1, "run", cases[0], "--json"),
        f"a batch of {rows:,} rows": (1, "batch", "batch.toml", "rows.csv", "-o", "out.csv"),
    }
    for tree in (release, ROOT):  # both get their bytecode
        measured(folder, *jobs["one PDF"][1:], tree=tree)
    met = True
    for name, (target, *arguments) in jobs.items():
        rivals = {
            "old": partial(measured, folder, *arguments, tree=release),
            "new": partial(measured, folder, *arguments),
        }
        best = best_times(rivals, rounds * (3 if "--json" in arguments else 1), children_time)
        ratio = best["new"] / best["old"]
        met &= ratio <= target
        print(f"{name:27} {best['new']:5.2f} s, was {best['old']:5.2f} s: {ratio:.2f} (target {target})", flush=True)
    return met


def package(ending, folder, count):
    cases = write_cases(folder, count, (ROOT / "examples" / "shaft.toml").read_text())
    return ("run", *cases, "-o", f"package.{ending}"), ("verify", "--strict", f"package.{ending}")


def blocks(folder, count):
    write_rows(folder / "duty.csv", ("amplitude [MPa]", "mean [MPa]", "cycles"), count, (50, 400), (0, 90), (1, 9))
    (folder / "blocks.toml").write_text(f'{PART}[load.bending]\nblocks = {{ file = "duty.csv" }}\n')
    return ("run", "blocks.toml", "-o", "blocks.pdf"), ("verify", "--strict", "blocks.pdf")


def scatter(folder, count):
    text = (ROOT / "examples" / "scatter-shaft.toml").read_text()
    (folder / "scatter.toml").write_text(text.replace("samples = 200000", f"samples = {count}"))
    return [("run", "scatter.toml", "--json")]


def history(folder, count):
    import numpy as np

    draw = np.random.default_rng(7)
    with (folder / "history.npy").open("wb") as stream:
        np.lib.format.write_array_header_1_0(stream, {"descr": "<f4", "fortran_order": False, "shape": (count,)})
        for start in range(0, count, 10**6):
            stream.write((60 * draw.standard_normal(min(10**6, count - start), "f4")).tobytes())
    (folder / "history.toml").write_text(f'{PART}[load.axial]\nhistory = {{ file = "history.npy", unit = "MPa" }}\n')
    return [("run", "history.toml", "--json")]


def columns(folder, count):
    write_rows(folder / "wide.csv", (f"g{at} [MPa]" for at in range(count)), 200, *[(-99, 99)] * count)
    return [("count", "wide.csv", "--column", "g1")]


def workbook(folder, cells):
    import xlsxwriter

    width = math.ceil(limits.WORKBOOK_CELLS / SHEET_ROWS)
    with xlsxwriter.Workbook(empty := io.BytesIO()) as book:
        book.add_worksheet().write_row(0, 0, [f"g{at} [MPa]" for at in range(width)])
    draw = random.Random(7).uniform
    with zipfile.ZipFile(empty) as parts, zipfile.ZipFile(folder / "book.xlsx", "w", 8, compresslevel=1) as book:
        for name in parts.namelist():
            head, end, tail = parts.read(name).partition(b"</sheetData>")
            with book.open(name, "w") as stream:
                stream.write(head)
                for row in range(2, cells // width + 1) if end else ():
                    numbers = f"<c><v>{draw(-99, 99):.4f}</v></c>" * width
                    stream.write(f'<row r="{row}">{numbers}</row>'.encode())
                stream.write(end + tail)
    return [("count", "book.xlsx", "--column", "g1")]


LIMITS = {
    **{ending: (partial(package, ending), limits.RECORD_CASES) for ending in ("json", "html", "pdf")},
    "blocks": (blocks, limits.BLOCKS),
    "scatter": (scatter, limits.SCATTER_SAMPLES),
    "history": (history, limits.HISTORY_SAMPLES),
    "columns": (columns, limits.TABLE_COLUMNS),
    "workbook": (workbook, limits.WORKBOOK_CELLS),
}


def at_the_limits(folder, names, share):
    met = True
    for name in names:
        prepare, limit = LIMITS[name]
        size = limit // share
        tenth, whole = ({one[0]: measured(folder, *one) for one in prepare(folder, n)} for n in (size // 10, size))
        for command, (seconds, peak) in whole.items():
            growth = seconds / tenth[command][0]
            met &= growth <= MOST_GROWTH and peak < MOST_BYTES
            memory = f"{peak / 1e6:4.0f} MB, a tenth {tenth[command][1] / 1e6:4.0f}"
            figures = f"{seconds:6.1f} s, {growth:4.1f} times a tenth; {memory}"
            print(f"{name:8} {command:6} {size:>13,} {figures}", flush=True)
    return met


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--quick", action="store_true", help="a tenth of each size")
    parser.add_argument("--limits", nargs="*", choices=list(LIMITS), help="the jobs at their limits: all, or these")
    options = parser.parse_args()
    share = 10 if options.quick else 1
    with tempfile.TemporaryDirectory() as name:
        if options.limits is None:
            return not beside_the_release(Path(name), options.rounds, 1_000_000 // share)
        return not at_the_limits(Path(name), options.limits or LIMITS, share)


if __name__ == "__main__":
    sys.exit(main())
