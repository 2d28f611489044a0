"""The table that papers print: a row for each problem, a column for each algorithm, and the best in bold."""

import logging
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from dcsptool.report.corrections import NONE, corrected, correction_words
from dcsptool.report.costs import cost_words, costs_of, sign_of
from dcsptool.report.estimates import Statistic
from dcsptool.report.latex import escaped, name_cell
from dcsptool.report.privacy import MEANING, UNMEASURED, loss_caveats, loss_score, mean_loss
from dcsptool.report.sheets import (
    INCOMPARABLE,
    SIGNIFICANCE,
    best_cost_caveats,
    caveats_of,
    metric_caveats,
    unsatisfiable_caveats,
)
from dcsptool.report.statistics import COST, Sample, Samples, metric_named
from dcsptool.report.study import Study
from dcsptool.report.style import decimals_for, share_text

_ROWS_ON_A_PAGE = 45


class Cell(NamedTuple):
    figure: float
    merit: tuple[float, float]
    """Less is better."""
    prefix: str = ""
    """Marks a figure that is not the whole truth."""
    may_be_best: bool = True
    text: str = ""
    """The figure, if it is not to have the table's decimals."""


class Comparison(NamedTuple):
    samples: Samples
    cells: Mapping[Sample, Cell]
    scores: Mapping[Sample, tuple[int, int, float]]
    """Instances won and lost against the baseline, and p."""
    caption: Sequence[str]
    caveats: Sequence[str]
    is_count: bool = False


def by_cost(samples: Samples, metric: str, moment: tuple[str, int] | None) -> Comparison:
    costs = costs_of(samples, metric)
    cells = {
        sample: Cell(
            each.mean,
            (1 - each.feasible / len(sample.runs), sign_of(sample.runs) * each.mean),
            "†" * each.is_partial,
        )
        for sample, each in costs.items()
        if each.mean is not None
    }
    caption = [
        f"The mean of {cost_words(metric, moment)}{_size(samples)}.",
        "The best of each row is in bold.",
    ]
    if any(each.is_partial for each in costs.values()):
        caption.append("† leaves out the runs without a feasible assignment; fewer such runs rank first.")
    caption += unsatisfiable_caveats(samples)
    scores = {sample: score for sample, each in costs.items() if (score := each.score())}
    caveats = caveats_of(samples, by_rounds=True, advises=False) + (
        best_cost_caveats(samples) if metric == COST and not moment else []
    )
    return Comparison(samples, cells, scores, caption, caveats)


def by_effort(samples: Samples, metric: str, statistic: Statistic) -> Comparison:
    cells, scores = {}, {}
    for row in samples:
        is_fair = all(sample.comparable for sample in row)
        for sample in row:
            if centre := sample.centre(metric, statistic):
                cells[sample] = Cell(
                    centre.low, (0, centre.low), "≥" * (not centre.exact), centre.exact and is_fair
                )
            if paired := sample.paired(metric, statistic):
                scores[sample] = paired.wins, paired.losses, paired.p
    title, _, _, unit = metric_named(metric)
    caption = [
        f"The {statistic.name} {title}{f' ({unit})' if unit else ''}{_size(samples)}.",
        "The least of each row is in bold.",
    ]
    if any(cell.prefix for cell in cells.values()):
        caption.append("≥ is a bound set by cut-off runs.")
    caption += unsatisfiable_caveats(samples)
    flat = [sample for row in samples for sample in row]
    caveats = [
        *metric_caveats(flat, metric, unit == "s"),
        *caveats_of(samples, metric == "rounds", advises=False),
    ]
    if INCOMPARABLE in caveats:
        caveats[caveats.index(INCOMPARABLE)] = (
            "A row has no bold if its runs differ in their question or their cost."
        )
    is_count = unit != "s" and all(cell.figure >= 100 for cell in cells.values() if cell.figure)
    return Comparison(samples, cells, scores, caption, caveats, is_count)


def by_privacy(samples: Samples) -> Comparison:
    """Nothing is bold, since the least loss is the best only at an equal cost."""
    flat = [sample for row in samples for sample in row]
    cells = {
        sample: Cell(
            loss.low, (0, loss.low), "≥" * (not loss.exact), may_be_best=False, text=share_text(loss.low)
        )
        for sample in flat
        if (loss := mean_loss(sample))
    }
    caption = [f"The mean privacy loss, which is {MEANING}{_size(samples)}."]
    if len(cells) < len(flat):
        caption.append(f"A dash says that {UNMEASURED}.")
    scores = {sample: score for sample in flat if (score := loss_score(sample))}
    return Comparison(
        samples,
        cells,
        scores,
        caption,
        [*loss_caveats(samples), *caveats_of(samples, by_rounds=True, advises=False)],
    )


def _size(samples: Samples) -> str:
    flat = [sample for row in samples for sample in row]
    sizes = sorted({len(sample.units) for sample in flat})
    nouns = sorted({"seed" if sample.group.single_instance else "instance" for sample in flat})
    span = " to ".join(dict.fromkeys(f"{each:,}" for each in (sizes[0], sizes[-1])))
    return f", over {span} {' or '.join(noun + 's' * (sizes[-1] > 1) for noun in nouns)}"


def paper_tables(study: Study, comparisons: Sequence[Comparison], correction: str) -> str:
    lines = [r"% Needs \usepackage{booktabs,graphicx}"]
    for comparison in comparisons:
        lines += _table(study, comparison, correction)
        if len(comparison.samples) > _ROWS_ON_A_PAGE:
            logging.getLogger("dcsptool").warning(
                "a table of %d rows will not fit on a page; pool them with --by", len(comparison.samples)
            )
    return "\n".join(lines)


def _table(study: Study, comparison: Comparison, correction: str) -> list[str]:
    names = list(dict.fromkeys(sample.name for row in comparison.samples for sample in row))
    p_values = corrected({sample: p for sample, (_, _, p) in comparison.scores.items()}, correction)
    marks = {
        sample: "+" if wins > losses else "-"
        for sample, (wins, losses, _) in comparison.scores.items()
        if p_values[sample] < SIGNIFICANCE
    }
    decimals = 0 if comparison.is_count else decimals_for([cell.figure for cell in comparison.cells.values()])
    lines = [
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{_caption(study, comparison, correction)}}}",
        r"\smallskip\setlength{\tabcolsep}{8pt}",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{l{'r' * len(names)}@{{\hspace{{1em}}}}}}",
        r"\toprule",
        " & ".join(["Problem", *(name_cell(name, 7, is_heading=True) for name in names)]) + r" \\",
        r"\midrule",
    ]
    for row in comparison.samples:
        texts = _row(
            {sample: comparison.cells[sample] for sample in row if sample in comparison.cells}, decimals
        )
        cells = {
            sample.name: texts.get(sample, "--")
            + (rf"\rlap{{$^{{{marks[sample]}}}$}}" if sample in marks else "")
            for sample in row
        }
        lines.append(
            " & ".join([name_cell(row[0].group.label, 20), *(cells.get(name, "") for name in names)]) + r" \\"
        )
    return [*lines, r"\bottomrule", r"\end{tabular}}", r"\end{table}", ""]


def _row(cells: Mapping[Sample, Cell], decimals: int) -> dict[Sample, str]:
    """Figures that print as the best one does share its bold."""
    shown = {sample: cell.text or f"{cell.figure:z,.{decimals}f}" for sample, cell in cells.items()}
    best = min(cells, key=lambda sample: (cells[sample].merit, not cells[sample].may_be_best), default=None)
    texts = {}
    for sample, cell in cells.items():
        assert best
        is_tied = shown[sample] == shown[best] and cell.merit[0] == cells[best].merit[0]
        text = shown[sample].replace("-", "$-$")
        is_bold = is_tied and cell.may_be_best and cells[best].may_be_best
        texts[sample] = escaped(cell.prefix) + (rf"\textbf{{{text}}}" if is_bold else text)
    return texts


def _caption(study: Study, comparison: Comparison, correction: str) -> str:
    parts = list(map(escaped, comparison.caption))
    if tests := len(comparison.scores):
        groups = (sample.group for sample in comparison.scores)
        baselines = " or ".join(dict.fromkeys(group.name_of(group.baseline) for group in groups))
        parts.append(
            f"$^{{+}}$ is better and $^{{-}}$ worse than {escaped(baselines)} "
            f"(sign test, $p < {SIGNIFICANCE}${', not corrected' * (correction == NONE and tests > 1)})."
        )
        parts += (each.replace("p is", "$p$ is") for each in correction_words(correction, tests))
    facts = [caveat.removesuffix(".") for caveat in comparison.caveats]
    return " ".join(
        [*parts, *(escaped(f"{each[0].upper()}{each[1:]}.") for each in (*facts, *study.notices()))]
    )
