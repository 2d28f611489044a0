"""The part of a problem that one agent is given."""

from collections.abc import Iterable, Mapping

from msgspec import Struct

from dcsptool.model.constraints import Constraint
from dcsptool.model.domains import Domain, Finite
from dcsptool.model.rules import Condition, CostRule


class Subproblem(Struct, frozen=True, array_like=True):
    """Finite variables and hard constraints, by number. Each distinct domain and rule is held once."""

    names: list[str]
    domain_of: list[int]
    domains: list[Finite]
    scopes: list[tuple[int, ...]]
    rule_of: list[int]
    rules: list[Condition]

    def domain(self, variable: int) -> Finite:
        return self.domains[self.domain_of[variable]]

    def domains_by_variable(self) -> list[Finite]:
        return [self.domains[number] for number in self.domain_of]


def make_subproblem(variables: Mapping[str, Domain], constraints: Iterable[Constraint]) -> Subproblem:
    """Number `variables` in their order. They must include every variable of `constraints`."""
    domains: dict[Finite, int] = {}
    domain_of = []
    for domain in variables.values():
        assert isinstance(domain, Finite)
        domain_of.append(domains.setdefault(domain, len(domains)))
    number_of = {name: number for number, name in enumerate(variables)}.__getitem__
    rules: dict[Condition, int] = {}
    scopes, rule_of = [], []
    for constraint in constraints:
        rule = constraint.rule
        assert not isinstance(rule, CostRule)
        scopes.append(tuple(map(number_of, constraint.scope)))
        rule_of.append(rules.setdefault(rule, len(rules)))
    return Subproblem(list(variables), domain_of, list(domains), scopes, rule_of, list(rules))
