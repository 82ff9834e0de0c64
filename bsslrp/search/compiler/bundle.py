"""Named bundles of arrays and numbers that compiled code receives as one pointer.

Numba passes a NamedTuple by value, seven words an array, which makes short functions slow to call and
to compile. A bundle keeps a word per field instead: a number, or the address of an array or bundle.
In compiled code an array field can be indexed from 0 up, and nothing else: no length, no slices.
`Rows` is an array of bundles that hold only numbers. `lowering.py` teaches Numba to read all of these.
"""

import inspect
from typing import Any, ClassVar, Generic, TypeVar, dataclass_transform, get_args, get_origin

import numpy as np
from numba.core import types
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

_NUMBERS = {int: types.int64, float: types.float64, bool: types.boolean}
_ARRAYS: dict[Any, Any] = {Ints: types.int64, Floats: types.float64}
LAYOUTS: dict[str, dict[str, tuple[int, Any]]] = {}  # by class: each field's word and Numba type


def ints(size: int, value: int = 0) -> Ints:
    return np.full(size, value, dtype=np.int64) if value else np.zeros(size, dtype=np.int64)


def floats(size: int) -> Floats:
    return np.zeros(size)


def numba_type(annotation: Any) -> Any:
    """What a field's or parameter's annotation stands for in compiled code."""
    if annotation is None:
        return types.none
    if annotation in _NUMBERS:
        return _NUMBERS[annotation]
    if annotation in _ARRAYS:
        return types.CPointer(_ARRAYS[annotation])
    if get_origin(annotation) is tuple:
        return types.BaseTuple.from_types([numba_type(item) for item in get_args(annotation)])
    if get_origin(annotation) is Rows:
        return RowsType(numba_type(get_args(annotation)[0]))
    return annotation._numba_type_


class BundleType(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, frozen: bool) -> None:
        super().__init__(name)
        self.frozen = frozen


class RowsType(types.Type):  # type: ignore[misc]
    def __init__(self, row: BundleType) -> None:
        super().__init__(f"rows({row.name})")
        self.row = row


@dataclass_transform(kw_only_default=True)
class Bundle:
    """Declare fields as in a dataclass. Only numbers can be reassigned, and none in a `constant` bundle."""

    _numba_type_: ClassVar[BundleType]
    _kinds: ClassVar[dict[str, Any]]
    _defaults: ClassVar[dict[str, Any]]

    def __init_subclass__(cls, constant: bool = False) -> None:
        cls._kinds = inspect.get_annotations(cls)
        cls._defaults = {name: getattr(cls, name) for name in cls._kinds if hasattr(cls, name)}
        cls._numba_type_ = BundleType(f"bsslrp.{cls.__name__}", constant)
        layout = LAYOUTS[cls._numba_type_.name] = {}
        for word, (name, kind) in enumerate(cls._kinds.items()):
            layout[name] = word, numba_type(kind)
            setattr(cls, name, _number(word, kind) if kind in _NUMBERS else _reference(name))

    def __init__(self, **values: Any) -> None:
        values = self._defaults | values
        if values.keys() != self._kinds.keys():
            raise TypeError(f"{type(self).__name__}: missing or unknown {values.keys() ^ self._kinds.keys()}")
        self._words = ints(len(values))
        self._reals = self._words.view(np.float64)
        self._address = self._words.ctypes.data
        self._references: dict[str, Any] = {}
        for word, (name, kind) in enumerate(self._kinds.items()):
            value = values[name]
            if kind in _NUMBERS:
                (self._reals if kind is float else self._words)[word] = value
            elif kind in _ARRAYS:
                array = self._references[name] = np.ascontiguousarray(value, _ARRAYS[kind].name).ravel()
                self._words[word] = array.ctypes.data
            else:
                self._references[name] = value
                self._words[word] = value._address


Row = TypeVar("Row", bound=Bundle)


class Rows(Generic[Row]):
    """Bundles of numbers that lie side by side, all zero at first. `rows[i] = other` copies a row."""

    def __init__(self, kind: type[Row], size: int) -> None:
        self._kind = kind
        self._words = ints(size * len(kind._kinds)).reshape(size, len(kind._kinds))
        self._address = self._words.ctypes.data

    @classmethod
    def of(cls, rows: list[Row]) -> "Rows[Row]":
        table = cls(type(rows[0]), len(rows))
        for index, row in enumerate(rows):
            table[index] = row
        return table

    def __len__(self) -> int:
        return len(self._words)

    def __getitem__(self, index: int) -> Row:
        if index < 0:
            raise IndexError(index)
        row = object.__new__(self._kind)
        row._words = self._words[index]
        row._reals = row._words.view(np.float64)
        return row

    def __setitem__(self, index: int, row: Row) -> None:
        self._words[index] = row._words


def _number(word: int, kind: type) -> property:
    def get(bundle: Bundle) -> Any:
        return kind((bundle._reals if kind is float else bundle._words)[word])

    def put(bundle: Bundle, value: float) -> None:
        (bundle._reals if kind is float else bundle._words)[word] = value

    return property(get, put)


def _reference(name: str) -> property:
    return property(lambda bundle: bundle._references[name])
