"""The Markdown tables of search quality."""

from benchmarks.players import PEERS
from benchmarks.problems import EVERYDAY, FRONTS, INVENTED, SEVEN, SYNTHETIC
from benchmarks.suites import BENCH_SETTINGS, PAPER, PEOPLE_SETTINGS
from benchmarks.tables import gaps, honesty
from benchmarks.tables.figures import Stored
from benchmarks.tables.paper import against_paper


def tables(stored: Stored) -> dict[str, str]:
    """Every table, by the name of its marker in docs/benchmarks.md."""
    methods = ["auto", "pwas", *PEERS]
    return {
        "bench": gaps.gaps(stored, BENCH_SETTINGS, methods, EVERYDAY),
        "people": gaps.gaps(stored, PEOPLE_SETTINGS, methods, EVERYDAY),
        "asking": gaps.ways_of_asking(stored),
        "fronts": gaps.gaps(stored, ["measured"], methods, FRONTS),
        "trade-offs": gaps.trade_offs(stored),
        "limits": gaps.limits(stored),
        "spaces": gaps.spaces(stored),
        "descriptors": gaps.descriptors(stored),
        **honesty_tables(stored),
        "peers": gaps.gaps(stored, ("measured", "compared", "reversed", "noisy"), methods, SEVEN),
        "real": gaps.real_tables(stored),
        "everyday": gaps.gaps(stored, ("measured", "compared"), methods, INVENTED),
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
