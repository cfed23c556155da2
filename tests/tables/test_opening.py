import gzip
import io

import numpy as np
import pytest
from logger_files import refusal, samples

NOISE = np.random.default_rng(1).bytes(600)


def npz():
    np.savez(stream := io.BytesIO(), load=np.arange(3))
    return stream.getvalue()


FILES = {
    "job.bin": (b"\x94\x13\x13\x0c\0\0" + NOISE, "catman"),
    "drive.dat": (b"MULTI_STREAM_FILE_VER02105\0" + NOISE, "Dewesoft"),
    "speed.dat": (b"|CF,2,1,1;|CK,1,3,1,1;\r\n", "imc FAMOS"),
    "road.S3T": (NOISE, "nCode"),
    "field.dat": (bytes(8) + b"\x51\xed\xa7\xa0", "SoMat"),
    "mast.dat": (b'"TOB3","Mast","CR1000"\r\n', "Campbell"),
    "turbine.outb": (b"\2\0\n\0\0\0" + NOISE, "OpenFAST"),
    "sound.csv": (b"RIFF\0\0\0\0WAVEfmt ", "WAV"),
    "arrays.zip": (npz(), "NumPy archive"),
    "load.csv": (gzip.compress(b"1\n2\n"), "gzip"),
    "log.db": (b"SQLite format 3\0", "SQLite"),
    "job.odb": (NOISE, "Abaqus"),
    "file.rst": (NOISE, "Ansys"),
    "job.op2": (NOISE, "Nastran"),
    "large.tdms": (b"version https://git-lfs.github.com/spec/v1\noid sha256:00\n", "Git LFS"),
    "plot.png": (b"\x89PNG\r\n\x1a\n", "an image"),
    "log.mf4": (bytes(100), "has the ending of MDF"),
    "noise.dat": (NOISE, "binary file of a format that is not known"),
    "doubles.dat": (np.arange(100.0).tobytes(), "binary file of a format that is not known"),
    "counts.dat": (np.arange(-50, 200, dtype="<i4").tobytes(), "binary file of a format that is not known"),
}


@pytest.mark.parametrize("name", FILES)
def test_a_format_that_is_not_read_is_named(tmp_path, name):
    (tmp_path / name).write_bytes(FILES[name][0])
    assert FILES[name][1] in refusal(tmp_path / name).removeprefix(str(tmp_path / name))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("name", ["load.dac", "load.mat"])
def test_text_is_read_whatever_its_ending(tmp_path, name, encoding):
    (tmp_path / name).write_text("Dehnung [µm/m]\n1\n2\n", encoding=encoding)
    assert samples(tmp_path / name, 1) == [1, 2]
