"""What a generator declares."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from dcsptool.model.constraints import Constraint
from dcsptool.model.domains import Domain, Value
from dcsptool.parameters import Parameter, Switch

PLANT = Switch("plant", False, "Hide a solution in the problem, so that it is satisfiable.")


class Draft(NamedTuple):
    variables: Mapping[str, Domain]
    constraints: Sequence[Constraint]
    agents: Mapping[str, Sequence[str]] | None = None
    planted: Mapping[str, Value] | None = None


@dataclass(frozen=True)
class Generator:
    name: str
    summary: str
    parameters: Sequence[Parameter]
    build: Callable[..., Draft] = field(repr=False)
    """Takes a Chance, then every parameter by name."""
    positional: str | None = None
    """The parameter that the command line also takes without its name."""
