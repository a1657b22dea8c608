"""Karp and Luby's draws from a DNF, 64 at a time.

A draw picks a term by its weight, and then an assignment that has it. It is a hit if no earlier
term holds too. So each model is a hit under just one term, and the chance of a hit is the count
over the sum of the terms' weights. The terms are shuffled, so that one of c that hold comes after
about 1/c of them, and a hit costs one pass over the formula however much they overlap.
"""

cimport cython
from cpython cimport array
from libc.math cimport frexp, ldexp
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from fastmc._engines.circuit cimport ROW_WORDS, next_word
from fastmc._model.bits cimport leading_zeros, lowest_bit, uint128
from fastmc._model.vector cimport new_ints
from fastmc._sat.cdcl cimport coded

from fastmc import _streams as streams
from fastmc._core import random_words
from fastmc._engines.montecarlo.coins import coins_of
from fastmc._model.literals import clause_count, longest_clause

cdef enum:
    DIGITS = 53
    SPAN = 37  # bits: a term that is lighter than the heaviest by more is picked too often


cdef struct Term:
    uint64_t low  # of the tickets of the terms up to and with this one
    uint64_t high
    long long coins  # fair ones, that must all fall true to make up for being picked too often
    long long start


cdef struct Variable:
    uint64_t values
    uint64_t batch  # for which `values` were drawn
    uint64_t zeros  # This and the next two are its coin.
    uint64_t digits
    uint64_t is_negated


class TermProgram:
    """Stands in for a Program. `terms` are over the problem's support, and none is empty."""

    least_draws = 64
    may_leave_open = False

    def __init__(self, problem, array.array terms, checkpoint):
        coins, everything = coins_of(problem, checkpoint)
        self.problem, self.variables = problem, variables_of(coins, problem.num_vars)
        self.table, self.literals = shuffled(terms)
        checkpoint()
        tickets, exponent = weigh(self.table, self.literals, self.variables)
        if not problem.weights:
            # Each term stands for a whole number of assignments, so nothing is cut off.
            self.total = everything * tickets >> -exponent
            return
        from fastmc._model.real import ONE, Real
        # A coin's chance, its complement and each product are rounded to a double.
        rounding = Real(ONE, 2.0 ** -51 * longest_clause(terms))
        self.total = (everything * tickets * rounding) << exponent


cdef bytearray variables_of(array.array coins, int num_vars):
    cdef bytearray table = bytearray((num_vars + 1LL) * sizeof(Variable))
    cdef const uint64_t* coin
    cdef int i
    for i in range(len(coins) // 3):
        coin = <uint64_t*>coins.data.as_voidptr + 3 * i
        (<Variable*><char*>table)[coin[0] >> 1] = Variable(0, 0, coin[1], coin[2], coin[0] & 1)
    return table


cdef tuple shuffled(array.array terms):
    cdef bytearray table = bytearray(clause_count(terms) * sizeof(Term))
    cdef Term* places = <Term*><char*>table
    cdef array.array literals = new_ints(len(terms))
    cdef const int* flat = terms.data.as_ints
    cdef bytes seed = random_words(streams.PROBE_SEED, streams.TERM_ORDER, 0, 1)
    cdef uint64_t state[4]
    cdef int count = 0, filled = 0, other, at, i
    memcpy(state, <char*>seed, 32)
    for at in range(len(terms)):
        if at == 0 or not flat[at - 1]:
            other = next_word(state) % (count + 1)
            places[count] = places[other]
            places[other].start, count = at, count + 1
    for i in range(count):
        at, places[i].start = places[i].start, filled
        while flat[at]:
            literals.data.as_ints[filled] = coded(flat[at])
            filled, at = filled + 1, at + 1
        filled += 1
    return table, literals


cdef tuple weigh(bytearray table, array.array literals, bytearray variables):
    """Fill the tickets in. Returns their number, and log2 of the chance that one stands for."""
    cdef Term* terms = <Term*><char*>table
    cdef const Variable* variable
    cdef const int* literal
    cdef long long top = -(1LL << 62), gap
    cdef int count = len(table) // sizeof(Term), shift, i
    cdef uint128 tickets = 0
    cdef double chance, light
    for i in range(count):
        literal, chance, terms[i].coins = literals.data.as_ints + terms[i].start, 1, 0
        while literal[0]:
            variable = <Variable*><char*>variables + (literal[0] >> 1)
            light = ldexp(<double>variable.digits, -64)
            if literal[0] & 1 == variable.is_negated:
                chance, terms[i].coins = chance * light, terms[i].coins - <long long>variable.zeros
            elif variable.zeros < 100:
                chance *= 1 - ldexp(light, -<int>variable.zeros)
            chance = frexp(chance, &shift)
            terms[i].coins += shift
            literal += 1
        terms[i].low, top = <uint64_t>ldexp(chance, DIGITS), max(top, terms[i].coins)
    for i in range(count):
        gap = top - terms[i].coins
        tickets += <uint128>terms[i].low << max(SPAN - gap, 0)
        terms[i].low, terms[i].high = <uint64_t>tickets, <uint64_t>(tickets >> 64)
        terms[i].coins = max(gap - SPAN, 0)
    return <object>terms[count - 1].high << 64 | terms[count - 1].low, top - DIGITS - SPAN


cdef inline uint128 tickets_of(const Term* term) noexcept:
    return <uint128>term.high << 64 | term.low


@cython.final
cdef class TermDrawer:
    """Stands in for a Drawer."""

    cdef object checkpoint
    cdef bytearray table
    cdef bytearray own_variables
    cdef array.array literals
    cdef array.array support
    cdef const Term* terms
    cdef Variable* variables
    cdef int num_terms
    cdef int picked[64]
    cdef uint64_t batch
    cdef uint64_t state[4]
    cdef long long next_checkpoint
    cdef readonly long long steps

    def __cinit__(self, program, checkpoint):
        self.checkpoint, self.table, self.literals = checkpoint, program.table, program.literals
        self.own_variables, self.support = program.variables.copy(), program.problem.support()
        self.terms, self.variables = <Term*><char*>self.table, <Variable*><char*>self.own_variables
        self.num_terms = len(self.table) // sizeof(Term)

    def seed(self, bytes words):
        memcpy(self.state, <char*>words, sizeof(self.state))

    def hits(self, long long draws, patience=None):
        """Bit i tells whether draw i is a hit."""
        cdef bytearray found = bytearray()
        cdef uint64_t word
        while draws > 0:
            word, draws = self.next_batch(min(draws, 64)), draws - 64
            found += (<char*>&word)[:8]
        return int.from_bytes(found, "little")

    def copy_hits(self, bytearray rows, array.array names, int wanted, draws):
        """Fill the first lanes of `rows` with hits. Variable v goes to row names[v]."""
        cdef uint64_t* target = <uint64_t*><char*>rows
        cdef uint64_t hits, value
        cdef int filled = 0, variable
        while filled < wanted:
            hits = self.next_batch(64)
            while hits and filled < wanted:
                for variable in self.support.data.as_ints[:len(self.support)]:
                    value = self.values_of(2 * variable) >> lowest_bit(hits) & 1
                    target[<size_t>ROW_WORDS * names.data.as_ints[variable] + (filled >> 6)] |= (
                        value << (filled & 63)
                    )
                hits, filled = hits & hits - 1, filled + 1

    cdef uint64_t next_batch(self, int lanes) except? 0:
        """The lanes that are hits. Their values stay to be read until the next batch."""
        cdef const int* literal
        cdef uint64_t waiting = 0, hits = 0, holds
        cdef int number = 0, lane
        self.batch += 1
        for lane in range(lanes):
            waiting |= <uint64_t>self.pick(lane) << lane
        while waiting:  # Each lane's own term holds, so this ends there at the latest.
            literal, holds = self.literals.data.as_ints + self.terms[number].start, waiting
            while literal[0] and holds:
                holds &= self.values_of(literal[0])
                literal, self.steps = literal + 1, self.steps + 1
            waiting ^= holds
            while holds:
                hits |= holds & -holds if self.picked[lowest_bit(holds)] == number else 0
                holds &= holds - 1
            number += 1
            if self.steps >= self.next_checkpoint:
                self.next_checkpoint = self.steps + 500000
                self.checkpoint()
        return hits

    cdef bint pick(self, int lane) noexcept:
        """Force a random term's literals in a lane. False if its coins make it a miss."""
        cdef const Term* last = self.terms + self.num_terms - 1
        cdef uint128 ticket = tickets_of(last)
        cdef int low = 0, high = self.num_terms - 1, middle
        while ticket >= tickets_of(last):
            ticket = next_word(self.state) >> leading_zeros(last.high)
            ticket = ticket << 64 | next_word(self.state)
        while low < high:
            middle = (low + high) // 2
            if ticket < tickets_of(self.terms + middle):
                high = middle
            else:
                low = middle + 1
            self.steps += 2
        self.picked[lane] = low
        cdef long long coins = self.terms[low].coins
        while coins and next_word(self.state) >> 63:
            coins -= 1
        cdef const int* literal = self.literals.data.as_ints + self.terms[low].start
        cdef Variable* variable
        while literal[0]:
            self.values_of(literal[0])
            variable = self.variables + (literal[0] >> 1)
            variable.values &= ~(1ULL << lane)
            variable.values |= <uint64_t>(~literal[0] & 1) << lane
            literal += 1
        return not coins

    cdef inline uint64_t values_of(self, int literal) noexcept:
        """The lanes in which it is true. A variable is drawn when it is first asked for."""
        cdef Variable* variable = self.variables + (literal >> 1)
        if variable.batch != self.batch:
            variable.batch = self.batch
            variable.values = self.toss(variable.zeros, variable.digits) ^ -variable.is_negated
        return variable.values ^ -<uint64_t>(literal & 1)

    cdef inline uint64_t toss(self, uint64_t zeros, uint64_t digits) noexcept:
        """As in lanes.h."""
        cdef uint64_t holds = 0, tied = ~0ULL, word
        while digits and tied:
            word, self.steps = next_word(self.state), self.steps + 1
            if zeros:
                zeros -= 1
            else:
                holds, digits = holds | (tied & ~word & -(digits >> 63)), digits << 1
            tied &= word
        return holds
