"""The verdict and the headline figures of a result and of a Pareto front."""

from dedreport import verdict, wording
from dedreport.data.front import FrontData
from dedreport.data.result import ResultData
from dedreport.pages.layout import Summary
from dedreport.wording import Fact, counted, number

INTERRUPTED = "The work was interrupted; this is what had been found by then."


def result_summary(result: ResultData) -> Summary:
    published, footnotes = verdict.published_facts(result)
    sound = result.feasible and not verdict.has_reservations(result)
    return Summary(
        title=result.problem.name or "Dispatch",
        subtitle=wording.size_of(result.problem),
        verdict=verdict.verdict(result),
        tone="good" if sound else "bad" if result.status == "infeasible" else "doubtful",
        facts=verdict.headline_facts(result) + published + verdict.run_facts(result),
        notes=footnotes,
        cautions=[INTERRUPTED] * result.interrupted + verdict.notes_of(result),
    )


def front_summary(front: FrontData) -> Summary:
    title, size = front.problem.name or "Pareto front", wording.size_of(front.problem)
    told = dict.fromkeys((*front.problem.reading.notes, *(n for p in front for n in p.notes)))
    notes = [INTERRUPTED] * front.interrupted + list(told)
    facts = [Fact("Time", f"{front.seconds:,.2f} s")]
    if (best := front.compromise) is None:
        return Summary(title, size, f"No schedule: {front.reason}.", "bad", facts, cautions=notes)
    words = (
        f"{counted(len(front), 'feasible, non-dominated schedule')}. The best compromise "
        f"costs {number(best.cost)} and emits {number(best.emission)}."
    )
    cheapest, cleanest = front[0], front[-1]
    facts[:0] = [
        Fact("Cheapest", number(cheapest.cost), f"emits {number(cheapest.emission)}"),
        Fact("Cleanest", number(cleanest.emission), f"costs {number(cleanest.cost)}"),
        verdict.AUDIT_PASSED,
    ]
    return Summary(title, size, words, "good", facts, cautions=notes)
