import csv
import json

import numpy as np
import pytest
from scipy import stats

import turborx as trx
from helpers import FALSE_ALARM, fits_binomial, send

# Published by the AFF3CT team, by file name: the matrix and the decoder's flags.
CURVES = {
    "ccsds128_layered_spa_i50": ("CCSDS_64_128.alist", "--rule sum-product --iterations 50"),
    "eth2048_flooding_spa_i100": (
        "10GBPS-ETHERNET_1723_2048.alist",
        "--rule sum-product --schedule flooding --iterations 100",
    ),
    "wifi648_layered_spa_i20": ("WIFI_540_648.alist", "--rule sum-product --iterations 20"),
    "wimax576_layered_spa_i100": ("WIMAX_288_576.alist", "--rule sum-product --iterations 100"),
    "wimax576_layered_nms0.825_i100": ("WIMAX_288_576.alist", "--factor 0.825 --iterations 100"),
}
REPETITION = trx.LdpcCode([[1, 1, 0], [0, 1, 1]])


def test_the_noise_is_white_circular_and_gaussian():
    link = trx.Awgn()
    seen = link.channel(np.zeros((1000, link.samples)), 0, seed=5)
    parts = seen.samples.view(np.float32) / np.sqrt(seen.noise_var / 2)
    assert stats.kstest(parts.ravel(), "norm").pvalue > FALSE_ALARM
    assert fits_binomial(np.sum(abs(parts) > 4), parts.size, 2 * stats.norm.sf(4))
    for shift, axis in [(1, 0), (1, 1), (2, 1), (16, 1), (32, 1), (64, 1)]:
        assert abs(np.mean(parts * np.roll(parts, shift, axis))) < 4 / np.sqrt(parts.size)


@pytest.mark.parametrize("arith", ["float", "fixed"])
@pytest.mark.parametrize("modulation", ["bpsk", "qpsk"])
def test_a_repetition_code_has_the_uncoded_error_rate(modulation, arith):
    """With QPSK, the fourth slot repeats a bit: its energy is charged, and must be used."""
    link = trx.Awgn(code=REPETITION, modulation=modulation)
    point = trx.simulate(link, 3, arith=arith, frames=60_000, rule="sum-product").points[0]
    assert fits_binomial(point.bit_errors, point.bits, stats.norm.sf(np.sqrt(2 * 10**0.3)))


def test_receiving_bpsk_is_decoding_its_llrs():
    link = trx.Awgn(code="wifi-648-1/2")
    _, seen = send(link, 50, 1.5)
    direct = link.code.decode(4 * seen.samples.real.astype(float) / seen.noise_var, arith="double")
    out = link.receive(seen, arith="double")
    assert (out.bits == direct.bits).all()
    assert (out.iterations == direct.iterations).all()


def test_turbo_rounds_help_a_constellation_that_is_not_gray():
    link = trx.Awgn(code="wifi-648-1/2", modulation="32qam")
    once, often = (trx.simulate(link, 5.5, frames=600, outer=n).points[0] for n in (1, 5))
    assert often.fer_high < once.fer_low


@pytest.mark.parametrize("lowest_fer", [0.05, pytest.param(1e-3, marks=pytest.mark.slow)])
@pytest.mark.parametrize("curve", CURVES)
def test_published_curves_are_matched(curve, lowest_fer, reference_data, cli):
    with (reference_data / "curves" / f"{curve}.csv").open() as file:
        rows = list(csv.DictReader(file))
    rows = rows[: 1 + next(i for i, row in enumerate(rows) if float(row["fer"]) < lowest_fer)]
    matrix, flags = CURVES[curve]
    run = cli(
        *("ber", "awgn", "--code", reference_data / "ldpc" / matrix, *flags.split(), "--json"),
        *(
            "--arith",
            "float",
            "--frame-errors",
            200,
            "--ebn0",
            ",".join(r["ebn0_db"] for r in rows),
        ),
    )
    for row, point in zip(rows, json.loads(run.stdout)["points"], strict=True):
        counts = [(int(x["frame_errors"]), int(x["frames"])) for x in (row, point)]
        chance = stats.fisher_exact([[errors, frames - errors] for errors, frames in counts]).pvalue
        print(curve, row["ebn0_db"], row["fer"], f"{point['fer']:.2e}", f"p={chance:.3f}")
        assert chance > FALSE_ALARM
        # Errors come in bursts, so compare a burst's mean size: about 100 were published.
        burst = float(row["ber"]) / float(row["fer"])
        assert point["ber"] / point["fer"] == pytest.approx(burst, rel=0.25)
