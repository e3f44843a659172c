"""Random studies that use the features together, and simulated people who answer, fail and skip."""

import random
from collections import Counter

from facetwise.engine.history import values_key
from tests.support.generated_rich_spaces import RichSpace
from tests.support.generated_spaces import GeneratedSpace, written

# A space with no more candidates than this gets a budget that outlasts them.
FEW = 14


class GeneratedStudy:
    """`known` are feasible candidates: all of them, where the space is discrete or listed."""

    def __init__(self, seed):
        self.random = random.Random(f"study {seed}")
        is_paper, is_discrete = seed % 4 == 3, self._chance(0.5)
        self.known, fewest = [], self.random.choice([1, 3, 3, 6, 6])
        while len(self.known) < fewest:
            space_seed, is_linear = self.random.randrange(10**6), self._chance(0.5 if is_paper else 0.2)
            space = (
                GeneratedSpace(space_seed, is_discrete)
                if is_linear
                else RichSpace(space_seed, is_discrete, not is_paper)
            )
            listed = getattr(space, "listed", None)
            drawn = listed or (space.box() if is_discrete else [space.witness, *space.near_witness(100)])
            self.known = list({values_key(each): each for each in drawn if not space.faults(each)}.values())
        self.space, self.spent, self._met_limits = space, 0, set()
        chosen = [each for each in space.variables if "context" not in each and "per_batch" not in each]
        if not is_paper and len(chosen) > 1 and self._chance(0.3):
            self.random.choice(chosen)["per_batch"] = True
        self.per_batch = [each["name"] for each in space.variables if "per_batch" in each]
        self.definition = space.definition(
            method="pwas" if is_paper else "auto",
            feedback=self.random.choice(["measurement", "preference"]),
            budget=60 if (is_discrete or listed) and len(self.known) <= FEW else 8,
            initial=self.random.choice([1, 3, 4]),
            seed=seed,
        )
        if self._chance(0.3):
            self.definition["baseline"] = self.random.choice(self.known)
        if not is_paper:
            self._add_judges() if self.definition["feedback"] == "preference" else self._add_outcomes()
        self._largest_batch = self.random.choice([1, 1, 3, 8])
        self._failing, self._skipping, self._noise = (self.random.choice([0, 0, rate]) for rate in (0.4, 0.25, 0.3))

    def batch_size(self):
        return self.random.randint(1, self._largest_batch)

    def can_start(self):
        """A first comparison needs two candidates that can be made in one batch."""
        batches = Counter(tuple(values[name] for name in self.per_batch) for values in self.known)
        return self.definition["feedback"] == "measurement" or max(batches.values()) > 1

    def may_be_recommended(self, values):
        return values_key(values) in self._met_limits

    def answer(self, optimizer, question):
        if self.definition["feedback"] == "measurement":
            answers = [self._measure(question.candidates[0].values)]
        else:
            answers = [self._rank(question.candidates) for _ in range(self.definition.get("panel", 1))]
        for judge, answer in enumerate(answers):
            optimizer.tell(question.id, judge=f"judge {judge}", **answer)
        self.spent += any(answer != {"choice": "skip"} for answer in answers)

    def _add_judges(self):
        self.definition["compare"] = self.random.choice([2, 2, 3, 4, 6])
        if self._chance(0.4):
            self.definition["panel"] = self.random.choice([2, 3])

    def _add_outcomes(self):
        outcomes = [self.definition.pop("objective")]
        if self._chance(0.2):
            outcomes[0] |= {"goal": "target", "target": 0.3}
        if self._chance(0.4):
            outcomes.append({"name": "gain", "goal": "maximize"})
        if self._chance(0.4):
            outcomes.append({"name": "impurity", "at_most": 0.5})
        numbers = [each["name"] for each in self.space.variables if each["type"] != "categorical"]
        if numbers and self._chance(0.3):
            outcomes.append({"name": "cost", "goal": "minimize", "formula": f"2*{written(numbers[0])}"})
        self.definition["outcomes"] = outcomes

    def _measure(self, values):
        if self._chance(self._skipping):
            return {"choice": "skip"}
        if self._chance(self._failing):
            return {"failed": True}
        loss = self._loss(values)
        readings = {"result": loss, "gain": loss**2, "impurity": abs(self.space.result(values))}
        names = [each["name"] for each in self.definition.get("outcomes", [{"name": "result"}])]
        if "impurity" not in names or readings["impurity"] <= 0.5:
            self._met_limits.add(values_key(values))
        return {"outcomes": {name: readings[name] for name in names if name in readings}}

    def _rank(self, candidates):
        if self._chance(self._skipping):
            return {"choice": "skip"}
        unusable, tiers = [each.id for each in candidates if self._chance(self._failing)], {}
        for each in candidates:
            if each.id not in unusable:
                tiers.setdefault(round(self._loss(each.values), 1), []).append(each.id)
                self._met_limits.add(values_key(each.values))
        return {"ranking": [tiers[loss] for loss in sorted(tiers)], "unusable": unusable}

    def _loss(self, values):
        return self.space.result(values) + self.random.gauss(0, self._noise)

    def _chance(self, chance):
        return self.random.random() < chance
