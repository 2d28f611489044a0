"""DFS-Tree Search (DTS), with Nogood-FC inside each agent."""

from dcsptool.algorithms.base import Algorithm
from dcsptool.algorithms.dts.plan import plan
from dcsptool.parameters import Switch

DTS = Algorithm(
    name="dts",
    title="DFS-tree search with Nogood-FC",
    description=(
        "Each agent solves its sub-problem under its ancestors' values, and its children then search "
        "concurrently. A child that fails sends a nogood, and the parent jumps back to the variable at fault."
    ),
    plan=plan,
    parameters=(
        Switch(
            "backjump", True, "Jump back from an agent's own dead ends too; off is the paper to the letter."
        ),
    ),
    division="communities",
)
