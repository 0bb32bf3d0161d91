"""The functions with no body that the interpreter carries out itself."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Callable
from fractions import Fraction
from functools import partial

from qir_symbolic.ir import names
from qir_symbolic.ir.model import Instruction
from qir_symbolic.passes.concrete.memory import Memory
from qir_symbolic.passes.concrete.words import MIDDLE, StuckError, Word, signed
from qir_symbolic.passes.survey.mathematics import mathematical
from qir_symbolic.passes.survey.opaque import allocates
from qir_symbolic.symbolic import floats

Native = Callable[..., Word]

# How the linker spells the types that libc++ sorts in its own binary: a kind, and if it has a sign.
_SORTED = dict(zip(b"cahstijlmxyfd", [1, 1, 1, 2, 2, 4, 4, 8, 8, 8, 8, -4, -8], strict=True))
_UNSIGNED = b"htjmy"
_LONG_STRING = 24  # bytes that libc++ takes a long string's buffer to hold, at least


def numbers(*words: Word) -> None:
    if not all(isinstance(word, int | float) for word in words):
        raise TypeError


def single(x: float) -> float:
    return float(struct.unpack("f", struct.pack("f", x))[0])


def quotient(a: int, b: int) -> int:
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def string_words(size: int, text: int) -> tuple[int, int, int]:
    """libc++'s long string: its capacity with a flag, its size, and where its text is."""
    return max(size + 2 & ~1, _LONG_STRING) | 1, size, text


def _c_string(memory: Memory, pointer: Word, most: int = MIDDLE) -> bytes:
    return memory.text(pointer, most, (0).__eq__).rstrip(b"\0")


def _raw(memory: Memory, pointer: Word, size: int) -> bytes:
    return memory.text(pointer, size, (-1).__eq__)


def _order(a: bytes, b: bytes) -> int:
    return (a > b) - (a < b)


def _find(memory: Memory, pointer: int, wanted: int, most: int, ends: bool) -> int:
    text = memory.text(pointer, most, lambda byte: byte == wanted & 255 or (ends and not byte))
    return pointer + len(text) - 1 if text[-1:] == bytes([wanted & 255]) else 0


def _zeroed(memory: Memory, count: int, size: int) -> int:
    memory.fill(pointer := memory.allocate(count * size), 0, count * size)
    return pointer


def _copy_string(memory: Memory, to: int, source: int) -> int:
    memory.write_text(to, _c_string(memory, source) + b"\0")
    return to


def _next_prime(_: Memory, n: int) -> int:
    while n and (n < 2 or any(n % k == 0 for k in range(2, int(n**0.5) + 1))):
        n += 1
    return n


def _sort(code: int, memory: Memory, first: int, last: int, _: Word) -> None:
    kind = _SORTED[code]
    places = range(first, last, abs(kind))
    words = [memory.load(at, kind) for at in places]
    if not all(isinstance(word, int | float) and word == word for word in words):
        raise StuckError
    words.sort(key=lambda word: word % 256**kind if code in _UNSIGNED else word)
    for at, word in zip(places, words, strict=True):
        memory.store(at, kind, word)


def _to_string(bits: int, unsigned: bool, memory: Memory, place: int, n: int) -> None:
    text = str(n % (1 << bits) if unsigned else n).encode()
    memory.write_text(buffer := memory.allocate(), text + b"\0")
    for k, word in enumerate(string_words(len(text), buffer)):
        memory.store(place + 8 * k, 8, word)


def _divide(bits: int, _: Memory, a: int, b: int) -> Word:
    whole = quotient(a, b)
    if whole != signed(whole, bits):
        raise OverflowError
    rest = a - whole * b
    return (whole, rest) if bits == 64 else signed(whole % 2**32 + (rest << 32), 64)


def _classifier(test: Callable[[bytes], bool]) -> Native:
    return lambda _, c: int(0 <= c < 128 and test(bytes([c])))


_BY_NAME: dict[str, Native] = {
    "calloc": _zeroed,
    "qadf_buffer": Memory.allocate,
    "strlen": lambda m, p: len(_c_string(m, p)),
    "strcmp": lambda m, a, b: _order(_c_string(m, a), _c_string(m, b)),
    "strncmp": lambda m, a, b, n: _order(_c_string(m, a, n % 2**64), _c_string(m, b, n % 2**64)),
    "memcmp": lambda m, a, b, n: _order(_raw(m, a, n), _raw(m, b, n)),
    "bcmp": lambda m, a, b, n: _order(_raw(m, a, n), _raw(m, b, n)),
    "memchr": lambda m, p, c, n: _find(m, p, c, n % 2**64, False),
    "strchr": lambda m, p, c: _find(m, p, c, MIDDLE, True),
    "strcpy": _copy_string,
    "toupper": lambda _, c: c - 32 * (97 <= c <= 122),
    "tolower": lambda _, c: c + 32 * (65 <= c <= 90),
    **{
        f"is{word}": _classifier(getattr(bytes, f"is{word}"))
        for word in ("alpha", "digit", "alnum", "space", "upper", "lower")
    },
    "div": partial(_divide, 32),
    "ldiv": partial(_divide, 64),
    "lldiv": partial(_divide, 64),
}
_INTRINSICS: dict[str, Callable[..., int]] = {
    "ctpop": lambda bits, x: (x % (1 << bits)).bit_count(),
    "ctlz": lambda bits, x, _: bits - (x % (1 << bits)).bit_length() if x else 1 // x,
    "cttz": lambda _, x, __: (x & -x).bit_length() - 1 if x else 1 // x,
    "smin": lambda _, a, b: min(a, b),
    "smax": lambda _, a, b: max(a, b),
    "abs": lambda bits, x, _: abs(x) if x != -(1 << (bits - 1)) else 1 // 0,
}


def _real_function(name: str, bits: int, _: Memory, *arguments: float) -> float:
    exact = [Fraction(x) if x and x - x == 0 else x for x in arguments]
    return float(floats.compute(name, bits, exact))


def _in_std(name: str, made: Instruction) -> Native | None:
    found = names.parse(name)
    if found.path == ("std", "__next_prime"):
        return _next_prime
    if found.path == ("std", "__hash_memory"):  # the standard allows any hash
        return lambda m, p, n: zlib.crc32(_raw(m, p, n))
    if found.path == ("std", "to_string") and found.rest[-1:] in b"ijlmxy":
        return partial(_to_string, made.operands[2].type.bits, found.rest[-1] in _UNSIGNED)
    if found.path == ("std", "__sort") and len(made.operands) == 4:
        code = found.rest.partition(b"__lessI")[2][:1]
        return partial(_sort, code[0]) if code and code[0] in _SORTED else None
    return None


def native(name: str, made: Instruction, endless_bits: int) -> Native | None:
    """It takes the memory and then the arguments, which must be numbers."""
    word, of = name.split(".")[1] if name.startswith("llvm.") else "", made.type
    if name in _BY_NAME:
        return _BY_NAME[name]
    if allocates(name):
        return lambda m, *given: m.allocate(given[name == "aligned_alloc"])
    if word in _INTRINSICS and of.kind == "int" and of.bits != endless_bits:
        return lambda _, *given: _INTRINSICS[word](of.bits, *given)
    own = mathematical(name)
    if own in floats.OPERATIONS and of.kind == "real" and of.bits <= 64:
        return partial(_real_function, own, of.bits)
    return _in_std(name, made)
