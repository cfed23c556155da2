"""Small files in each logger format, with known contents."""

import struct

import numpy as np
import pytest

from fatiguekb import InputError
from fatiguekb.tables.opening import open_table

LOAD = [-2.0, 1.0, -3.0, 5.0, -1.0, 3.0, -4.0, 4.0, -2.0]


def samples(path, name, **options):
    return open_table(path, **options).whole([name]).numbers(name).tolist()


def refusal(path, name=None, **options):
    with pytest.raises(InputError) as caught:
        samples(path, name or 1, **options)
    return str(caught.value)


def write_tdms(path, *segments):
    """Each segment is a list of (group, channel, values, properties)."""
    from nptdms import ChannelObject, TdmsWriter

    with TdmsWriter(path) as writer:
        for segment in segments:
            writer.write_segment(
                [ChannelObject(g, name, np.asarray(data), stated) for g, name, data, stated in segment]
            )
    return path


def write_mdf(path, *groups, version="4.10", compression=0):
    """Each group is a list of the arguments of asammdf's signals."""
    import asammdf

    with asammdf.MDF(version=version) as mdf:
        for group in groups:
            timed = [{"timestamps": np.arange(len(one["samples"])) / 100} | one for one in group]
            mdf.append([asammdf.Signal(**one) for one in timed], common_timebase=True)
        saved = mdf.save(path, overwrite=True, **({"compression": compression} if compression else {}))
    return saved.replace(path)


def rpc_bytes(channels, per_frame=4, per_group=8, dtype="<i2", **stated):
    """`channels` maps a name to its stored values, each scaled by 0.5 to kN."""
    length = len(next(iter(channels.values())))
    entries = {"FILE_TYPE": "TIME_HISTORY", "DELTA_T": "4.0E-03", "CHANNELS": len(channels), "SAMPLES": length}
    entries |= {"FRAMES": -(-length // per_frame), "PTS_PER_FRAME": per_frame, "PTS_PER_GROUP": per_group}
    for number, name in enumerate(channels, 1):
        entries |= {f"DESC.CHAN_{number}": name, f"UNITS.CHAN_{number}": "kN", f"SCALE.CHAN_{number}": 0.5}
    entries = {key: value for key, value in (entries | stated).items() if value is not None}
    form = "BINARY_IEEE_BIG_END" if dtype[0] == ">" else "BINARY"
    blocks = (len(entries) + 6) // 4
    entries = {"FORMAT": form, "NUM_HEADER_BLOCKS": blocks, "NUM_PARAMS": len(entries) + 3} | entries
    header = b"".join(struct.pack("32s96s", key.encode(), str(value).encode()) for key, value in entries.items())
    padded = np.array([np.pad(values, (0, -length % per_group)) for values in channels.values()], dtype)
    return header.ljust(blocks * 512, b"\0") + padded.reshape(len(channels), -1, per_group).swapaxes(0, 1).tobytes()


def uff_bytes(name="Force", values=LOAD, binary=False, unit="kN", times=None, function=1, node=1, end="\n"):
    """One data set 58, in single precision."""
    stored = list(values) if times is None else [number for pair in zip(times, values, strict=True) for number in pair]
    kind = f"    58b{1:6}{2:6}{11:12}{4 * len(stored):12}{0:6}{0:6}{0:12}{0:12}" if binary else "    58"
    lines = ["    -1", kind, name, "NONE", "01-Jan-25 00:00:00", "NONE", "NONE"]
    lines.append(f"{function:5}{0:10}{0:5}{0:10} {'NONE':10}{node:10}{3:4} {'NONE':10}{0:10}{0:4}")
    lines.append(f"{2:10}{len(values):10}{int(times is None):10}{0:13.5E}{0.002:13.5E}{0:13.5E}")
    axes = ((17, "s"), (13, unit), (0, "NONE"), (0, "NONE"))
    lines += [f"{axis:10}{0:5}{0:5}{0:5} {'NONE':20} {axis_unit:20}" for axis, axis_unit in axes]
    rows = ["".join(f"{number:13.5E}" for number in stored[at : at + 6]) + end for at in range(0, len(stored), 6)]
    body = np.array(stored, "<f4").tobytes() if binary else "".join(rows).encode()
    return (end.join(lines) + end).encode("cp1252") + body + f"    -1{end}".encode()


def write_each_format(folder):
    """LOAD as the channel Force, by the name of each file."""
    import h5py
    from scipy.io import savemat

    force = {"Force": np.array(LOAD)}
    savemat(folder / "v4.mat", force, format="4")
    savemat(folder / "v5.mat", force)
    savemat(folder / "v7.mat", force, do_compression=True)
    with h5py.File(folder / "plain.h5", "w") as file:
        file["Force"] = LOAD
    write_tdms(folder / "one.tdms", [("Rig", "Force", LOAD, {})])
    signal = [{"name": "Force", "samples": force["Force"]}]
    write_mdf(folder / "v3.mdf", signal, version="3.30")
    write_mdf(folder / "v4.mf4", signal)
    write_mdf(folder / "zipped.mf4", signal, compression=2)
    (folder / "text.uff").write_bytes(uff_bytes())
    (folder / "binary.uff").write_bytes(uff_bytes(binary=True))
    (folder / "road.rsp").write_bytes(rpc_bytes({"Force": 2 * force["Force"]}))
    return {path.name: path for path in folder.iterdir()}
