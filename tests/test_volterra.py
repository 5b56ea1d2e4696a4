"""The volterra kernel against enumeration of each symbol's neighbours."""

import itertools

import numpy as np
import pytest

import turborx as trx
from helpers import complex_normal, random_kernels, volterra_output
from turborx.kernels import volterra

TOLERANCES = {"double": 1e-10, "float": 2e-4, "fixed": 0.1}


def random_case(rng, symbols=11, memory=2, terms=10):
    """Beliefs leave some probability to zero, as those of an idle slot do."""
    return {
        "kernels": random_kernels(rng, memory, terms),
        "points": 0.7 * complex_normal(rng, 3),
        "received": complex_normal(rng, 2, symbols),
        "probability": rng.dirichlet(np.ones(4), (2, symbols))[..., :3],
        "precision": np.array([0.7, 3.0]),
    }


def neighbourhoods(case, frame, symbol):
    """For each sample that sees the symbol: the lag, the sample, the neighbours' joint
    probabilities, and the noiseless sample under each as a function of the symbol."""
    kernels, values = case["kernels"], np.append(case["points"], 0)
    beliefs = np.c_[case["probability"][frame], 1 - case["probability"][frame].sum(1)]
    choices = np.array(list(itertools.product(range(len(values)), repeat=kernels.memory)), int)
    for lag in range(min(kernels.memory + 1, len(beliefs) - symbol)):
        others = [symbol + lag - k for k in range(kernels.memory + 1) if k != lag]
        weights = np.ones(len(choices))
        for column, n in enumerate(others):
            weights *= (beliefs[n] if n >= 0 else values == 0)[choices[:, column]]

        def output(s, lag=lag, kernels=kernels):
            return volterra_output(kernels, np.insert(values[choices], lag, s, axis=1).T)

        yield lag, case["received"][frame, symbol + lag], weights, output


def message_by(cost, case):
    """`cost(symbol's value, its mean, *neighbourhood)` is the expected squared error."""
    message = np.zeros(case["probability"].shape)
    for frame, symbol in np.ndindex(case["received"].shape):
        mean = case["probability"][frame, symbol] @ case["points"]
        for around in neighbourhoods(case, frame, symbol):
            costs = np.array([cost(s, mean, *around) for s in [*case["points"], 0]])
            message[frame, symbol] -= case["precision"][frame] * (costs[:-1] - costs[-1])
    return message


def exact_cost(s, _mean, _lag, sample, weights, output):
    return weights @ abs(sample - output(s)) ** 2


@pytest.mark.parametrize(
    ("symbols", "memory", "terms"), [(11, 2, 10), (19, 3, 44), (2, 3, 9), (5, 0, 2), (7, 5, 64)]
)
def test_the_message_equals_enumeration(symbols, memory, terms, isa, rng):
    case = random_case(rng, symbols, memory, terms)
    wanted = message_by(exact_cost, case)
    for arith, tolerance in TOLERANCES.items():
        out = volterra(**case, arith=arith)
        np.testing.assert_allclose(out.log_likelihood, wanted, atol=tolerance)
        assert out.saturations == {}


def test_the_longest_memory_equals_enumeration(rng):
    case = random_case(rng, 10, 8, 30)
    case |= {"points": case["points"][:1], "probability": case["probability"][..., :1]}
    got = volterra(**case, arith="double").log_likelihood
    np.testing.assert_allclose(got, message_by(exact_cost, case), atol=1e-10)


@pytest.mark.parametrize("form", ["linearised", "simplified"])
def test_the_linearised_message_equals_a_numerical_expansion(form, rng):
    case = random_case(rng, terms=16)
    kernels, simplified = case["kernels"], form == "simplified"

    def cost(s, mean, lag, sample, weights, output):
        kept = {t: h for t, h in kernels.items() if not simplified or len(t) == 2 or str(lag) in t}
        step = 1e-5 * (s - mean)
        before, at, after = (weights @ output(mean + k * step, kernels=kept) for k in (-1, 0, 1))
        total = abs(sample - at - (after - before) / 2e-5) ** 2
        for term, h in kernels.items():
            if len(term) == 4 and term.count(str(lag)) == 1:
                factor = output(1, kernels={term: h})
                square = abs(h) ** 2 if simplified else weights @ abs(factor) ** 2
                total += (square - abs(weights @ factor) ** 2) * abs(s) ** 2
        return total

    got = volterra(**case, form=form, arith="double").log_likelihood
    np.testing.assert_allclose(got, message_by(cost, case), atol=1e-6)


def test_every_form_is_exact_on_a_linear_channel(rng):
    case = random_case(rng) | {"kernels": trx.VolterraKernels({"h0": 0.8j, "h2": 0.5})}
    for form in ("full", "linearised", "simplified"):
        got = volterra(**case, form=form, arith="double").log_likelihood
        np.testing.assert_allclose(got, message_by(exact_cost, case), atol=1e-10)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"kernels": {"h0": 1}}, "kernels must be of type VolterraKernels"),
        ({"probability": np.ones((2, 11, 4))}, "probability has shape"),
        ({"probability": -1}, "probability must not be negative"),
        ({"received": np.full((2, 11), np.nan)}, "received contains NaN"),
        ({"received": np.ones(11)}, "received must have shape"),
        ({"coefficients": np.ones(3)}, "coefficients has shape"),
        ({"form": "linearized"}, "did you mean 'linearised'"),
        ({"points": [9, 1, 1], "arith": "fixed"}, "volterra.moment has too few whole bits"),
    ],
)
def test_bad_input_is_named(change, message, rng):
    with pytest.raises(ValueError, match=message):
        volterra(**random_case(rng) | change)
