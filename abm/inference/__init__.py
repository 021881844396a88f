"""Calibration and forecasts: from observed counts to an ensemble of cities that could have given them."""
