"""The constraint graph with its agents, for graph tools: GraphML and DOT."""

import logging
from typing import Any

from dcsptool.formats.base import Format
from dcsptool.model.problem import Problem
from dcsptool.structure.graph import primal_graph


def _edges(problem: Problem, title: str) -> list[tuple[int, int]]:
    logging.getLogger("dcsptool").warning(
        "%s cannot hold domains and constraints; only the constraint graph and the agents are written", title
    )
    return primal_graph(problem, cliques=True).edges()


def _write_graphml(problem: Problem) -> str:
    import networkx

    names = list(problem.variables)
    graph: Any = networkx.Graph()
    graph.add_nodes_from(names)
    for agent, own in (problem.agents or {}).items():
        graph.add_nodes_from(own, agent=agent)
    graph.add_edges_from((names[one], names[other]) for one, other in _edges(problem, "GraphML"))
    return "\n".join(networkx.generate_graphml(graph)) + "\n"


def _quoted(name: str) -> str:
    """Graphviz expands backslashes and entities in a label."""
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'


def _write_dot(problem: Problem) -> str:
    names = list(map(_quoted, problem.variables))
    lines = ["graph {", *(f"  {name};" for name in names)]
    for number, (agent, own) in enumerate((problem.agents or {}).items(), 1):
        lines.append(
            f"  subgraph cluster_{number} {{ label={_quoted(agent)}; {' '.join(map(_quoted, own))} }}"
        )
    lines += [f"  {names[one]} -- {names[other]};" for one, other in _edges(problem, "DOT")]
    return "\n".join([*lines, "}\n"])


GRAPHML = Format("graphml", "GraphML", (".graphml",), write=_write_graphml)
DOT = Format("dot", "Graphviz DOT", (".dot", ".gv"), write=_write_dot)
