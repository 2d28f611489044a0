"""The events of a simulation, by moment, and within one moment first in first out."""

from typing import NamedTuple

from dcsptool.compiler.language.markers import inline, rare, unchecked
from dcsptool.compiler.language.primitives import lowest_bit, not_none
from dcsptool.compiler.language.records import Array, Own, Record
from dcsptool.runtime.compiled.mail import Envelope

NEVER = 2**62
_NEAR = 1024
_MARKS = _NEAR // 32


class Distant(NamedTuple):
    moment: int
    order: int
    envelope: Envelope

    def is_before(self, other: "Distant") -> bool:
        return (self.moment, self.order) < (other.moment, other.order)


class Calendar(Record):
    """A wheel has a bucket for each near moment. The others wait in a heap until the wheel reaches them."""

    now: int
    near: int
    """How many events are in the wheel."""
    only: Envelope | None
    """While there is just one, as in a synchronous search, it waits here instead."""
    ends: Array[Envelope | None]
    """The first and the last event of each bucket."""
    marks: Array[int]
    """A bit for each bucket that is in use."""
    heap: Own[Distant]
    order: int

    def __init__(self) -> None:
        self.ends, self.marks = [None] * (2 * _NEAR), [0] * _MARKS

    @inline
    @unchecked
    def add(self, envelope: Envelope, moment: int) -> None:
        envelope.moment, envelope.following = moment, None
        if not (self.near or self.heap):
            if not self.only:
                self.only = envelope
                return
            self._add_only()
        self._add_in_order(envelope)

    @inline
    @unchecked
    def is_empty(self) -> bool:
        return not (self.near or self.heap or self.only)

    @rare
    def _add_only(self) -> None:
        self._add_in_order(not_none(self.only))
        self.only = None

    @inline
    @unchecked
    def _add_in_order(self, envelope: Envelope) -> None:
        if envelope.moment - self.now < _NEAR:
            self._add_near(envelope)
        else:
            self._add_distant(envelope)

    @inline
    @unchecked
    def next_moment(self) -> int:
        """NEVER if there is no event."""
        if not self.near:
            return self.only.moment if self.only else self.heap[0].moment if self.heap else NEVER
        moment = self.now
        bits = self.marks[(moment >> 5) & (_MARKS - 1)] >> (moment & 31)
        while not bits:
            moment = (moment | 31) + 1
            bits = self.marks[(moment >> 5) & (_MARKS - 1)]
        return moment + lowest_bit(bits)

    @inline
    @unchecked
    def take(self, moment: int) -> Envelope:
        """Go on to the next moment, which must be given, and take its first event."""
        self.now = moment
        if only := self.only:
            self.only = None
            return only
        while self.heap and self.heap[0].moment - moment < _NEAR:
            self._add_near(self._take_distant())
        place = moment & (_NEAR - 1)
        envelope = not_none(self.ends[2 * place])
        self.ends[2 * place] = envelope.following
        if not envelope.following:
            self.ends[2 * place + 1] = None
            self.marks[place >> 5] &= ~(1 << (place & 31))
        self.near -= 1
        return envelope

    @inline
    @unchecked
    def _add_near(self, envelope: Envelope) -> None:
        place = envelope.moment & (_NEAR - 1)
        if last := self.ends[2 * place + 1]:
            last.following = envelope
        else:
            self.ends[2 * place] = envelope
        self.ends[2 * place + 1] = envelope
        self.marks[place >> 5] |= 1 << (place & 31)
        self.near += 1

    @rare
    @unchecked
    def _add_distant(self, envelope: Envelope) -> None:
        self.order += 1
        heap, at, event = self.heap, len(self.heap), Distant(envelope.moment, self.order, envelope)
        heap.append(event)
        while at and event.is_before(heap[(at - 1) >> 1]):
            heap[at] = heap[(at - 1) >> 1]
            at = (at - 1) >> 1
        heap[at] = event

    @rare
    @unchecked
    def _take_distant(self) -> Envelope:
        heap, end = self.heap, len(self.heap) - 1
        earliest, last, at, child = heap[0].envelope, heap[end], 0, 1
        while child < end:
            if child + 1 < end and heap[child + 1].is_before(heap[child]):
                child += 1
            if not heap[child].is_before(last):
                break
            heap[at] = heap[child]
            at, child = child, 2 * child + 1
        heap[at] = last
        heap.pop()
        return earliest
