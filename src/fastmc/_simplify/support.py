"""Takes variables out of the support by Padoa's test, a budget at a time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from fastmc import _tuning as tuned
from fastmc._model.literals import occurrence_counts
from fastmc._model.problem import DEFINED, SUPPORT, Problem
from fastmc._model.record import replace
from fastmc._parallel.calls import call_each
from fastmc._parallel.limits import Limits
from fastmc._simplify.chunks import chunks_of
from fastmc._simplify.clausal import as_clauses
from fastmc._simplify.padoa import DefinitionSearch, find_definitions
from fastmc._simplify.stretches import find_in_stretches, stretches_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._simplify.padoa import Outcome


class SupportTests:
    """Each form that it is given must come from the one before. `needed` holds origins.

    Of the `cores`, one is the trial's, unless stretches need it: see `cores_taken`.
    """

    def __init__(self, limits: Limits, cores: int, work: Counter[str]) -> None:
        self._limits, self._cores, self._work = limits, cores, work
        self.needed: set[int] = set()
        self._tries: Counter[int] = Counter()  # that came to no end
        self.cores_taken = 1  # by the latest stretches
        self._latest: list[Outcome] = []
        self._used = 0.0  # variables, by the mean proof of the latest that were found
        self._kept: tuple[DefinitionSearch, Problem] | None = None  # with its form

    def start_again(self) -> None:
        """For a support with new variables, which may fix one that was needed."""
        self.needed.clear()
        self._kept = None

    def fixed_origins(self, form: Problem, steps: int) -> set[int]:
        """Tests the rarest first, until they have had their tries."""
        search, form = self._search_for(form)
        origin, doubtful = form.origin, search.doubtful if search else form.support()
        candidates = [variable for variable in doubtful if origin[variable] not in self.needed]
        if not candidates:
            return set()
        occurrences = occurrence_counts(form.clauses, form.num_vars)
        passes = {v: self._tries[origin[v]] // tuned.PADOA_TRIES for v in candidates}
        candidates.sort(key=lambda v: (passes[v], occurrences[v], -v))
        # Chunks would undo each other's proofs, where each of those uses much of the support.
        is_whole = self._cores <= 2 and self._used > tuned.PADOA_USED_SHARE * len(candidates)
        least = len(candidates) if is_whole else tuned.PADOA_CHUNK
        chunks = chunks_of(candidates, steps, max(self._cores - 1, 1), least)
        checkpoint = self._limits.checkpoint
        if len(chunks) == 1:
            if search is None:
                search = DefinitionSearch(as_clauses(form, checkpoint), candidates, checkpoint)
            form = self._go_on(search, form, candidates, steps)
        else:
            calls = [(part, sorted(set(candidates) - set(part)), share) for part, share in chunks]
            form = self._take_in(
                form, call_each(find_definitions, as_clauses(form, checkpoint), calls, self._limits)
            )
        return {origin[variable] for variable in candidates if form.roles[variable] == DEFINED}

    def _go_on(
        self, search: DefinitionSearch, form: Problem, candidates: list[int], steps: int
    ) -> Problem:
        if stretches := stretches_of(candidates, steps, self._cores, self._latest):
            self.cores_taken, clauses = len(stretches), as_clauses(form, self._limits.checkpoint)
            findings, search = find_in_stretches(clauses, search, stretches, steps, self._limits)
        else:
            findings = [search.advance(candidates, steps)]
        form = self._take_in(form, findings)
        self._kept = (search, form) if search.doubtful else None
        return form

    def _search_for(self, form: Problem) -> tuple[DefinitionSearch | None, Problem]:
        """The last search with its own form, if that has the same support.

        Simplifying adds no assignment to a support, so a proof on an earlier form still holds.
        """
        (search, earlier), self._kept = self._kept or (None, form), None
        is_alike = form.size > tuned.PADOA_RESTART_GAIN * earlier.size
        is_alike = is_alike and support_origins(earlier) == support_origins(form)
        return (search, earlier) if is_alike else (None, form)

    def _take_in(self, form: Problem, findings: Iterable[Outcome]) -> Problem:
        roles, origin = bytearray(form.roles), form.origin
        self._latest = list(findings)
        for needed, fixed, work in self._latest:
            self._work.update(work)
            self.needed.update(origin[v] for v in needed if needed[v])
            self._tries.update(origin[v] for v in needed if not needed[v])
            self._used = sum(map(len, fixed.values())) / len(fixed) if fixed else self._used
            # A variable leaves only if all that its proof used is still in the support.
            for variable, used in fixed.items():
                if all(roles[other] == SUPPORT for other in used):
                    roles[variable] = DEFINED
        return replace(form, roles=bytes(roles))


def support_origins(problem: Problem) -> set[int]:
    return {problem.origin[variable] for variable in problem.support()}
