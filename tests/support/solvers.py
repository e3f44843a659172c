"""Real solver processes, with a way to step in just before a step."""

from facetwise.app.jobs import tasks


class Meddling:
    def __init__(self, solvers):
        self._solvers = solvers
        self.steps = 0
        # Called once, after the next step has read its study.
        self.before_step = None
        # For each of the next steps in turn: (function, argument, timeout), for the solver process to run instead.
        self.mishaps = []

    def warm_up(self):
        self._solvers.warm_up()

    def run(self, function, *arguments, **options):
        if function is tasks.take_step:
            self.steps += 1
            hook, self.before_step = self.before_step, None
            if hook:
                hook()
            if self.mishaps:
                mishap, argument, timeout = self.mishaps.pop(0)
                return self._solvers.run(mishap, argument, timeout=timeout)
        return self._solvers.run(function, *arguments, **options)
