"""Methods that need a function's values are generators: they yield a batch of points, are sent
the values, and return their result. The caller decides how a batch is evaluated, and can merge
the batches of many methods so that every core has work."""

from collections.abc import Callable, Generator, Mapping
from typing import TypeVar

Key = TypeVar("Key")
Question = TypeVar("Question")
Reply = TypeVar("Reply")
Result = TypeVar("Result")


def run_together(
    searches: Mapping[Key, Generator[Question, Reply, Result]],
    answer: Callable[[dict[Key, Question]], Mapping[Key, Reply]],
) -> dict[Key, Result]:
    """Advances all the searches in step, with one call of `answer` for each round."""
    results: dict[Key, Result] = {}
    replies: Mapping[Key, Reply] = {}
    while waiting := [key for key in searches if key not in results]:
        questions = {}
        for key in waiting:
            search = searches[key]
            try:
                questions[key] = search.send(replies[key]) if key in replies else next(search)
            except StopIteration as stop:
                results[key] = stop.value
        replies = answer(questions) if questions else {}
    return {key: results[key] for key in searches}


def run_alone(
    search: Generator[Question, Reply, Result], answer: Callable[[Question], Reply]
) -> Result:
    return run_together({0: search}, lambda questions: {0: answer(questions[0])})[0]
