"""The compiled side of a plain Python plug-in in rounds. It enters Python only for the plug-in's own code."""

from collections.abc import Callable, Sequence

from dcsptool.agents.framework.arrays import Arrays
from dcsptool.agents.framework.round_messages import VALUE
from dcsptool.agents.framework.round_post import parcels_in
from dcsptool.agents.framework.round_runner import Played, RoundRunner
from dcsptool.agents.messages import Message
from dcsptool.agents.rounds import RoundAgent
from dcsptool.compiler.language.primitives import reinterpret
from dcsptool.compiler.language.records import Frozen, sealed
from dcsptool.runtime.compiled.mail import NOBODY, Parcel

START, STEP, RESUME = range(3)
DUTY, AGENT, ROUND, FIRST_NOTED, CHECKS, IS_FINISHED, WORDS, BOARD_WORDS = range(8)
"""The board, through which the two sides talk. WORDS says how many of `Arrays.words` hold mail."""
EVERYONE = -1


class Encoded(Message):
    """A plug-in's message in MessagePack. The kinds from its own on all have this class."""

    size: int
    words: Sequence[int]


class Puppet(RoundAgent):
    """Stands for one variable of the plug-in."""

    exchanges = (Encoded,)


class BridgedArrays(Arrays):
    call: Callable[[], None]
    board: list[int]
    values: list[int]
    """Of the agent's variables, and then of each one's neighbours. Python leaves the moves in the first places."""
    totals: list[float]
    """The costs of its variables, one behind the other."""
    words: list[int]
    """Mail, either way. For each message: the other agent, its kind, its bytes, and their words."""


class Bridge(RoundRunner[Played]):
    shared: BridgedArrays
    is_finished: bool
    """With the plug-in's step of this round."""
    said: list[tuple[int, int, Encoded]]

    def __init__(self, arrays: BridgedArrays, number: int) -> None:
        super().__init__(reinterpret(Arrays, arrays), number)
        self.shared = arrays

    def choose_first_values(self) -> None:
        self._call(START, 0)

    def take_values(self, mail: list[Parcel | None]) -> None:
        self._require_kinds(mail, are_values=True)
        super().take_values(mail)

    def _require_kinds(self, mail: list[Parcel | None], are_values: bool) -> None:
        for port, parcel in enumerate(mail):
            if port != self.own_port and (not parcel or parcel.kind == VALUE) != are_values:
                raise ValueError("each agent must yield equally often in a round")

    def on_values(self) -> None:
        """The step begins here, so that its first checks count toward this round, as those of the built-in ones do."""
        self._call(STEP, 0)

    def step(self) -> None:
        pass

    def take_mail(self, mail: list[Parcel | None], count: int) -> None:
        self._require_kinds(mail, are_values=False)
        words, used = self.shared.words, 0
        for parcel in parcels_in(mail):
            encoded = reinterpret(Encoded, parcel.message)
            if used + 3 + len(encoded.words) > len(words):
                words.extend([0] * (len(words) + 3 + len(encoded.words)))
            for word in (self.arrays.owners[parcel.source], parcel.kind, encoded.size):
                words[used] = word
                used += 1
            for word in encoded.words:
                words[used] = word
                used += 1
        self._call(RESUME, used)

    def _call(self, duty: int, used: int) -> None:
        shared, board = self.shared, self.shared.board
        board[DUTY], board[AGENT], board[ROUND], board[WORDS] = duty, self.number, self.round, used
        board[FIRST_NOTED] = self.detector.notes.first_round
        if duty != START:
            self._show_round(with_neighbours=duty == STEP)
        shared.call()
        self.checks, self.is_finished = board[CHECKS], board[IS_FINISHED] != 0
        if self.is_finished:
            for place, agent in enumerate(self.played):
                agent.move(shared.values[place])
        words, at = shared.words, 0
        self.said.clear()
        while at < board[WORDS]:
            end = at + 3 + (words[at + 2] + 7) // 8
            self.said.append((words[at], words[at + 1], Encoded(words[at + 2], sealed(words[at + 3 : end]))))
            at = end

    def _show_round(self, with_neighbours: bool) -> None:
        shared, cell, slot = self.shared, 0, len(self.played)
        for place, agent in enumerate(self.played):
            shared.values[place] = agent._value
            if not agent._costs:
                agent._costs = agent._add_up(None)
            for total in agent._costs.totals:
                shared.totals[cell] = total
                cell += 1
            if with_neighbours:
                for _, value in agent._view._items:
                    shared.values[slot] = value
                    slot += 1

    def go_on(self) -> None:
        if self.is_finished:
            self.next_round()
            return
        parcels: list[Parcel | None] = [None for _ in self.agents]
        for receiver, kind, encoded in self.said:
            parcel = Parcel(
                kind,
                self.first,
                NOBODY,
                reinterpret(Frozen, encoded),
                None,
                self.exchange,
                self.round,
                encoded.size,
            )
            if receiver == EVERYONE:
                self.post_to_all(sealed(self.channels), parcel, encoded.size)
            else:
                parcels[self.port_of(receiver)] = parcel
        if not self.said or self.said[0][0] != EVERYONE:
            for at, channel in enumerate(self.channels):
                chosen = parcels[self.port_of(channel.receiver)] or self.make_pass(
                    Parcel(0, NOBODY, NOBODY, None)
                )
                chosen.news = 1  # even a Pass is filed, to tell it from a value
                self.post_to_all(sealed(self.channels)[at : at + 1], chosen, chosen.bytes)
        self.awaited = 1
        self.await_exchange()

    def unpack(self, words: list[int], start: int) -> Parcel:
        parcel = super().unpack(words, start)
        parcel.news = max(1, parcel.news)
        return parcel
