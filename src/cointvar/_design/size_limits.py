"""The largest models that the package takes."""

from cointvar._errors import CointvarError

# By order of integration. The tables of critical values end here.
MAX_VARIABLES = {1: 100, 2: 15}
# Columns of one regression: its triangular factor takes their square in memory.
MAX_REGRESSORS = 2500


def require_size(count: int, what: str, order: int) -> None:
    """Refuse more variables, or exogenous series, than the model of this order takes."""
    if count > MAX_VARIABLES[order]:
        other = f", or the I(1) model (up to {MAX_VARIABLES[1]})" if order == 2 else ""
        raise CointvarError(
            f"{count} {what} are above the limit of {MAX_VARIABLES[order]} for the I({order}) "
            f"model. Use fewer{other}."
        )
