"""The one place where a scenario becomes currents. The solver reads neither its line nor its sources."""

from linefield.currents.prescribed import PrescribedCurrents, prescribed_currents
from linefield.model.scenario import Scenario

Currents = PrescribedCurrents


def currents_of(scenario: Scenario) -> Currents:
    return prescribed_currents(scenario)
