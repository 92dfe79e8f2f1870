"""Proof that the checks can fail: each fault must trip the checks that are named with it."""

from dataclasses import replace
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

from linefield import units
from linefield.engines import point_fields
from linefield.engines.even import mean_square, scan, waves
from linefield.engines.even.source import EvenSource
from linefield.engines.prescribed import currents as prescribed
from linefield.engines.prescribed import dipole_sum, line_integral
from linefield.engines.solved import absorber, basis, excitation, fill, near, potentials, radiation, system
from linefield.ground import base, image, kernels, perfect, sommerfeld, strata
from linefield.model import corona_laws, corona_strength, endless_line, gradients, networks, route, wiring
from linefield.model.line import Conductor, Line, WirePath
from linefield.model.sources import Corona
from linefield.numerics import arrays, quadrature
from linefield.numerics.frequency_band import BandWeights
from linefield.solver import simulation
from linefield.verification.checks import CHECKS
from support.faults import result, scaled, wrap


@pytest.fixture(autouse=True)
def no_wiring_outlives_a_fault():
    wiring.wiring_of.cache_clear()
    yield
    wiring.wiring_of.cache_clear()


def each_conductor(**changes):
    def change(currents):
        return prescribed.PrescribedCurrents(
            tuple(
                replace(w, **{key: new(getattr(w, key)) for key, new in changes.items()}) for w in currents.conductors
            )
        )

    return result(change)


def weights_without_delay(band, frequency_hz):
    true = band.weights(frequency_hz)
    return BandWeights(weights=true.weights, shift=0 * true.shift)


def vertical_e_of_the_charges_alone(kernels_of, soil, offset):
    kernels, u0 = kernels_of(soil, offset)
    return [*kernels[:5], kernels[3] * u0 / soil._lam], u0


def straight_between_neighbours(_, nodes_m, wanted_m):
    weights = np.zeros(nodes_m.shape)
    weights[:, 3] = (wanted_m - nodes_m[:, 2]) / (nodes_m[:, 3] - nodes_m[:, 2])
    weights[:, 2] = 1 - weights[:, 3]
    return weights


def without_the_bundle_factor(bundles_of, section, voltages_kv):
    bundles = bundles_of(section, voltages_kv)
    factors = [1 + (wire.bundle - 1) * wire.radius_m / (wire.bundle_circle_m or 1) for wire in section.wires]
    return bundles._replace(gradient_kv_cm=bundles.gradient_kv_cm / factors)


def at_half_the_sag(usual_section, line):
    usual = usual_section(line)
    return usual.moved_to(usual.places_m + np.outer(line.sags_m, [0, 2 / 3 - 1 / 2]))


# What is wrong: where, how, and the checks that must notice.
FAULTS = {
    "the image's sign": (perfect.mirrored, scaled(1, -1), "closed_form.perfect"),
    "the vertical image's sign": (perfect.mirrored, scaled(2, -1), "mpmath.real_line"),
    "(1 + j) for (1 - j)": (image.image_offset, result(np.conj), "closed_form.image"),
    "half the image's depth": (
        image.image_offset,
        result(lambda d: d / 2),
        "mpmath.straight_line",
        "mpmath.dipole_sum",
    ),
    "an image that never reaches the surface": (
        image.image_offset,
        result(lambda d: d + 0.01),
        "invariant.image_to_perfect",
    ),
    "a modulus for the complex distance": (
        perfect.image_distance,
        lambda f, flat, depth: f(flat, abs(depth)),
        "closed_form.image",
        "invariant.divergence_image",
    ),
    "a dropped jk/r term": (
        base.radial_factor,
        lambda f, k, r: f(0 * k, r),
        "closed_form.none",
        "limit.bessel_k1",
        "limit.hankel",
        "limit.convergence",
        "peer.nec",
    ),
    "a NaN": (base.radial_factor, lambda f, k, r: np.where(abs(r) > 900, np.nan, f(k, r)), "mpmath.straight_line"),
    "an observer off by a millimetre": (
        base.add_circling_field,
        lambda f, field, strength, direction, r: f(field, strength, direction, (r[0] + 1e-3, *r[1:])),
        "invariant.symmetry",
    ),
    "no permittivity": (
        strata.soil_wavenumber,
        lambda f, hz, soil: f(hz, soil._replace(relative_permittivity=1)),
        "mpmath.horizontal_element",
        "limit.exact_ground",
    ),
    "a permittivity counted from 1": (
        strata.soil_wavenumber,
        lambda f, hz, soil: f(hz, soil._replace(relative_permittivity=soil[1] + 1)),
        "invariant.sommerfeld_to_air",
    ),
    "conductivity for resistivity": (
        strata.soil_wavenumber,
        lambda f, hz, soil: f(hz, soil._replace(resistivity_ohm_m=1 / soil[0])),
        "invariant.sommerfeld_to_perfect",
        "peer.empymod",
    ),
    "the wrong time convention": (arrays.phase_factor, lambda f, radians: f(-radians), "limit.biot_savart"),
    "dB for Np": (Line.attenuation_np_m, result(lambda alpha: 8.686 * alpha), "mpmath.straight_line"),
    "a phase of the wrong sign": (Conductor.weight, result(np.conj), "invariant.linearity"),
    "sag without its slope": (
        WirePath.at,
        result(lambda p: p._replace(dz_dt=np.where(p.dy_dt, 0, p.dz_dt))),
        "mpmath.real_line",
    ),
    "variance for standard deviation": (
        Corona.positions_on,
        lambda f, corona, line: f(corona.replace(spread_m=corona.spread_m**0.5), line),
        "invariant.drawn_discharges",
    ),
    "coherent corona": (point_fields.power_sum, lambda f, h: f(h.sum(axis=0, keepdims=True)), "invariant.power_sum"),
    "shunt corona with one wave too strong": (prescribed.launched_a, scaled(1, 2), "mpmath.corona"),
    "current for voltage reflection": (
        prescribed.prescribed_currents,
        each_conductor(end_factor=np.negative),
        "mpmath.real_line",
    ),
    "v for 1/v": (prescribed.prescribed_currents, each_conductor(slowness=np.reciprocal), "scan.image"),
    "a sum that does not fade": (
        line_integral.sums_beyond,
        lambda f, terms, decay: f(terms, decay**0),
        "mpmath.corona",
    ),
    "a dropped TM term": (
        kernels.magnetic_spectra,
        scaled(1, 0),
        "mpmath.horizontal_element",
        "invariant.divergence_sommerfeld",
    ),
    "a perfect mirror for vertical current": (kernels.magnetic_spectra, scaled(3, 0), "mpmath.vertical_element"),
    "no earth return": (base.add_soil_field, lambda *_: None, "limit.carson"),
    "the wrong branch of a root": (strata.Strata.plane_waves, result(lambda w: w._replace(te=-w.te)), "limit.carson"),
    "a dropped lateral wave": (sommerfeld.lateral_wave, result(lambda wave: 0 * wave), "mpmath.horizontal_element"),
    "a shifted interpolation": (
        quadrature.chebyshev_polynomials,
        lambda f, points, *rest: f(1.002 * points, *rest),
        "scan.sommerfeld",
        "even.scan",
    ),
    "attenuation as a power ratio": (simulation.attenuation_db, result(lambda db: db / 2), "scan.image"),
    "peak for RMS": (units.to_dbua_m, result(lambda db: db + 3.01), "scan.image"),
    "layers of half their thickness": (
        strata.through_layer,
        lambda f, below, own, echo: f(below, own, np.sqrt(echo)),
        "layers.mpmath",
        "layers.empymod",
        "even.mpmath",
    ),
    "a loss at every boundary": (strata.through_layer, result(lambda value: 1.01 * value), "layers.equal"),
    "no scalar potential of the soil": (
        kernels.potential_spectra,
        scaled(2, 0),
        "solved.infinite_wire",
        "solved.electrode",
    ),
    "a mixed potential of the wrong sign": (kernels.potential_spectra, scaled(3, -1), "solved.curl"),
    "no resistance in the wires": (
        fill.internal_impedance,
        result(lambda z: 0 * z),
        "solved.line_theory",
        "even.mpmath",
        "even.modal",
    ),
    "a point contact with the soil": (potentials.spread, result(lambda factor: factor**0), "solved.electrode"),
    "no care for near elements": (near.near_pairs, lambda *_: None, "solved.nec", "solved.mesh", "routes.dense"),
    "a gap moved by 3 % of its run": (
        excitation._gap_voltages,
        lambda f, basis, run, share: f(basis, run, share + 0.03),
        "solved.reciprocity",
    ),
    "a discharge that enters twice": (excitation._injected_charges, result(lambda q: 2 * q), "solved.injection"),
    "E without the charges": (
        radiation.element_fields,
        result(lambda e: np.concatenate([e[:6], np.zeros_like(e[6:])])),
        "solved.power",
    ),
    "a matrix interpolated with no delay": (
        system.System.at,
        lambda f, own, band, hz: f(own, SimpleNamespace(weights=partial(weights_without_delay, band)), hz),
        "solved.scan",
    ),
    "a scan with no delay at all": (
        BandWeights.delayed,
        lambda f, weights, delay: f(weights, 0 * delay),
        "solved.scan",
    ),
    "a line that ends after all": (
        absorber.damping_np_m,
        result(lambda damping: 0 * damping),
        "solved.continues",
        "solved.continues_with_towers",
    ),
    "an absorber that starts at once": (
        absorber.damping_np_m,
        result(lambda damping: 30 * damping.max() * (damping > 0)),
        "solved.continues_with_towers",
    ),
    "tangents that are not turned with their span": (
        basis.Samples.placed,
        lambda f, samples, frame: f(samples, frame)._replace(tangents=samples.tangents),
        "routes.turned",
    ),
    "arms square to the next span at a bend": (
        route.Route.bearing_at,
        lambda f, own, chainage_m: f(own, chainage_m + 1),
        "routes.dense",
    ),
    "the same sag in every span": (
        wiring.usual_sags_m,
        lambda f, line, spans_m: f(line, 0 * spans_m + line.span_m),
        "routes.straight",
    ),
    "a filter the wrong way round": (
        networks.chain_matrix,
        lambda f, ladder, hz: f(ladder and ladder[::-1], hz),
        "routes.thevenin",
    ),
    "the dipole's current at its edge": (
        dipole_sum.elements,
        result(lambda e: (e[0] - e[1] / 2, e[1])),
        "dipole_sum.order",
    ),
    "corona that does not radiate": (
        mean_square._first_panels,
        result(lambda edges: tuple(side[edges[0] >= 0] for side in edges)),
        "even.mpmath",
        "even.placed",
    ),
    "a soil's vertical E without the mixed potential": (
        waves._Soil._kernels,
        vertical_e_of_the_charges_alone,
        "even.mpmath",
    ),
    "a bundle with the resistance of one subconductor": (
        fill.internal_impedance,
        lambda f, wire, hz: wire.bundle * f(wire, hz),
        "even.mpmath",
        "even.modal",
    ),
    "a peak value for the excitation function": (
        EvenSource.strongest_squared,
        result(lambda squared: 2 * squared),
        "even.mpmath",
        "even.modal",
        "even.placed",
    ),
    "straight lines between the offsets of a scan": (scan._lagrange_weights, straight_between_neighbours, "even.scan"),
    "a gradient without the bundle's factor": (
        gradients.bundles_of,
        without_the_bundle_factor,
        "corona.gradients",
        "corona.green_book",
        "corona.laws",
    ),
    "half the spacing for the radius of every bundle": (
        Conductor.bundle_circle_m,
        lambda _, wire: (wire.bundle_spacing_m or 0) / 2,
        "corona.gradients",
        "corona.laws",
        "even.mpmath",
    ),
    "a mean height at half the sag": (endless_line.usual_section, at_half_the_sag, "corona.laws"),
    "a law's level taken half a metre farther out": (
        corona_strength.strength_by,
        result(lambda own: replace(own, anchor=own.anchor._replace(point_m=np.add(own.anchor.point_m, [0.5, 0])))),
        "corona.green_book",
        "corona.laws",
    ),
    "the strongest phase alone, however small its lead": (
        corona_laws.by_the_rule_of_phases,
        lambda _, power: power.max(axis=-1),
        "corona.laws",
    ),
    "heavy rain without the number of subconductors": (
        corona_laws.heavy_rain_excitation_db,
        lambda f, bundles: f(bundles._replace(subconductors=1)),
        "corona.laws",
    ),
}


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    ("title", "name"), [(title, name) for title, (_, _, *names) in FAULTS.items() for name in names]
)
def test_fault_trips_its_check(monkeypatch, title, name):
    wrap(monkeypatch, *FAULTS[title][:2])
    outcome = next(check for check in CHECKS if check.name == name).run()
    assert not outcome.passed
    assert outcome.failure is None, "the check must measure the fault, and not merely crash on it"


def test_every_check_of_the_solver_has_a_fault():
    tripped = {name for _, _, *names in FAULTS.values() for name in names}
    assert {check.name for check in CHECKS if check.runs_solver} <= tripped


def test_only_checks_that_run_the_solver_count_as_its_checks(monkeypatch):
    wrap(monkeypatch, units.wavenumber, lambda *_: 1 / 0)
    assert [check.name for check in CHECKS if check.run().passed == check.runs_solver] == []
