"""Files of supports: tables, GeoJSON and KML."""
