"""Lets FAISS run on whichever of its kernels is quickest."""

from collections.abc import Callable

import faiss


def best(seconds: Callable[[], float]) -> float:
    """FAISS picks its widest kernels, but on some processors those for AVX2 scan faster."""
    widest = faiss.SIMDConfig.get_level()
    times = [seconds()]
    narrow = faiss.SIMDLevel_AVX2
    if widest != narrow and faiss.SIMDConfig.is_simd_level_available(narrow):
        faiss.SIMDConfig.set_level(narrow)
        times.append(seconds())
        faiss.SIMDConfig.set_level(widest)
    return min(times)
