"""From a long history file to its damage: peak memory, and time against a tenth of the length. Exits 1 on a miss.

python benchmarks/history_speed.py [--samples N] [--rounds N] [--design-repeats N] [--folder DIR]

TDMS and HDF5 are held to twice the time of .npy. The TDMS file is one segment, which is the hardest on memory.
Each run is a fresh `fatiguekb run --json`. The files need 9 bytes a sample. Peak memory needs Linux or macOS.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

MEMORY_TARGET = 1e9
TIME_RATIO_TARGET = 10
LOGGER_RATIO_TARGET = 2
PIECE = 1_000_000
CASE = """
method = "shigley-11"
[material]
family = "steel"
ultimate_strength = "700 MPa"
yield_strength = "550 MPa"
[load.axial]
history = {{ file = "{file}", unit = "MPa" }}
[given]
endurance_limit = "200 MPa"
[analysis]
damage_rule = "haibach"
{requirement}
"""


def write_history(path: Path, samples: int) -> None:
    """White noise, which has the most cycles to work through: one for every three samples."""
    import numpy as np
    import pyarrow
    import pyarrow.parquet

    def pieces() -> Iterator[np.ndarray]:
        noise = np.random.default_rng(1049)
        return (noise.normal(40, 60, min(PIECE, samples - start)) for start in range(0, samples, PIECE))

    if path.suffix == ".npy":
        with path.open("wb") as stream:
            np.lib.format.write_array_header_1_0(stream, {"descr": "<f8", "fortran_order": False, "shape": (samples,)})
            stream.writelines(piece.astype("<f8").tobytes() for piece in pieces())
    elif path.suffix == ".h5":
        import h5py

        with h5py.File(path, "w") as file:
            stress = file.create_dataset("stress", (samples,), "f8", chunks=True)
            for number, piece in enumerate(pieces()):
                stress[number * PIECE : number * PIECE + len(piece)] = piece
    elif path.suffix == ".tdms":
        import nptdms

        with nptdms.TdmsWriter(path) as tdms:
            tdms.write_segment([nptdms.ChannelObject("rig", "stress", np.concatenate(list(pieces())))])
    else:
        with pyarrow.parquet.ParquetWriter(path, pyarrow.schema({"stress": pyarrow.float64()})) as writer:
            for piece in pieces():
                writer.write_table(pyarrow.table({"stress": piece}))


def run(case: Path) -> tuple[float, float, float, float]:
    """Elapsed seconds, CPU seconds, peak resident bytes and the damage."""
    start = time.perf_counter()
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen([sys.executable, "-m", "fatiguekb", "run", str(case), "--json"], stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        elapsed = time.perf_counter() - start
        output.seek(0)
        damage = json.load(output)["values"]["damage"]["value"]
    return elapsed, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024), damage


def measure(history: Path, samples: int, rounds: int, repeats: float | None) -> tuple[float, float, float]:
    # Written by another process, since a child's peak memory starts from its parent's.
    with ProcessPoolExecutor(1) as pool:
        pool.submit(write_history, history, samples).result()
    case = history.with_suffix(".toml")
    case.write_text(CASE.format(file=history.name, requirement=f"design_repeats = {repeats}" if repeats else ""))
    elapsed, cpu, memory, damage = zip(*(run(case) for _ in range(rounds)), strict=True)
    history.unlink()
    figures = f"{min(elapsed):6.2f} s  {min(cpu):6.2f} s CPU  {max(memory) / 1e6:5.0f} MB  damage {damage[0]!r}"
    print(f"{history.suffix:9}{samples:8.0e} samples  {figures}", flush=True)
    return min(elapsed), min(cpu), max(memory)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--samples", type=lambda text: int(float(text)), default=100_000_000)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--design-repeats", type=float, help="also search for the load factor")
    parser.add_argument("--folder", help="where the files are written for the time of the run")
    options = parser.parse_args()
    missed, times = False, {}
    with tempfile.TemporaryDirectory(dir=options.folder) as folder:
        for ending in (".npy", ".parquet"):
            short, long = (
                measure(Path(folder, f"history{ending}"), samples, options.rounds, options.design_repeats)
                for samples in (options.samples // 10, options.samples)
            )
            met = long[0] / short[0] <= TIME_RATIO_TARGET and long[2] < MEMORY_TARGET
            missed |= not met
            times[ending] = long
            ratios = f"{long[0] / short[0]:.1f} times the time ({long[1] / short[1]:.1f} in CPU time)"
            print(f"{ending:9}ten times the samples take {ratios}: {'met' if met else 'MISSED'}")
        for ending in (".tdms", ".h5"):
            long = measure(Path(folder, f"history{ending}"), options.samples, options.rounds, options.design_repeats)
            elapsed, cpu = (long[part] / times[".npy"][part] for part in (0, 1))
            met = elapsed <= LOGGER_RATIO_TARGET and long[2] < MEMORY_TARGET
            missed |= not met
            print(
                f"{ending:9}{elapsed:.2f} times the time of .npy ({cpu:.2f} in CPU time): {'met' if met else 'MISSED'}"
            )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
