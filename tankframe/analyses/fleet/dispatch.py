"""Handing tasks to the workers, unless the cache has their answers."""

import secrets
from collections.abc import Callable, Sequence
from typing import Any

from attrs import define, field

from tankframe.analyses.fleet.cache import Cache
from tankframe.analyses.fleet.fingerprints import Fingerprints, digest
from tankframe.analyses.fleet.tasks import Answer
from tankframe.analyses.fleet.workers import Task, Workers
from tankframe.inputs.farm.job import Failure, Job
from tankframe.kernel.messages import Message

# What is being done, how much of it is finished, and how much there is.
FleetProgress = Callable[[str, int, int], None]


@define
class Dispatch:
    """`run` is a name for this run, by which a long-lived worker knows to load the plugins afresh."""

    workers: Workers
    cache: Cache
    fingerprints: Fingerprints
    progress: FleetProgress
    run: str = field(factory=secrets.token_hex)

    def answers(
        self, label: str, task: Task, calls: Sequence[tuple[Job, tuple[Any, ...]]], batch_size: int
    ) -> list[Answer]:
        """The answer to each call, a job and the task's further arguments, in the calls' order."""
        # An answer from another version may hold records with other fields, so it must not even be read.
        keys = [
            digest(self.fingerprints["code tankframe"], task.__name__, job.inputs, arguments)
            for job, arguments in calls
        ]
        answers = {}
        for place, key in enumerate(keys):
            cached = self.cache.get(key)
            if cached and not self.fingerprints.changed(cached.pop("inputs")):
                answers[place] = cached
        if answers:
            label += f" ({len(answers):,} from the cache)"
        self.progress(label, len(answers), len(calls))
        missing = [
            (place, (job, self.run, *arguments)) for place, (job, arguments) in enumerate(calls) if place not in answers
        ]
        for results in self.workers.run(task, missing, batch_size):
            checked = {place: self._checked(answer) for place, answer in results}
            self.cache.put({keys[place]: answer for place, answer in checked.items() if "inputs" in answer})
            answers |= {
                place: {name: value for name, value in answer.items() if name != "inputs"}
                for place, answer in checked.items()
            }
            self.progress(label, len(answers), len(calls))
        return [answers[place] for place in range(len(calls))]

    def _checked(self, answer: Answer) -> Answer:
        """The answer; or a fault, if the worker saw other files or code than this process does."""
        changed = self.fingerprints.changed(answer.get("inputs", {}))
        if changed:
            return {
                "fault": [
                    Message("input-changed", "the {name} changed during the run, or differs on the worker", name=name)
                    for name in changed
                ]
            }
        return answer


def failure_of(job: Job, answer: Answer) -> Failure | None:
    messages = answer.get("bad_input") or answer.get("fault")
    return Failure(job.source, "bad_input" in answer, tuple(messages)) if messages else None
