"""The few operations that kernels need and numba lacks, written as LLVM instructions."""

from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from izhi_core.jit.compiler import TUPLES, natively_compiled
from izhi_core.models import maths

intrinsic: Any = extending.intrinsic  # callers leave out the first argument, which mypy cannot see
BLOCK = 32  # synapses that delivery handles at once
_WORD, _HALF_WORD = ir.IntType(64), ir.IntType(32)


def _pointer(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [index])


def _item_type(kind: Any) -> Any:
    if isinstance(kind, TUPLES):
        items = [_item_type(item) for item in kind]
        return types.BaseTuple.from_types(items, getattr(kind, "instance_class", None))
    return getattr(kind, "dtype", kind)


def _item(context: Any, builder: Any, kind: Any, value: Any, index: Any) -> Any:
    if isinstance(kind, TUPLES):
        parts = zip(kind, cgutils.unpack_tuple(builder, value), strict=True)
        items = [_item(context, builder, each, part, index) for each, part in parts]
        return context.make_tuple(builder, _item_type(kind), items)
    if isinstance(kind, types.Array):
        return builder.load(_pointer(context, builder, kind, value, index))
    return value


def _each_as(context: Any, builder: Any, kind: Any, values: Any, target: Any) -> list[Any]:
    parts = zip(cgutils.unpack_tuple(builder, values), kind, strict=True)
    return [context.cast(builder, *part, target) for part in parts]


@intrinsic
def at(typing: Any, source: Any, index: Any) -> Any:
    """Item `index` of an array, a number as it is, or that for each member of a tuple."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return _item(context, builder, signature.args[0], *given)

    return _item_type(source)(source, types.intp), generate


@intrinsic
def put(typing: Any, arrays: Any, index: Any, values: Any) -> Any:
    """arrays[k][index] = values[k], for each k."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        items = _each_as(context, builder, values, given[2], arrays[0].dtype)
        for array, item in zip(cgutils.unpack_tuple(builder, given[0]), items, strict=True):
            builder.store(item, _pointer(context, builder, arrays[0], array, given[1]))

    return types.void(arrays, types.intp, values), generate


@intrinsic
def moved(typing: Any, state: Any, time: Any, rate: Any) -> Any:
    """state + time · rate, for tuples, in the precision of `state`."""
    real = state[0]
    result = types.UniTuple(real, len(state))

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        starts = _each_as(context, builder, state, given[0], real)
        rates = _each_as(context, builder, rate, given[2], real)
        pairs = zip(starts, rates, strict=True)
        items = [builder.fadd(start, builder.fmul(given[1], each)) for start, each in pairs]
        return context.make_tuple(builder, result, items)

    return result(state, real, rate), generate


@intrinsic
def total(typing: Any, first: Any, others: Any) -> Any:
    """first + others[0] + others[1] + …, in the precision of `first`."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        result = given[0]
        for item in _each_as(context, builder, others, given[1], first):
            result = builder.fadd(result, item)
        return result

    return first(first, others), generate


@intrinsic
def each(typing: Any, function: Any, members: Any, index: Any) -> Any:
    """tuple(function(member, index) for member in members), whose types may differ."""
    calls = [typing.resolve_function_type(function, (kind, types.intp), {}) for kind in members]
    result = types.BaseTuple.from_types([call.return_type for call in calls])

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        pairs = zip(calls, cgutils.unpack_tuple(builder, given[1]), strict=True)
        items = [context.get_function(function, c)(builder, [x, given[2]]) for c, x in pairs]
        return context.make_tuple(builder, result, items)

    return result(function, members, types.intp), generate


@intrinsic
def like(typing: Any, value: Any, example: Any) -> Any:
    """Give `value` in the type of `example`, which is a number or a tuple."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return context.cast(builder, given[0], value, example)

    return example(value, example), generate


def _reinterpretation(source: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.bitcast(given[0], context.get_value_type(target))

    return intrinsic(lambda typing, value: (target(source), generate))


float32_bits = _reinterpretation(types.float32, types.int32)
bits_float32 = _reinterpretation(types.int32, types.float32)
float64_bits = _reinterpretation(types.float64, types.int64)
bits_float64 = _reinterpretation(types.int64, types.float64)


@extending.overload(maths.power_of_two, jit_options={"forceinline": True})
def _power_of_two(k: float) -> Any:
    def from_bits(k: float) -> float:
        return bits_float64(float64_bits(k + (1023 + 2.0**52)) << 52)

    return from_bits


natively_compiled(maths.power_of_two)


@intrinsic
def lowest_set_bit(typing: Any, word: Any) -> Any:
    """Give the place of the lowest bit that is 1."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.cttz(given[0], cgutils.true_bit)

    return types.int64(types.int64), generate


@intrinsic
def flag_bits(typing: Any, flags: Any, index: Any) -> Any:
    """Pack the 64 bytes of `flags` from `index` into one bit each."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        vector = ir.VectorType(ir.IntType(8), 64)
        address = builder.bitcast(_pointer(context, builder, flags, *given), vector.as_pointer())
        is_set = builder.icmp_unsigned("!=", builder.load(address, align=1), vector(None))
        return builder.bitcast(is_set, _WORD)

    return types.int64(flags, types.intp), generate


@intrinsic
def add_rows(
    typing: Any, out: Any, column: Any, levels: Any, starts: Any, offset: Any, scale: Any
) -> Any:
    """out[c] += scale · (offset + Σₖ levels[starts[k] + c]), for BLOCK columns from `column`.

    The sums stay in registers, which a loop over columns inside a loop over rows cannot do.
    """
    narrow, wide, real = (
        ir.VectorType(t, BLOCK) for t in (ir.IntType(16), _HALF_WORD, ir.DoubleType())
    )

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        def vector_at(kind: Any, array: Any, index: Any, vector: Any) -> Any:
            address = _pointer(context, builder, kind, array, index)
            return builder.bitcast(address, vector.as_pointer())

        def spread(value: Any, vector: Any) -> Any:
            first = builder.insert_element(vector(None), value, _HALF_WORD(0))
            return builder.shuffle_vector(first, first, wide(None))

        sums = cgutils.alloca_once_value(builder, spread(given[4], wide))
        count = context.make_array(starts)(context, builder, given[3]).nitems
        with cgutils.for_range(builder, count) as loop:
            start = builder.add(_item(context, builder, starts, given[3], loop.index), given[1])
            row = builder.load(vector_at(levels, given[2], start, narrow), align=2)
            builder.store(builder.add(builder.load(sums), builder.zext(row, wide)), sums)
        scaled = builder.fmul(spread(given[5], real), builder.sitofp(builder.load(sums), real))
        target = vector_at(out, given[0], given[1], real)
        added = builder.fadd(builder.load(target, align=8), scaled)
        builder.store(added, target, align=8)

    return types.void(out, types.intp, levels, starts, types.int32, types.float64), generate


@intrinsic
def copy_block(typing: Any, targets: Any, to: Any, sources: Any, start: Any) -> Any:
    """targets[k][to:] = sources[k][start : start + BLOCK], for each k that is an array."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        pairs = (cgutils.unpack_tuple(builder, each) for each in given[::2])
        for kind, target, source in zip(sources, *pairs, strict=True):
            if isinstance(kind, types.Array):
                block = ir.VectorType(context.get_data_type(kind.dtype), BLOCK).as_pointer()
                address = builder.bitcast(_pointer(context, builder, kind, source, given[3]), block)
                place = builder.bitcast(_pointer(context, builder, kind, target, given[1]), block)
                builder.store(builder.load(address, align=1), place, align=1)

    return types.void(targets, types.intp, sources, types.intp), generate


@intrinsic
def prefetch(typing: Any, arrays: Any, index: Any) -> Any:
    """Start loading item `index` of an array, or of those in a tuple. Any index is safe."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        byte = cgutils.voidptr_t
        hint_type = ir.FunctionType(ir.VoidType(), [byte, _HALF_WORD, _HALF_WORD, _HALF_WORD])
        hint = cgutils.get_or_insert_function(builder.module, hint_type, "llvm.prefetch.p0")
        members = [(arrays, given[0])]
        if isinstance(arrays, TUPLES):
            members = list(zip(arrays, cgutils.unpack_tuple(builder, given[0]), strict=True))
        for kind, array in members:
            if isinstance(kind, types.Array):
                address = builder.bitcast(_pointer(context, builder, kind, array, given[1]), byte)
                builder.call(hint, [address, _HALF_WORD(0), _HALF_WORD(3), _HALF_WORD(1)])

    return types.void(arrays, types.intp), generate


@intrinsic
def call_stage(typing: Any, code: Any, step: Any, arguments: Any) -> Any:
    """Call the machine code of a `Stage`."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        kind = ir.FunctionType(ir.VoidType(), [_WORD, _WORD])
        builder.call(builder.inttoptr(given[0], kind.as_pointer()), given[1:])

    return types.void(types.int64, types.int64, types.int64), generate


@intrinsic
def publish(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """Store for other threads, after everything that this one has written."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        builder.store_atomic(given[2], _pointer(context, builder, array, *given[:2]), "release", 8)

    return types.void(array, types.intp, types.int64), generate


@intrinsic
def observe(typing: Any, array: Any, index: Any) -> Any:
    """Load what another thread has published."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.load_atomic(_pointer(context, builder, array, *given), "acquire", 8)

    return types.int64(array, types.intp), generate


yield_processor = types.ExternalFunction("sched_yield", types.int32())
