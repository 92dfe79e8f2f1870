"""One folder for each kind of currents. Each turns a scenario and a ground into fields at points."""
