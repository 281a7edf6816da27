"""What a schedule lacks and the DNO's CDCM model has: levels, residual and forecasts."""
