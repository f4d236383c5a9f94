"""The verdict and the headline figures of a result and of a Pareto front."""

from dedreport import wording
from dedreport.data.front import FrontData
from dedreport.data.result import ResultData
from dedreport.pages.layout import Summary
from dedreport.wording import Fact, counted, number

INTERRUPTED = "The work was interrupted; this is what had been found by then."


def result_summary(result: ResultData) -> Summary:
    published, footnotes = wording.published_facts(result)
    return Summary(
        title=result.problem.name or "Dispatch",
        subtitle=wording.size_of(result.problem),
        verdict=wording.verdict(result),
        tone="good" if result.feasible else "bad" if result.status == "infeasible" else "doubtful",
        facts=wording.headline_facts(result) + published + wording.run_facts(result),
        notes=[INTERRUPTED] * result.interrupted + [*result.notes, *footnotes],
    )


def front_summary(front: FrontData) -> Summary:
    title, size = front.problem.name or "Pareto front", wording.size_of(front.problem)
    notes = [INTERRUPTED] * front.interrupted + [note for p in front for note in p.notes]
    facts = [Fact("Time", f"{front.seconds:,.2f} s")]
    if (best := front.compromise) is None:
        return Summary(title, size, f"No schedule: {front.reason}.", "bad", facts, notes)
    verdict = (
        f"{counted(len(front), 'feasible, non-dominated schedule')}. The best compromise "
        f"costs {number(best.cost)} and emits {number(best.emission)}."
    )
    cheapest, cleanest = front[0], front[-1]
    facts[:0] = [
        Fact("Cheapest", number(cheapest.cost), f"emits {number(cheapest.emission)}"),
        Fact("Cleanest", number(cleanest.emission), f"costs {number(cleanest.cost)}"),
        wording.AUDIT_PASSED,
    ]
    return Summary(title, size, verdict, "good", facts, list(dict.fromkeys(notes)))
