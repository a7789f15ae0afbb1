"""Beside a thread that changes flint's and mpmath's settings, a call gives the right digits or says why not."""

import itertools
import sys
import threading
from contextlib import contextmanager

import mpmath
import pytest
from flint import arb, ctx

import sphexact as sx
from sphexact.arithmetic.ball import midpoint
from sphexact.arithmetic.precision import Evaluator
from sphexact.arithmetic.setting import ball_cache, working_precision
from sphexact.validation.quantities.registry import QUANTITIES

pytestmark = pytest.mark.filterwarnings("ignore::sphexact.ApproximationWarning")

D = sx.Design(N1=41, N2=20, p1=5, p2=5)
ARGUMENTS = {"x": "1.5", "q": "0.05", "s": 3, "k": 2, "j": 1, "l": 2, "v": "0.7", "c": "0.3", "t": 1, "h": 1, "z": 2}
VARIANCES = ["1.1"] + [1] * 9
ROWS = [[12, 15, 14], [9, 11, 15], [14, 13, 19], [10, 14, 12], [13, 18, 21], [8, 9, 9], [11, 16, None]]
# A run that is this many times as long as an undisturbed one, counted in Python's calls, is a stall.
STALL = 50


def member_call(quantity, **inputs):
    """Makes a new object, and gives a function that calls it."""
    given = {name: ARGUMENTS[name] for name in quantity.inputs if name in ARGUMENTS} | inputs
    if quantity.member == "cgf":
        given["derivative"] = given.pop("s")
    if quantity.owner is sx.sample_size:
        return lambda: sx.sample_size([9, 1], "0.8").N
    if not quantity.has_design:
        return lambda: quantity.owner(**given, digits=8, certify=True)
    further = [VARIANCES] if quantity.is_power else ["box-f"] if "method" in quantity.inputs else []
    owner = quantity.owner(D, *further, digits=8, certify=True)

    def call():
        found = getattr(owner, quantity.member)
        return found(**given) if callable(found) else found

    return call


def many_points():
    exact = sx.Exact(D, digits=8)
    return lambda: exact.sf([k / 16 for k in range(50)])


def other_hypothesis():
    edgeworth = sx.Edgeworth(sx.EqualCovariances(sizes=(20, 15), columns=3), digits=6)
    return edgeworth.max_error


def data_call():
    kept = []

    def call():
        kept.append(kept[0] if kept else sx.sphericity_test(ROWS, digits=8))
        return kept[0].statistic, kept[0].pvalue, kept[0].approximations, kept[0].mean, kept[0].covariance

    return call


def makers():
    """The parts of one member's result, such as a bound's v and c, are printed together."""
    for quantity in {(q.owner, q.member): q for q in reversed(QUANTITIES.values())}.values():
        yield pytest.param(lambda q=quantity: member_call(q), id=quantity.name)
        if "continuous" in quantity.inputs:
            yield pytest.param(lambda q=quantity: member_call(q, continuous=True), id=f"{quantity.name}-continuous")
    yield from (pytest.param(maker, id=maker.__name__) for maker in (many_points, other_hypothesis, data_call))


@pytest.fixture(autouse=True)
def settings_restored():
    before = ctx.prec, ctx.cap, mpmath.mp.prec, sys.getswitchinterval()
    yield
    ctx.prec, ctx.cap, mpmath.mp.prec, interval = before
    sys.setswitchinterval(interval)


@contextmanager
def meddler(**choices):
    """A thread that sets `cap`, `prec` and `dps` to each of their values in turn."""

    def meddle():
        for turn in itertools.count():
            for name, values in choices.items():
                setattr(mpmath.mp if name == "dps" else ctx, name, values[turn % len(values)])
            started.set()
            if stop.wait(0.0005):
                return

    started, stop = threading.Event(), threading.Event()
    thread = threading.Thread(target=meddle)
    sys.setswitchinterval(0.0002)
    thread.start()
    started.wait()
    try:
        yield
    finally:
        stop.set()
        thread.join()


@contextmanager
def counted(at_call=lambda count: None):
    """Counts the calls of Python functions, and tells `at_call` of each."""

    def profile(frame, event, argument):
        if event == "call":
            count[0] += 1
            at_call(count[0])

    count = [0]
    sys.setprofile(profile)
    try:
        yield count
    finally:
        sys.setprofile(None)


def at_most(limit):
    def watch(count):
        if count > limit:
            pytest.fail("the call stalled")

    return watch


@pytest.mark.parametrize("make", list(makers()))
@pytest.mark.slow
def test_every_quantity(make):
    with counted() as calls:
        expected = str(make()())
    with meddler(cap=[3, 1, 40], dps=[2, 50]):
        assert str(make()()) == expected

    call = make()
    with meddler(cap=[3, 1], prec=[2, 53, 11, 900, 24], dps=[2, 50]), counted(at_most(STALL * calls[0] + 10_000)):
        try:
            assert str(call()) == expected
        except sx.PrecisionError as error:
            assert "thread changed flint.ctx.prec" in str(error)
    assert str(call()) == expected


@pytest.mark.parametrize(
    "name", ["exact.isf", "edgeworth.max_error", "bounds.U3", "bounds.bound2", "bounds.fourier", "bounds.B"]
)
@pytest.mark.parametrize("share", [0.3, 0.7])
@pytest.mark.slow
def test_one_change_costs_one_more_run_and_is_kept(name, share):
    def change_once(count):
        at_most(3 * calls[0])(count)
        if count == int(share * calls[0]):
            ctx.prec = 7

    member_call(QUANTITIES[name])()
    with counted() as calls:
        expected = str(member_call(QUANTITIES[name])())
    with counted(change_once):
        assert str(member_call(QUANTITIES[name])()) == expected
    assert ctx.prec == 7


def test_a_failure_after_an_unnoticed_change_is_tried_again_without_its_caches():
    def algorithm(ar):
        return [midpoint(ar.memo("a ball", lambda: values.pop(0)))]

    values, evaluator = [arb.nan(), arb(1)], Evaluator(5, True)
    with meddler():
        assert evaluator.enclosed(algorithm) == [1] and not values


def test_a_disturbed_run_is_not_remembered_by_a_cache():
    @ball_cache(4)
    def third():
        with ctx.workprec(next(precisions)):
            return arb(1) / 3

    precisions = iter([5, 100])
    with pytest.raises(sx.PrecisionError, match="thread"), working_precision(100):
        assert third() is third()
        ctx.prec = 5
    assert third().rel_accuracy_bits() > 90


def test_the_maximum_error_does_not_depend_on_the_length_of_series():
    with meddler(cap=[3]):
        assert str(sx.Edgeworth(D, digits=8, certify=True).max_error().value) == "0.00049713097"
