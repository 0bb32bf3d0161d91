"""Steps that only running code can give, over a known number of trips."""

from qir_symbolic.passes.loops.enumeration import enumerated
from qir_symbolic.passes.shared.worst_case import is_unknown
from qir_symbolic.symbolic.functions import apply, divide, floor, log2
from qir_symbolic.symbolic.numeric.evaluate import evaluate
from qir_symbolic.symbolic.proofs.bounds import UP, Bounder
from qir_symbolic.symbolic.proofs.facts import Facts
from qir_symbolic.symbolic.sums.summation import summation
from qir_symbolic.symbolic.terms import fresh, lift
from qir_symbolic.symbolic.unknowns import Cause, unknown

TRIP, N = fresh("i", sign=1), fresh("n", sign=2).poly
MIXED = apply("bitxor", TRIP.poly, TRIP.poly * 3)
VALUES = [i ^ 3 * i for i in range(100)]


def test_the_trips_are_added_and_the_symbols_kept():
    assert enumerated(N * MIXED + 2, TRIP, lift(100), False) == N * sum(VALUES) + 200


def test_a_peak_is_the_largest():
    assert enumerated(N + MIXED, TRIP, lift(100), True) == N + max(VALUES)


def test_what_has_no_whole_value_on_some_trip_is_left():
    assert enumerated(log2(MIXED + 3), TRIP, lift(100), False) is None
    assert enumerated(floor(divide(lift(9), MIXED - 2)), TRIP, lift(100), False) is None
    assert enumerated(apply("bitxor", TRIP.poly, N), TRIP, lift(100), False) is None


def test_code_in_a_symbol_is_not_copied_for_each_trip():
    found = summation(apply("bitxor", TRIP.poly, N), TRIP, lift(40), Facts())
    assert len(found.terms) == 1
    assert evaluate(found, {N.atom: 77}) == sum(i ^ 77 for i in range(40))


def test_code_in_an_unknown_is_bounded_once_for_all_trips():
    drawn = unknown(Cause("a draw"), low=lift(0), high=lift(255))
    found = summation(apply("bitand", TRIP.poly, drawn), TRIP, lift(40), Facts())
    assert len(found.terms) == 1
    assert Bounder(is_unknown, Facts()).bound(found, UP) == lift(40 * 255)
