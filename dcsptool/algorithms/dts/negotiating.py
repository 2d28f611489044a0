"""The agent of dts-tuned. Where a context proves hard, its parent looks for another while the child goes on."""

from collections.abc import Generator, Iterator

from dcsptool.algorithms.dts.messages import Commit, Context, Good, Nogood, Wish
from dcsptool.algorithms.dts.recording import RecordingAgent, SubtreeAnswer
from dcsptool.algorithms.dts.setup import Setup
from dcsptool.kernels.core.arrays import EXHAUSTED, FOUND
from dcsptool.kernels.mac.context_driver import ContextMac
from dcsptool.model.domains import Value
from dcsptool.runtime.agent import Message, Solution


class NegotiatingAgent(RecordingAgent):
    """It starts on its own part at once, and drops that for the first context that comes."""

    messages = (Context, Good, Nogood, Wish, Commit)

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        assert isinstance(self._search, ContextMac)
        self._mac, self._patience, self._prepared = self._search, setup.patience, True
        self._has_solved = False
        self._wishes: dict[str, list[Value]] | None = None

    def receive(self, sender: int, message: Message) -> None:
        if not isinstance(message, Wish):
            super().receive(sender, message)
        elif self._open[sender] and self._open[sender][-1][0] == message.number:
            if self._open[sender][-1][1] in self._awaited:
                self._wishes, self.busy = message.values, True

    def script(self) -> Iterator[None]:
        if self._request:
            yield from self._serve(self._request)
            return
        self._mac.restart({})
        self._has_solved = (yield from self.drive(self._mac)) == FOUND
        if not self._has_solved:
            self.conclude("unsat")

    def _is_interrupted(self) -> bool:
        return self._wishes is not None

    def _solve(self, context: Solution) -> Generator[None, None, SubtreeAnswer]:
        search, began = self._mac, self._mac.effort
        pending: Solution | None = None  # the last own solution whose children were still at work
        search.restart(context)
        while True:
            state = self.advance(search)
            if state == EXHAUSTED:
                return SubtreeAnswer(0, search.explanation())
            if state == FOUND:
                own, self._has_solved, self._wishes = search.solution(), True, None
                answer = yield from self._consult_children(context | own)
                if answer is None:
                    assert self._wishes is not None
                    pending = own
                    search.steer(
                        {name: values for name, values in self._wishes.items() if name not in context}
                    )
                    search.restart(context)
                elif answer.solutions:
                    return SubtreeAnswer(1, own)
                elif answer.values.keys() <= context.keys():
                    return answer
                else:
                    search.reject(answer.values)
            if pending is not None and self._is_known_good(context | pending):
                return SubtreeAnswer(1, pending)
            if search.effort - began > self._patience:
                self._voice_wish()
            if self.budget <= 0 or self.outbox:
                yield

    def _is_known_good(self, known: Solution) -> bool:
        answers = map(self._records.peek, self._questions(known))
        return all(answer and answer.solutions for answer in answers)

    def _voice_wish(self) -> None:
        """Patience doubles each time, so that some context is searched to its end."""
        self._patience *= 2
        if isinstance(self._request, Context) and self._has_solved and self._setup.parent is not None:
            checks, wishes = self._mac.checks, self._mac.bearable()
            self.checks += self._mac.checks - checks
            self.send(self._setup.parent, Wish(self._request.number, wishes))
