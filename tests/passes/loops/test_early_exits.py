"""Loops that a measurement may end."""

import pytest

from qir_symbolic.errors import Error
from tests.passes.on_ir import MEASURE, analysed, leave, loop, when

BREAK = f"; %m = {MEASURE}" + leave("m")


def retry(body):
    return f"br label %again; again:; {body}; %m = {MEASURE}; br i1 %m, label %out, label %again; out:;"


def test_the_longest_run_is_counted():
    analysed(loop("T 1" + BREAK + "T 10")).check(lambda n, k: 11 * n, "bound")


def test_a_dear_exit_is_paired_with_the_trips_that_can_precede_it():
    body = loop(f"T 1; %m = {MEASURE}" + leave("m", "dear") + "T 10")
    found = analysed(body + "br label %out; dear:; T 100; br label %out; out:")
    found.check(lambda n, k: 11 * (n - 1) + 101, "bound")


def test_an_exit_that_is_dearest_on_the_first_trip():
    cost = (
        "%left = sub nsw i64 %n, %i; %x = mul nsw i64 %left, 50; %y = select i1 %m, i64 %x, i64 1"
    )
    found = analysed(loop(f"%m = {MEASURE}; {cost}; T %y" + leave("m")))
    found.bounds(lambda n, k: 50 * n)


def test_trips_that_give_gates_back_may_not_happen():
    assert analysed("T 100" + loop(BREAK + "T -1")).at(n=6) == 100


def test_trips_that_give_gates_back_make_a_bound():
    assert analysed("T 100" + loop(BREAK + "T -1")).kind == "bound"


@pytest.mark.parametrize("after", ["T %i", "%x = sub nsw i64 %n, %i; T %x"])
def test_the_counter_may_leave_with_any_value(after):
    analysed(loop(BREAK) + after).check(lambda n, k: n, "bound")


def test_a_retry_with_no_limit_is_refused():
    with pytest.raises(Error, match="no limit is known") as raised:
        analysed(retry("T 1"))
    assert "Q_MAX_ITERATIONS" in raised.value.remedy


def test_a_retry_that_costs_nothing_needs_no_limit():
    assert analysed(retry("") + "T %n").at(n=7) == 7


def test_a_limit_that_is_not_this_loops_own_is_not_used():
    with pytest.raises(Error, match="no limit is known"):
        analysed("call void @qadf_max_iterations(i64 3);" + retry("T 1"))


def failing(c):
    return f"; br i1 %{c}, label %fail, label %fine; fail:; call void @abort(); unreachable; fine:;"


def counted_retry(check):
    """`for (i = 0; i >= 0; i++) { T; check; if (Measure()) break; }`"""
    body = loop(f"T 1; %late = icmp sge i64 %i, %n; {check}" + BREAK, to="0", test="sge")
    return analysed(body, library="declare void @abort()")


def test_a_check_on_the_attempts_is_a_limit():
    # The last attempt that passes is the nth, and the T before the check is charged once more.
    counted_retry(failing("late")).check(lambda n, k: n + 1, "bound")


@pytest.mark.parametrize("made", [MEASURE, "icmp sge i64 %k, 3"])
def test_a_check_that_may_be_skipped_is_no_limit(made):
    with pytest.raises(Error, match="no limit is known"):
        counted_retry(f"%made = {made}" + when("made", failing("late")))
