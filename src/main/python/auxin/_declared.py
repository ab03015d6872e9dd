"""What the params that the build writes into ``auxin._params`` are made of."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from pyspark.ml.param import Param, Params, TypeConverters

Options = Mapping[str, str | float | bool] | Sequence[str]
"""Settings of methods, as ``{"adam.rate": 0.01}`` or ``["adam.rate=0.01"]``."""

Columns = str | Sequence[str]
"""Names of columns, as ``"name,city"`` or ``["name", "city"]``."""

Numbers = str | Sequence[float]
"""Numbers, as ``"0.1,0.9"`` or ``[0.1, 0.9]``."""

T = TypeVar("T")
S = TypeVar("S", bound="DeclaredParams")


class _Declared(Param[T]):
    default: T


def declare(name: str, doc: str, converter: Callable[[Any], T], default: T) -> Param[T]:
    param: _Declared[T] = _Declared(Params._dummy(), name, doc, converter)
    param.default = default
    return param


def toListOfOptions(value: Options) -> list[str]:
    """PySpark knows a converter of lists by the start of its name."""
    if isinstance(value, Mapping):
        return [f"{k}={str(v).lower() if isinstance(v, bool) else v}" for k, v in value.items()]
    return TypeConverters.toListString(value)


def toColumns(value: Columns) -> str:
    return value if isinstance(value, str) else ",".join(TypeConverters.toListString(value))


def toListOfColumns(value: Columns) -> list[str]:
    return TypeConverters.toListString(value.split(",") if isinstance(value, str) else list(value))


def toNumbers(value: Numbers) -> str:
    return value if isinstance(value, str) else ",".join(str(float(number)) for number in value)


class DeclaredParams(Params):
    """Params that know their defaults."""

    def __init__(self, *java_model: Any) -> None:
        super().__init__(*java_model)
        self._setDefault(**{p.name: p.default for p in self.params if isinstance(p, _Declared)})

    def _set_given(self: S, **values: object) -> S:
        return self._set(**{name: value for name, value in values.items() if value is not None})
