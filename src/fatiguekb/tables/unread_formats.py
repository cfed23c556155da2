"""Naming a file that is not read as what it is, with what to export in its place."""

import re
from dataclasses import dataclass
from pathlib import Path

from fatiguekb.errors import BadValueError
from fatiguekb.files.text import marked_encoding

_CONTROL = re.compile("[\x01-\x08\x0e-\x19\x1c-\x1f\ufffd]")
_CONTROL_SHARE = 0.02
_RIGHT_FILE = "Check that it is the right file"
_UNPACK = "Unpack it, and name the file inside"
_STRESSES = "Export the stresses as a text table or CSV"


@dataclass(frozen=True)
class _Format:
    """Known by its signature or, if it has none, by the ending of a file that is not text."""

    name: str
    mend: str
    signature: bytes = b""  # a pattern
    endings: str = ""


_FORMATS = (
    _Format("an HBM catman file", "Export it from catman as ASCII, MAT or MDF", rb"[\x91-\x95]\x13.{3}\0"),
    _Format("a Dewesoft file", "Export it from DewesoftX as MAT, MDF, UFF or text", rb"MULTI_STREAM_FILE_VER"),
    _Format("a Dewesoft file", "Export it from DewesoftX as MAT, MDF, UFF or text", endings=".d7d .d7z .dxd .dxz"),
    _Format("an imc FAMOS file", "Export it from FAMOS as ASCII, MAT or MDF", rb"\|CF,\d,\d+,|\|imc3,"),
    _Format("an nCode time series", "Export it from nCode as RPC III (.rsp) or CSV", endings=".s3t .dac"),
    _Format("a SoMat file", "Export it from InField as RPC III, MAT or text", rb".{8}\x51\xed\xa7\xa0", ".sie .sif"),
    _Format("a Campbell Scientific TOB file", "Convert it to TOA5 with CardConvert", rb'"TOB[123]",'),
    _Format("an OpenFAST binary output", "Have OpenFAST write text (.out), with OutFileFmt = 1 or 3", endings=".outb"),
    _Format("the index of a TDMS file", "Name the .tdms file beside it", rb"TDSh.{2}\0"),
    _Format("the data part of a DIAdem TDM file", "Save it from DIAdem as TDMS", endings=".tdx"),
    _Format("a Vector log of bus traffic", "Decode its signals, and export them as MDF or CSV", rb"LOGG.\0"),
    _Format("a zipped MDF file", _UNPACK, endings=".mf4z"),
    _Format("an MDF_BINARY motion record (not ASAM MDF)", "Export it as CSV", rb"MDF_BINARY"),
    _Format("a WAV sound file", "Export its samples, in their unit, as CSV or MAT", rb"(RIF[FX]|RF64).{4}WAVE"),
    _Format(
        "a NumPy archive (.npz)", "Save the one array with numpy.save", rb"PK\x03\x04.{26}[^\0]{1,80}\.npy", ".npz"
    ),
    _Format("a Python pickle", "Save the data as .npy, Parquet or CSV", rb"\x80[\x04\x05]\x95", ".pkl .pickle"),
    _Format("an Arrow or Feather file", "Save the table as Parquet", rb"ARROW1\0"),
    _Format("a classic netCDF file", "Convert it to netCDF-4, which is HDF5", rb"CDF[\x01\x02\x05]"),
    _Format("an HDF4 file", "Convert it to HDF5", rb"\x0e\x03\x13\x01"),
    _Format("an SQLite database", "Export the table as CSV", rb"SQLite format 3\0"),
    _Format("an Access database", "Export the table as CSV", rb".{4}Standard (Jet|ACE) DB"),
    _Format("an Abaqus results file", "Write a field report (.rpt) or CSV from Abaqus", endings=".odb .fil"),
    _Format("an Ansys results file", _STRESSES, endings=".rst .rth"),
    _Format("a Nastran results file", _STRESSES, endings=".op2 .xdb"),
    _Format("a gzip archive", _UNPACK, rb"\x1f\x8b\x08"),
    _Format("a 7-Zip archive", _UNPACK, rb"7z\xbc\xaf\x27\x1c"),
    _Format("a RAR archive", _UNPACK, rb"Rar!\x1a\x07"),
    _Format("a bzip2 archive", _UNPACK, rb"BZh[1-9]1AY&SY"),
    _Format("an xz archive", _UNPACK, rb"\xfd7zXZ\0"),
    _Format("a Zstandard archive", _UNPACK, rb"\x28\xb5\x2f\xfd"),
    _Format("a tar archive", _UNPACK, rb".{257}ustar(\0|  \0)"),
    _Format("a Git LFS pointer", "Run git lfs pull to get the data", rb"version https://git-lfs\.github\.com/spec/"),
    _Format("a PDF", "Name the table that it was printed from", rb"%PDF-"),
    _Format("an image", _RIGHT_FILE, rb"\x89PNG\r\n|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF.{4}WEBP|BM.{4}\0{4}"),
    _Format("a program", _RIGHT_FILE, rb"\x7fELF", ".exe .dll"),
    _Format("a Windows shortcut", "Name the file that it points to", rb"L\0\0\0\x01\x14\x02\0"),
)
_READ = {
    "MAT": ".mat",
    "HDF5": ".h5 .hdf5 .hdf",
    "TDMS": ".tdms",
    "MDF": ".mf4 .mdf",
    "UFF": ".uff .unv",
    "RPC III": ".rsp .rpc .drv .tim",
}


def unread_format(path: Path, start: bytes) -> BadValueError | None:
    """The refusal of a file that starts with these bytes, if it is of a known format that is not read."""
    ending = path.suffix.lower() if is_binary(start) else None
    by_content = (one for one in _FORMATS if one.signature and re.match(one.signature, start, re.DOTALL))
    found = next(by_content, None) or next((one for one in _FORMATS if ending in one.endings.split()), None)
    return BadValueError(f"This is {found.name}, which is not read", found.mend) if found else None


def unknown_binary(path: Path) -> BadValueError:
    for kind, endings in _READ.items():
        if path.suffix.lower() in endings.split():
            problem = f"This binary file has the ending of {kind}, but does not start as that format does"
            return BadValueError(problem, "It is damaged or of another format. Copy or export it again")
    mend = f"Export it as CSV, {', '.join(_READ)} or Parquet, or install a plugin that reads it"
    return BadValueError("This is a binary file of a format that is not known", mend)


def is_binary(start: bytes) -> bool:
    """Whether these first bytes are text in no encoding. Text with a few stray bytes is still text."""
    encoding, mark = marked_encoding(start)
    text = start[mark:].decode(encoding or "latin-1", errors="replace")[:-1]
    return "\0" in text[:16] or len(_CONTROL.findall(text)) > max(1, _CONTROL_SHARE * len(text.replace("\0", "")))
