"""The longest horizons whose results still fit in memory once they are printed."""

from cointvar._dynamics.simulation import require_length

# A printed number, and a printed row of a forecast, take the memory of this many floats.
_NUMBER, _ROW = 16, 250


def require_forecast_steps(steps: object, p: int) -> int:
    """Check the number of periods to forecast for `p` variables."""
    return require_length("steps", steps, 1, 5 * p * p + _ROW * p)


def require_horizon(steps: object, least: int, p: int) -> int:
    """Check the longest horizon of the responses of `p` variables to `p` shocks."""
    return require_length("steps", steps, least, _NUMBER * p * p + _ROW * p)
