"""Python's own random numbers, for compiled code: the Mersenne Twister, one word at a time."""

import hashlib
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from dcsptool.compiler.language.markers import inline, unchecked
from dcsptool.compiler.language.records import Array, Record

_WORDS, _MIDDLE, _MASK = 624, 397, 0xFFFFFFFF


def keys_of(seeds: Iterable[int | str]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The words that `random.Random` makes of each seed, one key behind the other; and where each starts."""
    keys = []
    for seed in seeds:
        if isinstance(seed, str):
            seed = int.from_bytes(seed.encode() + hashlib.sha512(seed.encode()).digest())
        keys.append(seed.to_bytes(4 * max(1, (seed.bit_length() + 31) // 32), "little"))
    starts = np.cumsum([0, *map(len, keys)]) // 4
    return np.frombuffer(b"".join(keys), "<u4").astype(np.int64), starts


class Twister(Record):
    state: Array[int]
    """Two of the twister's words in each, since there may be 100,000 agents."""
    position: int = 0

    @unchecked
    def seed(self, key: Sequence[int], words: list[int]) -> None:
        """`words` is room to work in."""
        words.extend(range(len(words), _WORDS))
        word = words[0] = 19650218
        for at in range(1, _WORDS):
            word = words[at] = 1812433253 * (word ^ word >> 30) + at & _MASK
        word, at, place, first_pass = words[0], 1, 0, max(_WORDS, len(key))
        for turn in range(first_pass + _WORDS - 1):
            if turn < first_pass:
                word = (words[at] ^ (word ^ word >> 30) * 1664525) + key[place] + place & _MASK
                place = place + 1 if place + 1 < len(key) else 0
            else:
                word = (words[at] ^ (word ^ word >> 30) * 1566083941) - at & _MASK
            words[at] = word
            at = at + 1 if at + 1 < _WORDS else 1
        words[0] = 0x80000000
        if not self.state:
            self.state = [0 for _ in range(_WORDS // 2)]
        for pair in range(_WORDS // 2):
            self.state[pair] = words[2 * pair] | words[2 * pair + 1] << 32
        self.position = 0

    @unchecked
    def random(self) -> float:
        """The same numbers as `random.Random(seed).random`. Each takes two words, which lie together."""
        state, pair = self.state, self.position
        following = self.position = pair + 1 if pair + 1 < _WORDS // 2 else 0
        middle = pair + _MIDDLE // 2
        first, second, third = state[pair] & _MASK, state[pair] >> 32 & _MASK, state[following] & _MASK
        low = _twisted(first, second, state[_wrapped(middle)] >> 32 & _MASK)
        high = _twisted(second, third, state[_wrapped(middle + 1)] & _MASK)
        state[pair] = low | high << 32
        return ((_tempered(low) >> 5) * 2**26 + (_tempered(high) >> 6)) * 2.0**-53


@inline
@unchecked
def _wrapped(pair: int) -> int:
    return pair if pair < _WORDS // 2 else pair - _WORDS // 2


@inline
@unchecked
def _twisted(word: int, following: int, middle: int) -> int:
    joined = word & 0x80000000 | following & 0x7FFFFFFF
    return middle ^ joined >> 1 ^ (joined & 1) * 0x9908B0DF


@inline
@unchecked
def _tempered(bits: int) -> int:
    bits ^= bits >> 11
    bits ^= bits << 7 & 0x9D2C5680
    bits ^= bits << 15 & 0xEFC60000
    return bits ^ bits >> 18
