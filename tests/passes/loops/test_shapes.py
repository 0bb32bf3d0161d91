"""Loops that double, walk a grid, go through phases, spend a budget, or never end."""

import pytest

import qir_symbolic
from tests.runs import estimate_of, faults, kernel, real_counts

CLOSED = [
    "for (int w = 1; w <= n; w++) for (int s = 1; s < w; s *= 2) G;",
    "for (int w = 0; w < n; w++) for (int s = w; s > 0; s /= 2) G;",
    "for (int w = k; w < n; w++) for (int s = w; s > 1; s >>= 1) for (int j = 0; j < w; j++) G;",
    "for (int w = n; w > 0; w--) for (int s = 1; s < w; s *= 3) G;",
    "for (int w = 1; w <= n; w++) for (int s = 1; s < min(w, k); s *= 2) for (int j = 0; j < s; j++) G;",
    "for (int r = 0, c = 0; r < n;) { G; if (++c == k) c = 0, r++; }",
    "for (int r = n, c = k; r > 0;) { for (int j = 0; j < c; j++) G; if (--c <= 0) c = k, r--; }",
    "for (int i = 0, c = 2; i < n; i++) { if (c == 1) G; if (++c >= 4) c = 0; }",
    "for (int r = 0, c = 0, z = 0; z < n;) { G; if (++c >= k) { c = 0; if (++r == n) r = 0, z++; } }",
    "int r = 0, c = 0; while (r < n) { if (c < k) G, c++; else c = 0, r++; }",
    "int r = 0, c = 0; while (r < n) { G; c = (c + 1) % k; if (c == 0) r++; }",
    "int x = 0; bool up = true; while (up || x > 0) { G; if (up) up = ++x != n; else x--; }",
    "int x = 0, p = 0; while (p < 2) if (p == 0) { G; if (++x >= n) p = 1, x = 0; } else if (++x >= k) G, p = 2;",
    "int x = 0; while (x < n + k) G, x += x < n ? 1 : 2;",
    "int x = 1, c = 0; while (c < k) { G; if (x < n) x *= 2; else c++; }",
]
WORST = [
    "int a = n, b = k; while (a > 0 && b > 0) { G; if (M) a--; else b--; }",
    "int a = 0, b = 0; do { G; if (M) a++; else b++; } while (a < n && b < k);",
    "int a = 0, b = 0; while (true) { G; if (M) { if (++a == n) break; } else if (++b == k) break; }",
]


def spelled(body):
    return kernel(body.replace("G", "T(q[0])").replace("(M)", "(Measure(q[0]))"))


@pytest.fixture(scope="module")
def counts():
    return dict(zip(CLOSED, real_counts(list(map(spelled, CLOSED)), outcomes=(0,)), strict=True))


@pytest.mark.parametrize("body", CLOSED)
def test_it_closes_and_equals_a_run(body, counts):
    estimate = estimate_of(spelled(body))
    assert estimate.is_closed() and estimate.is_exact()
    assert not faults(estimate, counts[body])


@pytest.mark.parametrize("body", WORST)
def test_two_budgets_last_for_all_but_one_of_their_sum(body):
    estimate = estimate_of(spelled(body))
    assert not estimate.is_exact()
    assert [estimate.evaluate(n=n, k=k)["T"] for n, k in ((1, 1), (7, 1), (5, 9))] == [1, 7, 13]


def test_a_budget_that_a_trip_may_refill_sets_no_limit():
    body = "int a = n, b = k; while (a > 0 && b > 0) { G; if (M) a--, b++; else b--, a++; }"
    with pytest.raises(qir_symbolic.Error, match="depends on a measurement"):
        estimate_of(spelled(body))


@pytest.mark.parametrize(
    "body",
    [
        "int x = 5; while (x != 0) G, x = x > 0 ? -x - 2 : -x + 3;",
        "int x = n; while (x != 0) G, x += x % 3 == 0 ? 1 : 2;",
    ],
)
def test_a_loop_whose_condition_renews_itself_never_ends(body):
    with pytest.raises(qir_symbolic.Error, match="never ends"):
        estimate_of(spelled(body), time_limit=20)


def test_cases_on_parity_become_a_floor():
    estimate = estimate_of(spelled("for (int i = n; i > 1; i--) if (i % 2 == 0) G;"))
    assert "T     = floor(n/2)\n" in estimate.export()


def test_an_empty_part_of_a_grid_does_not_divide_by_its_width():
    body = "for (int r = 0, c = 0; r < k;) { if (c == r + 1) T(0); if ((c += 3) >= k) c = 1, r++; }"
    estimate = estimate_of(kernel(body), assume="k >= 0")
    # Rows after the first start at 1, which is never r + 1, and reach 4 in row 3 once k > 4.
    assert [estimate.evaluate(n=1, k=k)["T"] for k in (0, 1, 4, 5)] == [0, 0, 0, 1]


def test_a_test_that_divides_keeps_its_guard():
    body = (
        "for (int r = 0, c = 0, z = 0; z <= n;) {"
        "  if (z == r + 1) T(0);"
        "  if (++c == n + 1) { c = 0; if (++r > 2 * n) r = k, z++; } }"
    )
    assert estimate_of(kernel(body)).evaluate(n=1, k=3)["T"] == 0  # r is 3 once z is 1
