"""One agent's share in detecting the end of a run in rounds.

Beside the algorithm, and without holding it up, each round's faults are added up along a spanning tree. The root
fetches the assignment of any round that beats all before it, and ends the run once one has no fault. All agents then
go back to their meters of that round.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from dcsptool.agents.assignments import Assignment
from dcsptool.agents.framework import wire
from dcsptool.agents.framework.metering import Notes
from dcsptool.agents.framework.round_messages import (
    DETECTING,
    FETCH,
    PROCEED,
    SCORE,
    Fetch,
    Fetched,
    Proceed,
    Score,
)
from dcsptool.agents.framework.runner import Runner
from dcsptool.compiler.language.markers import inline, once, rare, static, unchecked
from dcsptool.compiler.language.primitives import blank, not_none, reinterpret, set_field
from dcsptool.compiler.language.records import Frozen, Own, Record, sealed
from dcsptool.model.costs import slack_of
from dcsptool.runtime.compiled.agent import SAT, UNKNOWN
from dcsptool.runtime.compiled.mail import NOBODY, Channel, Parcel


class Sum(NamedTuple):
    reports: int
    broken: int
    cost: float
    nccc: int
    sent: int


class Improvement(NamedTuple):
    round: int
    nccc: int
    cost: float
    exchanges: int
    sent: int


class Judge(Record):
    """What only the root knows."""

    best: Sum
    last: Sum
    improvements: list[Improvement]
    best_round: int
    fetched: int
    round: int
    """The last that it has judged."""
    exchanges: int
    """Up to the end of that round."""
    exchanges_ahead: list[int]
    """Likewise, for the later rounds that the root has finished."""
    is_over: bool

    def __init__(self) -> None:
        self.best_round = self.fetched = self.round = -1

    def consider(self, round: int, total: Sum, exchanges: int, most_slack: float) -> None:
        self.round, self.last, self.exchanges = round, total, exchanges
        is_cheaper = (
            total.broken == self.best.broken
            and total.cost + slack_of(total.cost, most_slack) < self.best.cost
        )
        if round == 0 or total.broken < self.best.broken or is_cheaper:
            self.best, self.best_round = total, round
            if not total.broken:
                self.improvements.append(Improvement(round, total.nccc, total.cost, exchanges, total.sent))


@static
def _kind_of(message: type) -> int:
    return DETECTING.index(message)


class Detector(Record):
    runner: Runner
    parent: int
    children: Sequence[Channel]
    allowed: int
    """The agent may go on up to this round."""
    notes: Notes
    is_settled: bool
    """The first note is that of the last round."""
    sums: Own[Sum]
    """Of the rounds that are not passed on yet."""
    summed: int
    """How many rounds are."""
    values_then: Own[int]
    moves_since: Own[tuple[int, int, int]]
    """Its values in the round that was fetched last; and the round, variable and value of each move since."""
    gathered: Assignment | None
    missing: int
    judge: Judge | None

    def __init__(self, runner: Runner) -> None:
        tree = runner.arrays.tree
        self.runner, self.parent, self.allowed = (
            runner,
            tree.parents[runner.number],
            runner.arrays.rounds.window,
        )
        self.children = sealed(Channel(child) for child in tree.children.of(runner.number))
        self.judge = Judge() if self.parent < 0 else None

    @inline
    @unchecked
    def _send(self, message: Any, to_parent: bool) -> None:
        runner, kind, frozen = self.runner, _kind_of(type(message)), reinterpret(Frozen, message)
        size = wire.heading_bytes(type(message), 0) + wire.message_bytes(
            message, runner.arrays.sizes, NOBODY, NOBODY
        )
        if to_parent:
            runner.post_alone(self.parent, kind, NOBODY, NOBODY, frozen, size)
        else:
            runner.post_to_all(self.children, Parcel(kind, NOBODY, NOBODY, frozen), size)

    @inline
    @unchecked
    def receive(self, parcel: Parcel) -> None:
        if parcel.kind == SCORE:
            score = reinterpret(Score, parcel.message)
            self.add_score(score.round, Sum(1, score.broken, score.cost, score.nccc, score.sent))
        else:
            self._receive_other(parcel)

    @rare
    def _receive_other(self, parcel: Parcel) -> None:
        if parcel.kind == PROCEED:
            self._on_proceed(reinterpret(Proceed, parcel.message))
        elif parcel.kind == FETCH:
            self._on_fetch(reinterpret(Fetch, parcel.message))
        else:
            self._on_fetched(reinterpret(Fetched, parcel.message))

    @unchecked
    def add_score(self, round: int, score: Sum) -> None:
        """Each reporter keeps to the order of rounds, so their sums are complete in that order too."""
        if self.children:
            at = round - self.summed
            if at == len(self.sums):
                self.sums.append(Sum(0, 0, 0.0, 0, 0))
            reports, broken, cost, nccc, sent = self.sums[at]
            score = Sum(
                reports + 1,
                score.broken + broken,
                score.cost + cost,
                max(score.nccc, nccc),
                score.sent + sent,
            )
            if reports < len(self.children):
                self.sums[at] = score
                return
            del self.sums[:1]
            self.summed += 1
        if not self.judge:
            self._send(self._as_message(round, score), to_parent=True)
        elif not self.judge.is_over:
            self._judge(self.judge, round, score)

    @inline
    @unchecked
    def _as_message(self, round: int, score: Sum) -> Score:
        """One that has been read is used again, since a quiet round would make no other garbage."""
        read = self.runner.spares.message_of(SCORE)
        message = reinterpret(Score, read) if read else blank(Score)
        set_field(message, "round", round)
        for name in ("broken", "cost", "nccc", "sent"):
            set_field(message, name, getattr(score, name))
        return message

    @rare
    def _judge(self, judge: Judge, round: int, total: Sum) -> None:
        rounds = self.runner.arrays.rounds
        judge.consider(round, total, judge.exchanges_ahead.pop(0), self.runner.arrays.most_slack)
        is_perfect = judge.best.broken == 0 and judge.best.cost == 0
        judge.is_over = is_perfect or round == rounds.last or total.nccc > rounds.most_nccc
        if round % 8 == 7 and not judge.is_over:
            self._on_proceed(Proceed(round + rounds.window))
        self._decide(judge)

    def _decide(self, judge: Judge) -> None:
        while not self.missing:
            if self.is_settled:
                self.runner.conclude(UNKNOWN if judge.best.broken else SAT)
                return
            # Not only at the end, so that a time limit still has something to show.
            is_due = judge.best_round > judge.fetched and judge.round % 32 == 31
            if not (judge.is_over or is_due):
                return
            judge.fetched = judge.best_round
            self._on_fetch(Fetch(judge.best_round, judge.round if judge.is_over else None))

    def _on_proceed(self, proceed: Proceed) -> None:
        self._send(proceed, to_parent=False)
        self.notes.forget_before(proceed.round - self.runner.arrays.rounds.window)
        self.allowed = proceed.round

    @once
    def _on_fetch(self, fetch: Fetch) -> None:
        self._send(fetch, to_parent=False)
        if fetch.final is not None:
            self.notes.forget_before(fetch.final)
            self.is_settled = True
        first, made = self.runner.first, 0
        for round, variable, value in self.moves_since:
            if round <= fetch.round:  # the root never goes back
                self.values_then[variable - first] = value
                made += 1
        del self.moves_since[:made]
        self.gathered, self.missing = Assignment(enumerate(self.values_then, first)), len(self.children)
        self._pass_on()

    def _on_fetched(self, fetched: Fetched) -> None:
        gathered = not_none(self.gathered)
        for variable, value in fetched.values.items():
            gathered._append(variable, value)
        self.missing -= 1
        self._pass_on()
        if self.judge:
            self._decide(self.judge)

    @once
    def _pass_on(self) -> None:
        if self.missing:
            return
        gathered, self.gathered = not_none(self.gathered), None
        if self.judge:
            self.runner.publish(sealed(gathered._items))
        else:
            self._send(Fetched(gathered), to_parent=True)
