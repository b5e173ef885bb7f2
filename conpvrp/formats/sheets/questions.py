"""A cell with several readings becomes a question to the user."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from conpvrp.problem.errors import InputError


class Question(ValueError):
    """`answers` maps each reading to the value of `option` that chooses it."""

    def __init__(self, subject: str, option: str, answers: Mapping[str, str]) -> None:
        self.subject, self.option, self.answers = subject, option, dict(answers)
        values = [f'"{value}"' if " " in value else value for value in answers.values()]
        how = " or ".join(f"--{option} {value}" for value in values)
        super().__init__(f"does '{subject}' mean {' or '.join(answers)}? Say which with {how}")

    @property
    def key(self) -> tuple[str, ...]:
        """The same for all cells that one answer settles."""
        return (self.option, *self.answers.values())


class UnansweredError(InputError):
    """Nothing but `questions` keeps a list from being read."""

    questions: Sequence[Question] = ()
