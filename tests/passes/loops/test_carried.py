"""The PHIs and the memory that a loop carries."""

import pytest

from qir_symbolic.errors import Error
from tests.passes.on_ir import analysed, loop, when

GLOBALS = "@g = global i64 5; @h = global i64 70"


def test_a_cell_is_carried_like_a_phi():
    body = loop("%x = load i64, ptr @g; T %x; %y = add nsw i64 %x, %k; store i64 %y, ptr @g")
    analysed(body, GLOBALS).check(lambda n, k: sum(5 + i * k for i in range(n)), "closed")


def test_a_store_late_in_a_trip_is_seen_early_in_the_next():
    body = loop("%x = load i64, ptr @g; T %x; store i64 1, ptr @g")
    analysed(body, GLOBALS).check(lambda n, k: 5 + n - 1)


def test_a_loop_that_never_runs_stores_nothing():
    body = loop("store i64 1, ptr @g", start="%k") + "%x = load i64, ptr @g; T %x"
    analysed(body, GLOBALS).check(lambda n, k: 1 if k < n else 5)


def test_a_step_made_inside_the_loop_is_no_constant():
    body = loop("%s = mul nsw i64 %i, %k; %v.next = add nsw i64 %v, %s", v=0) + "T %v"
    analysed(body).check(lambda n, k: k * sum(range(n)))


def test_a_value_that_is_subtracted_from_is_no_counter():
    body = loop("T %v; %v.next = sub nsw i64 9, %v", v=2)
    analysed(body).check(lambda n, k: sum((2, 7)[i % 2] for i in range(n)))


def test_a_bit_that_is_added_to_wraps():
    body = loop("%v.next = add i1 %v, true" + when("v", "T 1"), type="i1", v="false")
    analysed(body).check(lambda n, k: n // 2)


def test_a_pointer_that_changes_object_is_not_kept_on_the_first():
    body = "%x = load i64, ptr %p; T %x; %p.next = getelementptr i8, ptr @h, i64 0"
    analysed(loop(body, to=3, type="ptr", p="@g"), GLOBALS).check(lambda n, k: 5 + 70 + 70)
    with pytest.raises(Error, match="pointer that moves"):
        analysed(loop(body, type="ptr", p="@g"), GLOBALS)


def test_a_cell_that_only_the_first_trip_leaves_alone_is_carried():
    copy = "%x = load i64, ptr @g; T %x; %y = load i64, ptr @h; store i64 %y, ptr @g"
    body = loop(f"{copy}; store i64 9, ptr @h")
    found = analysed(body, "@g = global i64 5; @h = global i64 5")
    found.check(lambda n, k: sum(5 if i < 2 else 9 for i in range(n)))
