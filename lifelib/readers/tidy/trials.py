"""Advice is tried before it is given: the source is read again with each offer of a refusal."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice

from lifelib.readers.tidy.arguments import Offer, Options
from lifelib.readers.tidy.collect import Entries, failed_entry
from lifelib.readers.tidy.rows import Whose
from lifelib.tables import LifeTable
from lifelib.tables.checks import MendableError
from lifelib.tables.plausibility import expectancy_in_words

# More would not be read. An answer may raise a further question, but seldom more than two.
_MOST_SHOWN, _MOST_QUESTIONS = 4, 3
_PLAIN_WAY = (
    "Load it with pandas, and call "
    "ll.from_frame(frame, age='…', deaths='…', exposure='…'), or with qx='…' or mx='…'"
)


@dataclass
class Trials:
    """`read` gives a source's tables under any options, and `options` are the caller's."""

    read: Callable[[Options], Entries]
    options: Options
    _done: dict[str, Entries] = field(default_factory=dict)

    def entries(self) -> Entries:
        """The tables that the caller asked for. One that is refused comes with advice."""
        found = self._read_with({}).items()
        return {whose: replace(e, build=partial(self._build, whose)) for whose, e in found}

    def advice(self, refusal: MendableError, whose: Whose | None = None) -> str:
        with warnings.catch_warnings(action="ignore"):
            found = list(islice(self._working(refusal, whose, {}, _MOST_QUESTIONS), _MOST_SHOWN))
        # The argument that `read` calls sex is the name of a column in `from_frame`.
        spelt = {"sex": "sex_codes"} if self.options.is_frame else {}
        calls = []
        for offer, table in found:
            call = ", ".join(f"{spelt.get(name, name)}={value!r}" for name, value in offer.items())
            calls.append(f"with {call}, {expectancy_in_words(table)}")
        if calls:
            return f"{refusal.problem}. We tried, and {'; '.join(calls)}"
        tried = ". Nothing that we tried gives a plausible table" if refusal.offers else ""
        return refusal.problem + tried + ("" if self.options.is_frame else f". {_PLAIN_WAY}")

    def _build(self, whose: Whose) -> LifeTable:
        outcome = self._outcome({}, whose)
        if isinstance(outcome, MendableError):
            raise ValueError(self.advice(outcome, whose))
        if isinstance(outcome, ValueError):
            raise outcome
        return outcome

    def _working(
        self, refusal: MendableError, whose: Whose | None, agreed: Offer, questions: int
    ) -> Iterator[tuple[Offer, LifeTable]]:
        for offer in (agreed | each for each in refusal.offers):
            outcome = self._outcome(offer, whose)
            if isinstance(outcome, LifeTable) and not outcome._doubt:
                yield offer, outcome
            elif isinstance(outcome, MendableError) and questions > 1:
                yield from self._working(outcome, whose, offer, questions - 1)

    def _outcome(self, offer: Offer, whose: Whose | None) -> LifeTable | ValueError:
        """That table's, if the offer leaves it one, and otherwise the first that can be built."""
        entries = self._read_with(offer)
        own = [entries[whose]] if whose in entries else list(entries.values())
        return next((e.outcome for e in own if isinstance(e.outcome, LifeTable)), own[0].outcome)

    def _read_with(self, offer: Offer) -> Entries:
        if (key := repr(offer)) not in self._done:
            try:
                if not (found := self.read(replace(self.options, **offer))):
                    raise ValueError("it has no rows with ages")
            except ValueError as error:
                found = {Whose(): failed_entry(error)}
            self._done[key] = found
        return self._done[key]
