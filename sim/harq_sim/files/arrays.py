"""Binary files that hold one array: NumPy, MATLAB, SigMF, and the raw files of GNU Radio."""

import hashlib
import io
import json
import math
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from harq_golden import HarqError

from .mat_layout import check_layout
from .text import Source, check_count, name_of, read_bytes, read_whole


def read_npy(source: Source) -> NDArray[Any]:
    name, file = name_of(source), io.BytesIO(read_bytes(source))
    try:
        first = np.lib.format.read_magic(file) == (1, 0)
        read = np.lib.format.read_array_header_1_0 if first else np.lib.format.read_array_header_2_0
        shape, by_column, dtype = read(file)
        array = np.frombuffer(file.read(), dtype).reshape(shape, order="F" if by_column else "C")
    except Exception:  # The header is Python source, and can fail in any way.
        raise HarqError(f"{name}: not a whole .npy file of one array of numbers") from None
    return _numbers(array, name)


def read_mat(source: Source) -> NDArray[Any]:
    from scipy.io.matlab import loadmat, matfile_version, whosmat  # Slow to import.

    name, data = name_of(source), read_bytes(source)
    try:
        with warnings.catch_warnings(action="error"):
            if matfile_version(io.BytesIO(data))[0] == 1:
                check_layout(data, name)
            variables = whosmat(io.BytesIO(data))
            if len(variables) != 1:
                raise HarqError(f"{name}: holds {len(variables)} variables; save just one")
            variable, shape, _ = variables[0]
            check_count(math.prod(shape), name)
            array = np.asarray(loadmat(io.BytesIO(data))[variable])
    except HarqError:
        raise
    except Exception:  # SciPy has no one exception for a damaged file.
        raise HarqError(f"{name}: not a whole MAT-file; save it with -v7, not -v7.3") from None
    return _numbers(array, name)


def read_sigmf(source: Source) -> NDArray[Any]:
    """The rows of I and Q of a recording, given either of its two files."""
    if source == "-":
        raise HarqError("a SigMF recording is two files, so it cannot come from standard input")
    stem = re.sub(r"(?i)\.sigmf-(?:meta|data)$", "", name_of(source))
    meta, data_file = (Path(f"{stem}.sigmf-{part}") for part in ("meta", "data"))
    text, data = read_whole(meta), read_bytes(data_file)
    try:
        document = json.loads(text)
        settings = document["global"]
        datatype = re.fullmatch(r"c(f32|f64|i32|i16)_([lb])e|c(i8)", settings["core:datatype"])
        extras = [settings.get("core:trailing_bytes"), settings.get("core:dataset")]
        extras += [each.get("core:header_bytes") for each in document.get("captures", [])]
        digest = settings.get("core:sha512", "").lower()
    except json.JSONDecodeError as error:
        raise HarqError(f"{meta}:{error.lineno}: not JSON: {error.msg}") from None
    except (LookupError, TypeError, AttributeError, ValueError, RecursionError):
        raise HarqError(f"{meta}: not SigMF metadata with a core:datatype") from None
    if datatype is None:
        raise HarqError(f"{meta}: core:datatype must be cf32, cf64, ci8, ci16 or ci32")
    if any(extras) or settings.get("core:num_channels", 1) != 1:
        raise HarqError(f"{meta}: only one channel in a plain .sigmf-data file can be read")
    if digest not in ("", hashlib.sha512(data).hexdigest()):
        raise HarqError(f"{data_file}: does not match the SHA-512 in {meta.name}")
    number = datatype[1] or datatype[3]
    dtype = np.dtype(f"{'>' if datatype[2] == 'b' else '<'}{number[0]}{int(number[1:]) // 8}")
    return _unpacked(data, np.dtype((dtype, 2)), str(data_file))


def read_raw(source: Source, dtype: DTypeLike) -> NDArray[Any]:
    name, data = name_of(source), read_bytes(source)
    if re.fullmatch(rb"(?:\xef\xbb\xbf)?[\s -~]+", data):
        raise HarqError(f"{name}: holds text, not raw binary numbers; give its true --file-type")
    return _unpacked(data, np.dtype(dtype), name)


def _unpacked(data: bytes, dtype: np.dtype[Any], name: str) -> NDArray[Any]:
    if len(data) % dtype.itemsize:
        raise HarqError(f"{name}: ends within a sample")
    return _numbers(np.frombuffer(data, dtype), name)


def as_vector(array: NDArray[Any], name: str, length: int | None, what: str) -> NDArray[Any]:
    """A row or a column. A matrix could be meant row by row or column by column."""
    if array.size != max(array.shape, default=1):
        raise HarqError(f"{name}: holds a matrix of shape {array.shape}; save the {what} in a row")
    if length is not None and array.size != length:
        raise HarqError(
            f"{name}: holds {array.size} {what}, but the format needs {length};"
            " check the file and the format options"
        )
    return array.ravel()


def _numbers(array: NDArray[Any], name: str) -> NDArray[Any]:
    if array.dtype.kind not in "biufc" or not array.size:
        raise HarqError(f"{name}: holds no array of numbers")
    check_count(array.size, name)
    if not (finite := np.isfinite(array)).all():
        raise HarqError(f"{name}: value {finite.argmin() + 1} is not a finite number")
    return array
