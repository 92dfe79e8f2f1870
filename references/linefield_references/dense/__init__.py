"""Wires over soil by a plain, dense and slow method of moments.

`scenario.solve` takes a scenario as a dictionary. `moments.currents` and `fields.fields` take any list of wires.
Time goes as exp(+jωt), z points up from the ground, and all values are RMS and in SI units.
"""
