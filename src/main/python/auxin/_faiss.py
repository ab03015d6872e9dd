"""FAISS indexes of a hash model's codes, made from the files of its folder."""

import json
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
_WORDS = 256
_FIRST_TO_TAKE_CODES = (1, 10)
"""The release that added ``IndexIDMap.add_sa_codes``."""


def imported() -> Any:
    """The module ``faiss``, which the package does not depend on."""
    try:
        import faiss
    except ImportError:
        raise ImportError("to_faiss needs FAISS. Run: pip install faiss-cpu") from None
    return faiss


def builder(
    files: Mapping[str, bytes], hamming: bool
) -> Callable[[NDArray[np.int64], NDArray[np.uint8]], Any]:
    """A function from ids and codes to an index, so that no refusal waits for the codes."""
    faiss = imported()
    model = json.loads(files["model.json"])
    tensors = _tensors(files["weights.safetensors"])
    if hamming:
        if "codebooks.0" in tensors or model.get("metric") == "dot":
            raise ValueError('The bits of these codes mean no distance. Use rank="asymmetric".')
        return partial(_binary_index, faiss)
    if tuple(map(int, re.findall(r"\d+", faiss.__version__)[:2])) < _FIRST_TO_TAKE_CODES:
        raise ImportError(
            f"to_faiss needs FAISS 1.10 or later, and this is {faiss.__version__}. "
            "Run: pip install --upgrade faiss-cpu"
        )
    return partial(_additive_index, faiss, model, tensors)


def _binary_index(faiss: Any, ids: NDArray[np.int64], codes: NDArray[np.uint8]) -> Any:
    index = faiss.IndexBinaryIDMap(faiss.IndexBinaryFlat(8 * codes.shape[1]))
    index.add_with_ids(codes, ids)
    return index


def _additive_index(
    faiss: Any,
    model: Mapping[str, Any],
    tensors: Mapping[str, Floats],
    ids: NDArray[np.int64],
    codes: NDArray[np.uint8],
) -> Any:
    """Under either kind of model a code stands for a sum of codewords, one for each byte."""
    scaled = _piece_words(tensors) if "codebooks.0" in tensors else _bit_words(tensors)
    # The stored rotation is rounded, and Auxin takes a code's norm before turning it back.
    rotated = scaled / model["scaling"]["factor"]
    words = rotated @ tensors["rotation"] if "rotation" in tensors else rotated
    mean = np.array(model["scaling"]["mean"], dtype=np.float32)
    metric = model.get("metric", "l2")
    count, _, width = words.shape
    kinds = faiss.AdditiveQuantizer
    if metric == "dot":
        words[0] += mean
        flat = faiss.IndexResidualQuantizer(
            width, count, 8, faiss.METRIC_INNER_PRODUCT, kinds.ST_LUT_nonorm
        )
        stored = codes
    else:
        flat = faiss.IndexResidualQuantizer(width, count, 8, faiss.METRIC_L2, kinds.ST_norm_float)
        stored = np.hstack([codes, _squared_norms(rotated, codes).view(np.uint8).reshape(-1, 4)])
    faiss.copy_array_to_vector(words.astype(np.float32).ravel(), flat.rq.codebooks)
    flat.rq.is_trained = flat.is_trained = True
    named = faiss.IndexIDMap(flat)
    named.add_sa_codes(np.ascontiguousarray(stored), ids)
    if metric == "dot":
        return named
    centring = faiss.CenteringTransform(width)
    faiss.copy_array_to_vector(mean, centring.mean)
    centring.is_trained = True
    index = faiss.IndexPreTransform(centring, named)
    if metric == "cosine":
        index.prepend_transform(faiss.NormalizationTransform(width))
    return index


def _piece_words(tensors: Mapping[str, Floats]) -> Floats:
    """Each piece's codewords span some columns of the rotated vector; these span them all."""
    count = sum(name.startswith("codebooks.") for name in tensors)
    pieces = [tensors[f"codebooks.{i}"] for i in range(count)]
    edges = np.cumsum([0] + [piece.shape[1] for piece in pieces])
    words = [
        np.pad(p, [(0, 0), (edges[i], edges[-1] - edges[i + 1])]) for i, p in enumerate(pieces)
    ]
    return np.concatenate(words).reshape(-1, _WORDS, edges[-1])


def _bit_words(tensors: Mapping[str, Floats]) -> Floats:
    """A set bit adds its row of the decoder, and a clear one takes it away."""
    basis = tensors["decoder.weight"]
    basis = np.pad(basis, [(0, -len(basis) % 8), (0, 0)])
    signs = 2.0 * (np.arange(_WORDS)[:, None] >> np.arange(8) & 1) - 1
    words: Floats = signs @ basis.reshape(-1, 8, basis.shape[1])
    words[0] += tensors["decoder.bias"].ravel()
    return words


def _squared_norms(words: Floats, codes: NDArray[np.uint8]) -> NDArray[np.float32]:
    norms = np.empty(len(codes), dtype=np.float32)
    for first in range(0, len(codes), 4096):
        block = codes[first : first + 4096]
        sums = sum(words[byte, block[:, byte]] for byte in range(len(words)))
        norms[first : first + 4096] = np.square(sums).sum(axis=1)
    return norms


def _tensors(safetensors: bytes) -> dict[str, Floats]:
    start = 8 + int.from_bytes(safetensors[:8], "little")
    data = memoryview(safetensors)[start:]
    return {
        name: np.frombuffer(data[slice(*entry["data_offsets"])], "<f4")
        .reshape(entry["shape"])
        .astype(np.float64)
        for name, entry in json.loads(safetensors[8:start]).items()
        if entry.get("dtype") == "F32"
    }
