"""The Markdown tables of search quality."""

from benchmarks.problems import BOXES, CAMPAIGNS, EVERYDAY, FRONTS, HELD_OUT, SEVEN, SYNTHETIC
from benchmarks.suites import BENCH_SETTINGS, CAMPAIGN_SETTINGS, PAPER, PEOPLE_SETTINGS
from benchmarks.tables import gaps, honesty
from benchmarks.tables.figures import Stored
from benchmarks.tables.paper import against_paper


def tables(stored: Stored) -> dict[str, str]:
    """Every table, by the name of its marker in docs/benchmarks.md."""
    return {
        "campaigns": gaps.gaps(stored, CAMPAIGN_SETTINGS, CAMPAIGNS, All=CAMPAIGNS, Held_out=HELD_OUT, No_plate=BOXES),
        "bench": gaps.gaps(stored, ("measured", *BENCH_SETTINGS), (), Mean=EVERYDAY),
        "people": gaps.gaps(stored, PEOPLE_SETTINGS, (), Mean=EVERYDAY),
        "fronts": gaps.gaps(stored, ["measured"], (), **{name: [name] for name in FRONTS}),
        "trade-offs": gaps.trade_offs(stored),
        "limits": gaps.limits(stored),
        "spaces": gaps.spaces(stored),
        "descriptors": gaps.descriptors(stored),
        **honesty_tables(stored),
        "peers": gaps.gaps(stored, ("measured", "compared", "reversed"), SEVEN, Mean=SEVEN),
        "ablation": gaps.ablation(stored),
        "paper": against_paper(stored, "pwas", SYNTHETIC),
        "long": against_paper(stored, "auto", PAPER),
    }


def honesty_tables(stored: Stored) -> dict[str, str]:
    return {
        "chances": honesty.chances(stored),
        "intervals": honesty.intervals(stored),
        "stopping": honesty.stopping(stored),
    }
