"""The ``cointvar screen`` command. It imports the library only when it runs."""

from functools import partial
from typing import Annotated, Any

from cointvar._cli import flags, model_options, sources
from cointvar._errors import require_integer, require_level

_TOP = 20


_option = partial(flags.option, panel="Options")


@sources.with_reading
def screen(
    files: sources.Files = None,
    example: Annotated[
        str | None, _option("NAME", "Use a bundled data set, such as us_money.")
    ] = None,
    variables: sources.Vars = None,
    size: Annotated[int, _option("N", "2 for pairs, or 3 for triples.")] = 2,
    lags: Annotated[int, _option("N", "The number of lags of the VAR in levels.")] = 2,
    deterministic: Annotated[
        str,
        _option("CASE", "none, restricted_constant, constant, restricted_trend or trend."),
    ] = "restricted_constant",
    window: Annotated[
        int | None, _option("N", "Test in rolling windows of N rows, initial lags included.")
    ] = None,
    step: Annotated[int, _option("N", "The number of rows from one window to the next.")] = 1,
    min_nobs: Annotated[int, _option("N", "Leave out subsets with fewer observations.")] = 30,
    adjust: Annotated[
        str,
        _option(
            "NAME",
            "The adjustment for the number of tests: by (Benjamini and Yekutieli) or holm.",
        ),
    ] = "by",
    top: Annotated[
        int | None,
        _option("N", f"Print the N smallest p-values. Default: {_TOP}, or all with --json."),
    ] = None,
    level: Annotated[float, _option("X", "The level at which rejections are counted.")] = 0.05,
    n_jobs: flags.Jobs = -1,
    as_json: flags.Json = False,
    *,
    reading: sources.Reading,
) -> None:
    """Test every pair or triple of series for cointegration, with asymptotic p-values."""
    from cointvar._many.screen import screen as run
    from cointvar._many.screen_summary import ScreenSummary

    require_level(level)
    if top is not None:
        require_integer("--top", top, 1)
    elif not as_json:
        top = _TOP
    data, _, _ = model_options.inputs(files, example, variables, reading=reading)
    settings: dict[str, Any] = {"size": size, "lags": lags, "deterministic": deterministic}
    settings |= {"window": window, "step": step, "min_nobs": min_nobs, "adjust": adjust}
    flags.show(ScreenSummary(run(data, n_jobs=n_jobs, **settings), settings, top, level), as_json)
