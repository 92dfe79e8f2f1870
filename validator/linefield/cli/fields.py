"""The commands simulate and extrapolate."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import linefield
from linefield.cli import options
from linefield.cli.console import check_targets, deliver, progress_bar, warn
from linefield.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from linefield.api.fields import Field
    from linefield.model.scenario import Scenario

_PLOT_FORMATS = ("png", "svg", "pdf")


def _image_format(option: str, target: str | None) -> str:
    image_format = "svg" if target in (None, "-") else Path(str(target)).suffix.lower().lstrip(".")
    if image_format not in _PLOT_FORMATS:
        raise InputError(f"{option} {target}: the name must end in .{', .'.join(_PLOT_FORMATS)}")
    return image_format


def simulate(
    scenario: Annotated[Path, typer.Argument(help="A scenario file (TOML).")],
    csv: options.Csv = None,
    plot: Annotated[str | None, typer.Option(metavar="FILE", help="Draw the field, as .png, .svg or .pdf.")] = None,
    currents: Annotated[str | None, typer.Option(metavar="FILE", help="Solved currents on every wire, as CSV.")] = None,
    impedance: Annotated[str | None, typer.Option(metavar="FILE", help="The input impedance, as CSV.")] = None,
    plot_currents: Annotated[str | None, typer.Option(metavar="FILE", help="Draw both of these.")] = None,
    plot_sources: Annotated[str | None, typer.Option(metavar="FILE", help="Draw which source dominates where.")] = None,
    gradients: Annotated[str | None, typer.Option(metavar="FILE", help="The surface gradients, as CSV.")] = None,
    corona_levels: Annotated[
        str | None, typer.Option(metavar="FILE", help="Corona by each published method, as CSV.")
    ] = None,
    nec: Annotated[str | None, typer.Option(metavar="FILE", help="The wires, as a deck for NEC-2.")] = None,
    method: Annotated[
        str | None, typer.Option(help="integral (the default), or dipole_sum for the paper's 0.1 m sum.")
    ] = None,
) -> None:
    """Compute the field of a scenario."""
    from linefield.api.fields import simulate_quietly
    from linefield.engines.kept import Solutions
    from linefield.formats.scenario_files import named_files
    from linefield.report.descriptions import ground_in_words, route_in_words
    from linefield.report.printing import csv_text
    from linefield.solver.engine_choice import traits_of

    of_the_field = csv, plot, currents, impedance, plot_currents, plot_sources, gradients, corona_levels
    check_targets(*of_the_field, nec)
    plots = {"--plot": plot, "--plot-currents": plot_currents, "--plot-sources": plot_sources}
    formats = {option: _image_format(option, target) for option, target in plots.items()}
    case = linefield.load_scenario(scenario)
    traits = traits_of(case.line)
    lacks_currents = bool(currents or plot_currents) and not traits.gives_wire_currents
    lacks_impedance = bool(impedance) and not traits.gives_input_impedance
    if lacks_currents or lacks_impedance:
        raise InputError(f'{scenario}: --currents, --impedance and --plot-currents need currents = "solved"')
    if (gradients or corona_levels) and not any(source.voltages_kv for source in case.even_sources):
        raise InputError(f"{scenario}: --gradients and --corona-levels need a corona source with voltages_kv")
    if method:
        case = case.replace(solver=dict(case.solver) | {"method": method.replace("-", "_")})
    inputs = [scenario, *named_files(case)]
    deck = _nec_deck(case) if nec else ""
    if nec and not any(of_the_field):
        deliver([(nec, lambda: deck)], inputs)
        return
    with progress_bar("Simulating") as progress:
        field = simulate_quietly(case, progress, Solutions.of_currents())
    if case.line.supports:  # So that a file that was misunderstood shows at once.
        warn([f"The line is {case.line.length_m:,.0f} m long: {route_in_words(case.line)}."], "note")
    warn([f"Simulated over {ground_in_words(case.ground)}."], "note")
    warn(field.notes, "note")
    warn(field.warnings)

    def picture(figure: "Figure", image_format: str) -> bytes:
        from linefield.report.figures.plotting import render

        return render(figure, image_format)

    outputs: list[tuple[str | None, Callable[[], str | bytes]]] = [
        (csv, lambda: csv_text(field.to_frame())),
        (plot, lambda: picture(field.plot(), formats["--plot"])),
        (currents, lambda: csv_text(field.wire_currents())),
        (impedance, lambda: csv_text(field.input_impedance())),
        (plot_currents, lambda: picture(field.plot_currents(), formats["--plot-currents"])),
        (plot_sources, lambda: picture(field.plot_sources(), formats["--plot-sources"])),
        (gradients, lambda: csv_text(field.gradients())),
        (corona_levels, lambda: csv_text(field.corona_levels())),
        (nec, lambda: deck),
    ]
    deliver(outputs, inputs)
    if not any(target for target, _ in outputs):
        _print_corona(field)
        _print_field(field)


def _nec_deck(scenario: "Scenario") -> str:
    from linefield.report.nec_deck import nec_deck
    from linefield.wording import worded

    deck = nec_deck(scenario)
    warn(worded(deck.findings), "note")
    return deck.text


def _print_corona(field: "Field") -> None:
    from linefield.report.terminal import print_frame

    if not any(estimate.methods for estimate in field.estimates):
        return
    titles = {"source": "Source", "name": "Conductor", "voltage_kv": "Voltage (kV)"}
    titles |= {"gradient_kv_cm": "Gradient (kV/cm)", "onset_kv_cm": "Onset (kV/cm)", "ratio_to_onset": "Ratio"}
    print_frame(field.gradients().round(2), titles)
    print()


def _print_field(field: "Field") -> None:
    import numpy as np

    from linefield.report.terminal import print_frame
    from linefield.solver.engine_choice import traits_of

    scenario = field.scenario
    titles = {"resistivity_ohm_m": "Soil (Ωm)", "frequency_hz": "Frequency"}
    if not scenario.line.supports:
        places = {"distance_m": "x (m)", "along_m": "y (m)"}
    elif scenario.observers.points_m:
        places = {"x_m": "x (m)", "y_m": "y (m)"}
    else:
        places = {"distance_m": "Offset (m)", "along_m": "Along (m)"}
    places["height_m"] = "z (m)"
    is_one_profile = not np.ptp(field.points_m[:, 1:], axis=0).any()
    if is_one_profile:
        across = next(iter(places))
        places = {across: places[across]}
    titles |= places
    titles["h_dbua_m"] = "H (dBµA/m)"
    if traits_of(scenario.line).gives_electric_field:
        titles["e_dbuv_m"] = "E (dBµV/m)"
    titles |= {f"h{axis}_dbua_m": f"H{axis}" for axis in "xyz"}
    titles["attenuation_db"] = "Attenuation (dB)"
    titles |= {f"h_{name}_dbua_m": f"H of {name}" for name in field.shares_a_m or ()}
    print_frame(field.to_frame(), titles)


def extrapolate(
    from_m: Annotated[float, typer.Option("--from", metavar="M", help="The horizontal distance of the measurement.")],
    to_m: Annotated[float, typer.Option("--to", metavar="M", help="The horizontal distance to move it to.")],
    level: Annotated[float | None, typer.Option(help="One level; needs --unit and --frequency.")] = None,
    frequency: Annotated[str | None, typer.Option(help="In Hz, or with its unit: 500kHz.")] = None,
    spectrum: Annotated[
        Path | None, typer.Option(metavar="FILE", help="An export or a table, in place of --level.")
    ] = None,
    scenario: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The site; by default the paper's line.")
    ] = None,
    rule: options.Rule = None,
    rules: options.Rules = None,
    csv: options.Csv = None,
    unit: options.Unit = None,
    frequency_unit: options.FrequencyUnit = None,
    distance_unit: options.DistanceUnit = None,
    decimal: options.Decimal = None,
    sheet: options.Sheet = None,
    trace: options.TraceNumber = None,
    detector: options.Detector = None,
    select: options.Select = None,
    split_by: options.SplitBy = None,
    repeats: options.Repeats = None,
    column: options.Column = None,
    skip_line: options.SkipLine = None,
) -> None:
    """Move a level or a spectrum to another distance, by each rule and by the model."""
    from linefield.report.printing import csv_text
    from linefield.report.terminal import print_frame

    source = spectrum if level is None else level
    if source is None or (spectrum and (level is not None or frequency)):
        raise InputError("give either --level with --frequency and --unit, or --spectrum")
    stated = options.file_keys(locals())
    frequency_hz = _hertz(frequency, frequency_unit or "Hz") if frequency else None
    result = linefield.extrapolate(
        source,
        from_m=from_m,
        to_m=to_m,
        frequency_hz=frequency_hz,
        scenario=scenario,
        rules=rules or (),
        rule=rule,
        **stated,
    )
    warn(result.notes, "note")
    deliver([(csv, lambda: csv_text(result.table))], [path for path in (spectrum, scenario, *(rules or ())) if path])
    if csv is None:
        status = result.table["checked"].where(result.table["level"].notna(), "outside the rule's range")
        titles = {
            "frequency_hz": "Frequency",
            "method": "Method",
            "attenuation_db": "Fall (dB)",
            "level": f"At {to_m:g} m",
            "unit": "Unit",
            "distance_kind": "Distance",
            "checked": "Status",
        }
        print_frame(result.table.assign(checked=status), titles)


def _hertz(text: str, default_unit: str) -> float:
    from linefield.formats.numbers import is_ambiguous, to_number
    from linefield.formats.quantities import hertz_per_unit

    number, unit, _ = re.split(r"\s*([kmg]?hz|)$", text.strip(), maxsplit=1, flags=re.IGNORECASE)
    value = to_number(number)
    scale = hertz_per_unit(unit or default_unit)
    if value is None or scale is None or ("," in number and is_ambiguous(number)):
        raise InputError(f"--frequency {text}: write it like 500000, 500kHz or 0.5MHz")
    return round(value * scale, 6)
