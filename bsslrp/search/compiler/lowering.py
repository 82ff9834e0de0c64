"""Teach Numba to read and write bundles and their rows, through its low-level extension interface."""

import operator
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_global
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_cast,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    type_callable,
)

from bsslrp.search.compiler.bundle import LAYOUTS, BundleType, RowsType, copy_values, is_value

# The switches that the variant being compiled has fixed. A field of that name becomes a constant.
switches: dict[str, bool] = {}

register_model(BundleType)(models.OpaqueModel)
register_model(RowsType)(models.OpaqueModel)


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = BundleType

    def generic_resolve(self, bundle: BundleType, name: str) -> Any:
        return LAYOUTS[bundle.name].get(name, (0, None))[1]


def _locate(context: Any, builder: Any, bundle: BundleType, address: Any, name: str) -> tuple[Any, Any]:
    word, kind = LAYOUTS[bundle.name][name]
    words = builder.bitcast(address, ir.IntType(64).as_pointer())
    place = builder.gep(words, [ir.IntType(64)(word)], inbounds=True)
    stored = types.int64 if kind == types.boolean else kind
    return builder.bitcast(place, context.get_value_type(stored).as_pointer()), stored


def _get_field(context: Any, builder: Any, bundle: BundleType, address: Any, name: str) -> Any:
    if bundle.frozen and name in switches:
        return context.get_constant(types.boolean, switches[name])
    place, stored = _locate(context, builder, bundle, address, name)
    value = builder.load(place)
    if bundle.frozen or not is_value(stored):
        # Otherwise every store to an array would force the field to be read again.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return context.cast(builder, value, stored, LAYOUTS[bundle.name][name][1])


def _set_field(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    bundle, given = signature.args
    place, stored = _locate(context, builder, bundle, args[0], name)
    if bundle.frozen or not is_value(stored):
        raise TypeError(f"{bundle.name}.{name} cannot be reassigned")
    builder.store(context.cast(builder, args[1], given, stored), place)


def _copy_values(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    bundle = signature.args[0]
    for name, (_, kind) in LAYOUTS[bundle.name].items():
        if is_value(kind):
            source, target = (_locate(context, builder, bundle, address, name)[0] for address in args)
            builder.store(builder.load(source), target)
    return context.get_dummy_value()


@infer_global(operator.getitem)
class _GetRow(AbstractTemplate):  # type: ignore[misc]
    def generic(self, args: Any, _: Any) -> Any:
        return args[0].row(args[0], types.int64) if isinstance(args[0], RowsType) else None


@infer_global(operator.setitem)
class _SetRow(AbstractTemplate):  # type: ignore[misc]
    def generic(self, args: Any, _: Any) -> Any:
        return types.none(args[0], types.int64, args[0].row) if isinstance(args[0], RowsType) else None


def _row_size(signature: Any) -> Any:
    return ir.IntType(64)(8 * signature.args[0].row.size)


def _get_row(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.gep(args[0], [builder.mul(args[1], _row_size(signature))], inbounds=True)


def _set_row(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    target = _get_row(context, builder, signature, args)
    cgutils.raw_memmove(builder, target, args[2], _row_size(signature), 1, align=8)
    return context.get_dummy_value()


def _at_address(context: Any, builder: Any, _: Any, bundle: BundleType, address: Any) -> Any:
    return builder.inttoptr(address, context.get_value_type(bundle))


type_callable(copy_values)(lambda _: lambda source, target: types.none if source == target else None)
lower_builtin(copy_values, BundleType, BundleType)(_copy_values)
lower_getattr_generic(BundleType)(_get_field)
lower_setattr_generic(BundleType)(_set_field)
lower_cast(types.Integer, BundleType)(_at_address)
lower_builtin(operator.getitem, RowsType, types.Integer)(_get_row)
lower_builtin(operator.setitem, RowsType, types.Integer, BundleType)(_set_row)
