"""Python's side of the compiled agents of one machine: it tells them their arrays, and spells out what they do."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from msgspec import msgpack

from dcsptool.agents.base import Local, Source, VariableAgent
from dcsptool.agents.framework import roles, wire
from dcsptool.agents.framework.arrays import Arrays, Lists, Rounds, Sizes, Tree
from dcsptool.agents.framework.handler_runner import HandlerRunner
from dcsptool.agents.framework.round_messages import DETECTING, VALUE, Pass, Value
from dcsptool.agents.framework.round_runner import RoundRunner, messages_of
from dcsptool.agents.framework.setups import Common, Setup, constraint_of_each, grouped, owners_of, starts_of
from dcsptool.agents.framework.tabulating import Pricing, tabulate
from dcsptool.compiler.language.primitives import bits_of, blank
from dcsptool.compiler.language.records import Record
from dcsptool.compiler.running.machines import Machine
from dcsptool.compiler.running.memory import viewed_as
from dcsptool.planning.declaration import REVEALED
from dcsptool.runtime.compiled.group import Group
from dcsptool.runtime.compiled.mail import NOBODY, Parcel
from dcsptool.runtime.compiled.twister import keys_of
from dcsptool.runtime.meters import Course
from dcsptool.runtime.tracing import Sent, sent_as


def chain_of(parcel: Parcel | None) -> Iterator[Parcel]:
    while parcel:
        yield parcel
        parcel = parcel.following


def _without_numpy(value: Any) -> Any:
    """Compiled code reads plain numbers from the arrays that `prepare` has left, and so must plain Python."""
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, list):
        value[:] = map(_without_numpy, value)
    elif isinstance(value, Record):
        vars(value).update(
            {name: _without_numpy(each) for name, each in vars(value).items() if name[0] != "_"}
        )
    return value


class PlayingGroup(Group):
    common_type, setup_type, arrays_type = Common, Setup, Arrays

    def __init__(self, played: Any, common: Common, interpret: bool) -> None:
        super().__init__(played, common, interpret)
        self.common, self.naming, self.messages = common, common.naming, self.messages_of(played)
        compiled = self.compiled_class()
        self.tally_names = [*roles.tallies_of(compiled), *[REVEALED] * compiled.measures_privacy]

    @classmethod
    def messages_of(cls, played: Any) -> Sequence[type]:
        raise NotImplementedError

    def compiled_class(self) -> Any:
        return self.played

    @cached_property
    def ranks(self) -> dict[str, int]:
        return {name: rank for rank, name in enumerate(self.naming.names)}

    @cached_property
    def _of_the_problem(self) -> dict[str, Any]:
        naming, common = self.naming, self.common
        values = [value for domain in naming.domains for value in domain.values]
        name_bytes, value_bytes = (
            np.fromiter(map(len, map(msgpack.encode, each)), np.int64) for each in (naming.names, values)
        )
        counts, kinds = np.array([len(each.values) for each in naming.domains]), np.array(naming.domain_of)
        places = np.arange(len(values)) - np.repeat(starts_of(counts)[:-1], counts)
        short = int(places[value_bytes > 1].min(initial=counts.min()))
        parents, preorder = np.array(common.parents), np.array(common.preorder)[1:]
        depths = [0] * (0 if common.rounds else len(parents))
        for node in () if common.rounds else common.preorder[1:]:
            depths[node] = depths[common.parents[node]] + 1
        return {
            "sizes": (name_bytes, value_bytes, starts_of(counts)[kinds], counts[kinds], short),
            "tree": (parents, grouped(preorder, parents[preorder], len(parents)), np.array(depths, np.int64)),
            "owners": owners_of(common.firsts),
            "firsts": np.array(common.firsts),
            "options": np.array(list(self._option_words()), np.int64),
        }

    def _option_words(self) -> Iterator[int]:
        for name, form in roles.options_of(self.compiled_class()):
            value: Any = self.common.options[name if name in self.common.options else name.removesuffix("_")]
            yield (
                form.index(value)
                if isinstance(form, tuple)
                else bits_of(value)
                if form is float
                else int(value)
            )

    def tell(self, machine: Machine[Any], setup: Setup) -> Callable[[int], None] | None:
        common, scopes, shared = self.common, setup.scopes(self.ranks), self._of_the_problem
        first, end = common.firsts[setup.first], common.firsts[setup.end]
        variables = np.asarray(scopes.items)
        is_own = (first <= variables) & (variables < end)
        pricing = Pricing(common.worse, common.penalty, common.from_least)
        tables, table_of = tabulate(setup, scopes, self.naming, pricing, self.interpret)
        arrays = blank(self.arrays_type)
        vars(arrays).update(
            **shared | {"sizes": Sizes(*shared["sizes"]), "tree": Tree(*shared["tree"])},
            rounds=common.rounds or Rounds(0, 0, 0, 1.0),
            penalty=float(common.penalty),
            most_slack=common.most_slack,
            kinds=len(self.messages),
            first_agent=setup.first,
            keys=Lists(*keys_of(f"{common.seed}/{number}" for number in range(setup.first, setup.end))),  # type: ignore[arg-type]
            constraints_on=grouped(
                constraint_of_each(scopes)[is_own], variables[is_own] - first, end - first
            ),
            separators=setup.separators,
            scopes=scopes,
            numbers=np.arange(len(setup.constraints))
            if setup.numbers is None
            else np.array(setup.numbers, np.int64),
            keepers=np.array(setup.keepers, np.int64),
            table_of=table_of,
            tables=tables,
        )
        machine.fill(arrays=arrays)
        return self.preparation(machine, setup)

    def preparation(self, machine: Machine[Any], setup: Setup) -> Callable[[int], None] | None:
        if self.played.prepare is VariableAgent.prepare:  # type: ignore[attr-defined]
            return None

        def source(constraint: Any) -> Source:
            found = setup.constraints[constraint._index]
            return Source(found.scope, found.rule, tuple(map(self.naming.domain, constraint.scope)))

        def prepare(place: int) -> None:
            for agent in machine.root.agents[place].played:
                agent.prepare(Local(self.naming.names[agent.variable], self.common.seed, source))
                if not machine.is_compiled:
                    _without_numpy(agent)

        return prepare

    def fields_in(self, parcel: Parcel) -> dict[str, Any]:
        kind = self.messages[parcel.kind]
        return wire.spelled(viewed_as(kind, parcel.message), kind, self.naming, parcel.source, parcel.target)


class HandlerGroup(PlayingGroup):
    def __init__(self, played: Any, common: Common, interpret: bool) -> None:
        super().__init__(played, common, interpret)
        self.agent_class, self.ends_by_silence = HandlerRunner[played], played.ends_by_silence
        self.has_timers = roles.has_timers(played)

    @classmethod
    def messages_of(cls, played: Any) -> Sequence[type]:
        return [kind for kind, _ in roles.handlers_of(played)]

    def spell(self, receiver: int, parcel: Parcel) -> Sent:
        targets = [self.naming.names[each.target] for each in chain_of(parcel)]
        addresses = {
            "source": self.naming.names[parcel.source],
            "target": targets if targets[1:] else targets[0],
        }
        content = ({} if self.compiled_class().synchronous else addresses) | self.fields_in(parcel)
        return sent_as(receiver, self.messages[parcel.kind].__name__, content)


class RoundGroup(PlayingGroup):
    def __init__(self, played: Any, common: Common, interpret: bool) -> None:
        super().__init__(played, common, interpret)
        compiled = self.compiled_class()
        self.agent_class = RoundRunner[compiled]  # type: ignore[valid-type]
        self.uncounted = [
            *DETECTING,
            *[Value] * (not compiled.reads_values),
            *[Pass] * (not compiled.charges_passes),
        ]

    @classmethod
    def messages_of(cls, played: Any) -> Sequence[type]:
        return [*messages_of(played), *[Pass] * bool(played.exchanges or not played.charges_passes)]

    def spell(self, receiver: int, parcel: Parcel) -> Sent:
        name, names = self.messages[parcel.kind].__name__, self.naming.names
        if parcel.kind < VALUE:
            return sent_as(receiver, name, self.fields_in(parcel))
        content: dict[str, Any] = {"round": parcel.round}
        for each in chain_of(parcel if parcel.message else None):
            fields = list(self.fields_in(each).values())
            if each.target == NOBODY:
                content.setdefault(f"{name.lower()}s", {})[names[each.source]] = (
                    fields[0] if len(fields) == 1 else fields
                )
            else:
                content.setdefault("items", []).append([names[each.source], names[each.target], *fields])
        return sent_as(receiver, name, content)

    def course(self, agent: Any) -> tuple[int, Course] | None:
        judge = agent.detector.judge
        if not judge or judge.round < 0:
            return None
        last_cost = None if judge.last.broken else judge.last.cost
        return judge.round, Course([tuple(each) for each in judge.improvements], last_cost, judge.exchanges)
