"""Named bundles of arrays and numbers that compiled code receives as one pointer.

Numba passes a NamedTuple by value, seven words an array, which makes short functions slow to call and
to compile. A bundle keeps a word per field instead: a number, or the address of an array or bundle.
In compiled code an array field can be indexed from 0 up, and nothing else: no length, no slices.
"""

import inspect
from typing import Any, ClassVar, dataclass_transform, get_args, get_origin

import numpy as np
from llvmlite import ir
from numba.core import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

_NUMBERS = {int: types.int64, float: types.float64, bool: types.boolean}
_ARRAYS: dict[Any, Any] = {Ints: types.int64, Floats: types.float64}
_LAYOUTS: dict[str, dict[str, tuple[int, Any]]] = {}  # by class: each field's word and Numba type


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
    return annotation._numba_type_


class _BundleType(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, frozen: bool) -> None:
        super().__init__(name)
        self.frozen = frozen


@dataclass_transform(kw_only_default=True)
class Bundle:
    """Declare fields as in a dataclass. Only numbers can be reassigned, and none in a `constant` bundle."""

    _numba_type_: ClassVar[_BundleType]
    _kinds: ClassVar[dict[str, Any]]
    _defaults: ClassVar[dict[str, Any]]

    def __init_subclass__(cls, constant: bool = False) -> None:
        cls._kinds = inspect.get_annotations(cls)
        cls._defaults = {name: getattr(cls, name) for name in cls._kinds if hasattr(cls, name)}
        cls._numba_type_ = _BundleType(f"bsslrp.{cls.__name__}", constant)
        layout = _LAYOUTS[cls._numba_type_.name] = {}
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


def _number(word: int, kind: type) -> property:
    def get(bundle: Bundle) -> Any:
        return kind((bundle._reals if kind is float else bundle._words)[word])

    def put(bundle: Bundle, value: float) -> None:
        (bundle._reals if kind is float else bundle._words)[word] = value

    return property(get, put)


def _reference(name: str) -> property:
    return property(lambda bundle: bundle._references[name])


# The rest teaches Numba to read those words, through its low-level extension interface.

register_model(_BundleType)(models.OpaqueModel)


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _BundleType

    def generic_resolve(self, bundle: _BundleType, name: str) -> Any:
        return _LAYOUTS[bundle.name].get(name, (0, None))[1]


def _locate(context: Any, builder: Any, bundle: _BundleType, address: Any, name: str) -> tuple[Any, Any]:
    word, kind = _LAYOUTS[bundle.name][name]
    words = builder.bitcast(address, ir.IntType(64).as_pointer())
    place = builder.gep(words, [ir.IntType(64)(word)], inbounds=True)
    stored = types.int64 if kind == types.boolean else kind
    return builder.bitcast(place, context.get_value_type(stored).as_pointer()), stored


def _get_field(context: Any, builder: Any, bundle: _BundleType, address: Any, name: str) -> Any:
    place, stored = _locate(context, builder, bundle, address, name)
    value = builder.load(place)
    if bundle.frozen or not isinstance(stored, types.Number):
        # Otherwise every store to an array would force the field to be read again.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return context.cast(builder, value, stored, _LAYOUTS[bundle.name][name][1])


def _set_field(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    bundle, given = signature.args
    place, stored = _locate(context, builder, bundle, args[0], name)
    if bundle.frozen or not isinstance(stored, types.Number):
        raise TypeError(f"{bundle.name}.{name} cannot be reassigned")
    builder.store(context.cast(builder, args[1], given, stored), place)


def _unbox(bundle: _BundleType, value: Any, context: Any) -> Any:
    number = context.pyapi.object_getattr_string(value, "_address")
    address = context.pyapi.long_as_voidptr(number)
    context.pyapi.decref(number)
    return NativeValue(address)


lower_getattr_generic(_BundleType)(_get_field)
lower_setattr_generic(_BundleType)(_set_field)
unbox(_BundleType)(_unbox)
