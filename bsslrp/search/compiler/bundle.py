"""Named bundles of arrays and numbers that compiled code receives as one pointer.

Numba passes a NamedTuple by value, seven words an array, which makes short functions slow to call and
to compile. A bundle keeps a word per field instead: a number, or the address of an array or bundle.
In compiled code an array field can be indexed from 0 up, and nothing else: no length, no slices.
A NamedTuple of floats is a value, and lies in a bundle as so many numbers.
`Rows` is an array of bundles that hold only values. `lowering.py` teaches Numba to read all of these.
"""

import inspect
from collections.abc import Iterator
from functools import cache
from itertools import accumulate
from operator import attrgetter
from types import SimpleNamespace
from typing import Any, ClassVar, Generic, Self, TypeVar, cast, dataclass_transform, get_args, get_origin

import numpy as np
from numba.core import types
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

_NUMBERS = {int: types.int64, float: types.float64, bool: types.boolean}
_ARRAYS: dict[Any, Any] = {Ints: types.int64, Floats: types.float64}
LAYOUTS: dict[str, dict[str, tuple[int, Any]]] = {}  # by class: each field's first word and Numba type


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
    if issubclass(annotation, tuple):
        return types.NamedUniTuple(types.float64, _size(annotation), annotation)
    return annotation._numba_type_


def _size(kind: Any) -> int:
    """In words."""
    return len(getattr(kind, "_fields", [kind]))


class BundleType(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, frozen: bool, size: int) -> None:
        super().__init__(name)
        self.frozen, self.size = frozen, size


class RowsType(types.Type):  # type: ignore[misc]
    def __init__(self, row: BundleType) -> None:
        super().__init__(f"rows({row.name})")
        self.row = row


@dataclass_transform(kw_only_default=True)
class Bundle:
    """Declare fields as in a dataclass. Only values can be reassigned, and none in a `constant` bundle."""

    _numba_type_: ClassVar[BundleType]
    _kinds: ClassVar[dict[str, Any]]
    _defaults: ClassVar[dict[str, Any]]
    _default_words: ClassVar[Ints]

    def __init_subclass__(cls, constant: bool = False) -> None:
        owners = [owner for owner in reversed(cls.__mro__) if owner is not Bundle]
        cls._kinds = {name: kind for owner in owners for name, kind in inspect.get_annotations(owner).items()}
        cls._defaults = {name: getattr(cls, name) for name in cls._kinds if hasattr(cls, name)}
        *words, size = accumulate(map(_size, cls._kinds.values()), initial=0)
        cls._numba_type_ = BundleType(f"bsslrp.{cls.__name__}", constant, size)
        layout = LAYOUTS[cls._numba_type_.name] = {}
        for word, (name, kind) in zip(words, cls._kinds.items(), strict=True):
            layout[name] = word, numba_type(kind)
            setattr(cls, name, _field(name, word, kind))
        usual = cls.blank()
        for name, value in cls._defaults.items():
            setattr(usual, name, value)
        cls._default_words = usual._words

    def __init__(self, **values: Any) -> None:
        if wrong := (values.keys() | self._defaults.keys()) ^ self._kinds.keys():
            raise TypeError(f"{type(self).__name__}: missing or unknown {wrong}")
        self._words = self._default_words.copy()
        self._reals = self._words.view(np.float64)
        self._address = self._words.ctypes.data
        self._references: dict[str, Any] = {}
        layout = LAYOUTS[self._numba_type_.name]
        for name, value in values.items():
            word, compiled = layout[name]
            if is_value(compiled):
                setattr(self, name, value)
            elif isinstance(compiled, types.CPointer):
                array = self._references[name] = np.ascontiguousarray(value, compiled.dtype.name).ravel()
                self._words[word] = array.ctypes.data
            else:
                self.attach(name, value)

    def attach(self, name: str, value: "Bundle | Rows[Any]") -> None:
        """Have a field refer to another bundle. Compiled code cannot do this."""
        self._references[name] = value
        self._words[LAYOUTS[self._numba_type_.name][name][0]] = value._address

    @classmethod
    def blank(cls) -> Self:
        """A stand-in whose values are all zero. Its arrays and bundles must not be used."""
        blank = Rows(cls, 1)[0]
        blank._address = blank._words.ctypes.data
        return blank

    @classmethod
    def uncompiled(cls) -> Self:
        """The defaults as plain attributes, for kernels that run in Python, where fields are slow."""
        return cast(Self, SimpleNamespace(**cls._defaults))


def is_value(compiled: Any) -> bool:
    """Whether a field of this Numba type lies in its bundle, rather than behind an address."""
    return _is_value_type(compiled.__class__)


@cache  # Numba's types are abstract classes, which makes the question slow
def _is_value_type(kind: type) -> bool:
    return issubclass(kind, types.Number | types.Boolean | types.BaseTuple)


def copy_values(source: Bundle, target: Bundle) -> None:
    """Copy all fields that are values. Compiled code can call this too."""
    for name, (_, compiled) in LAYOUTS[source._numba_type_.name].items():
        if is_value(compiled):
            setattr(target, name, getattr(source, name))


Row = TypeVar("Row", bound=Bundle)


class Rows(Generic[Row]):
    """Bundles of values that lie side by side, all zero at first. `rows[i] = other` copies a row."""

    def __init__(self, kind: type[Row], size: int) -> None:
        self._kind = kind
        self._words = np.zeros((size, kind._numba_type_.size), dtype=np.int64)
        self._address = self._words.ctypes.data

    @classmethod
    def of(cls, rows: list[Row]) -> "Rows[Row]":
        table = cls(type(rows[0]), len(rows))
        for index, row in enumerate(rows):
            table[index] = row
        return table

    def __len__(self) -> int:
        return len(self._words)

    def __iter__(self) -> Iterator[Row]:
        return (self[index] for index in range(len(self)))

    def __getitem__(self, index: int) -> Row:
        if index < 0:
            raise IndexError(index)
        row = object.__new__(self._kind)
        row._words = self._words[index]
        row._reals = row._words.view(np.float64)
        return row

    def __setitem__(self, index: int, row: Row) -> None:
        self._words[index] = row._words


def _field(name: str, word: int, kind: Any) -> property:
    """How Python reads and writes a field."""
    if not is_value(numba_type(kind)):
        return property(lambda bundle: bundle._references[name])
    place = word if kind in _NUMBERS else slice(word, word + _size(kind))
    words = attrgetter("_words" if kind in (int, bool) else "_reals")
    convert = kind if kind in _NUMBERS else lambda values: kind._make(values.tolist())

    def put(bundle: Bundle, value: Any) -> None:
        words(bundle)[place] = value

    return property(lambda bundle: convert(words(bundle)[place]), put)
