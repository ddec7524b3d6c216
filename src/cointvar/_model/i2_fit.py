"""A fitted I(2) model, and its nominal-to-real transformation."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from cointvar._display.document import Document, Paragraph
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._errors import CointvarError, listing
from cointvar._fitting import i2_forms
from cointvar._fitting.i2_forms import Representation
from cointvar._fitting.solve import with_restrictions
from cointvar._fitting.translation import Translation
from cointvar._hypotheses import comparison
from cointvar._hypotheses.variables import variables
from cointvar._inference.bootstrap import Resample, Resampling
from cointvar._inference.results import HypothesisTest
from cointvar._model.fit import Fit
from cointvar._restrictions import loadings
from cointvar._restrictions.statements import written


@dataclass(frozen=True, eq=False, repr=False)
class I2Fit(Fit):
    """A fitted I(2) model, as returned by `CVAR.fit` when it is given `s`.

    It has everything that a `Fit` has, and also the matrices of the I(2) model: `beta1`, `tau`,
    `tau_perp`, `delta`, `zeta`, `alpha1` and `alpha2`. There are p variables, r stationary
    relations, s I(1) trends and s2 I(2) trends. X* has q rows: the variables, the exogenous
    series and the restricted terms. The model is::

        d2X[t] = pi X*[t-1] - gamma dX*[t-1] + short_run (lagged d2X) + phi D[t] + e[t]
               = alpha (beta' X*[t-1] + delta' dX*[t-1]) + zeta tau' dX*[t-1] + ...
    """

    @property
    def s(self) -> int:
        """The number of I(1) trends."""
        return self._estimates.beta1.shape[1]

    @property
    def s2(self) -> int:
        """The number of I(2) trends, p - r - s."""
        return len(self._names) - self.r - self.s

    @property
    def gamma(self) -> pd.DataFrame:
        """The (p, q) matrix ``-(alpha delta' + zeta tau')``, which multiplies ``-dX*[t-1]``."""
        return self._matrix("gamma")

    @property
    def phi(self) -> pd.DataFrame:
        """The coefficients of the unrestricted terms, regressors and exogenous differences."""
        phi, spec = super().phi, self._estimates.design.spec
        # A shift's lagged difference is one of its impulses, which offsets its column of gamma.
        for row in spec.shifts:
            phi[f"impulse_{spec.date(row + 1)}"] += self.gamma[f"shift_{spec.date(row)}"]
        return phi

    @property
    def beta1(self) -> pd.DataFrame:
        """The I(1) combinations, (q, s); orthogonal to `beta` unless restrictions prevent it."""
        return self._matrix("beta1")

    @property
    def tau(self) -> pd.DataFrame:
        """``(beta : beta1)``, all the combinations free of I(2) trends: (q, r + s)."""
        return self._matrix("tau")

    @property
    def tau_perp(self) -> pd.DataFrame:
        """The loadings of the I(2) trends: (p, s2)."""
        return self._matrix("tau_perp")

    @property
    def alpha1(self) -> pd.DataFrame:
        """The weights of the shocks in the I(1) trends: (p, s).

        It is orthogonal to `alpha` unless restrictions prevent that.
        """
        return self._matrix("alpha1")

    @property
    def alpha2(self) -> pd.DataFrame:
        """The shocks' weights in the I(2) trends, orthogonal to `alpha` and `alpha1`: (p, s2)."""
        return self._matrix("alpha2")

    @property
    def delta(self) -> pd.DataFrame:
        """The coefficients of dX* in the stationary relations, orthogonal to `tau`: (q, r)."""
        return self._matrix("delta")

    @property
    def zeta(self) -> pd.DataFrame:
        """The adjustment to ``tau' dX*``: (p, r + s)."""
        return self._matrix("zeta")

    @property
    def translation(self) -> Translation:
        """The restrictions on the loadings `tau_perp`, as restrictions on `tau`."""
        if not self._solved.fitted.hypothesis.loaded:
            raise CointvarError(
                "This fit has no restrictions on tau_perp to translate. Give some, as in "
                "restrict='tau_perp[:, 1] = (1, 1, 0)'."
            )
        return Translation(self._estimates.design.spec, loadings.translate(self._solved.fitted))

    def representation(
        self,
        form: Literal["triangular", "orthogonal", "delta", "tau", "boswijk_paruolo"] = "triangular",
        *,
        c: object = None,
        d: object = None,
    ) -> Representation:
        """Write the fitted model in a form of Doornik (2017), or of Boswijk and Paruolo (2017).

        Parameters
        ----------
        form : {"triangular", "orthogonal", "delta", "tau", "boswijk_paruolo"}, default "triangular"
            The parametrisation. ``"triangular"`` is identified as in Doornik's section 2.5, and
            ``"orthogonal"`` is the triangular form with orthogonal matrices A and B. Only
            ``"boswijk_paruolo"`` has standard errors.
        c, d : sequence of str or array, optional
            The normalisations ``c' tau = I`` and ``d' rho = I`` of ``"boswijk_paruolo"``. `c` names
            r + s variables or is a (p, r + s) matrix, and `d` names r of those or is an (r + s, r)
            matrix. By default the variables with the largest weights are chosen.

        Returns
        -------
        Representation
            The matrices of that form. All forms imply the same `pi` and `gamma`.
        """
        return i2_forms.in_form(self._solved, form, self.notes, c, d)

    def nominal_to_real(
        self,
        nominal: Sequence[str],
        deflator: str | None = None,
        *,
        bootstrap: int = 0,
        resample: Resample = "iid",
        seed: int = 0,
        n_jobs: int = -1,
    ) -> "Transformation":
        """Test the nominal-to-real transformation, and compute the transformed data.

        The hypothesis is that the single I(2) trend loads equally on the nominal variables, and on
        no others. If it holds, the nominal variables less the deflator, the growth rate of the
        deflator and the other variables are at most I(1) (Kongsted 2005). In a partial system with
        s2 = 0, the trend is that of the exogenous series that are listed as nominal.

        Parameters
        ----------
        nominal : sequence of str
            The names of the nominal variables, in logarithms.
        deflator : str, optional
            The nominal variable that is subtracted from the others. The default is the last one.
        bootstrap : int, default 0
            The number of replications of a double bootstrap, which then gives the p-value.
        resample : {"iid", "wild"}, default "iid"
            How the bootstrap draws its errors, as in `bootstrap_lr_test`.
        seed : int, default 0
            The seed of the bootstrap.
        n_jobs : int, default -1
            The number of parallel workers; -1 uses every core.

        Returns
        -------
        Transformation
            The `test`, the restricted `fit` and the transformed `data`.

        Raises
        ------
        CointvarError
            If the model does not have exactly one I(2) trend.
        """
        return _nominal_to_real(
            self, nominal, deflator, Resampling(bootstrap, resample, seed, n_jobs)
        )


@dataclass(frozen=True, eq=False, repr=False)
class Transformation(Result):
    """The test and the data of a nominal-to-real transformation, from `I2Fit.nominal_to_real`.

    Attributes
    ----------
    test : HypothesisTest
        The test of the hypothesis that the transformation leaves no I(2) trend, given the
        fit's own restrictions. After a bootstrap it is a `BootstrapTest`.
    fit : I2Fit
        The model under that hypothesis.
    """

    test: HypothesisTest
    fit: I2Fit
    _nominal: Sequence[int]
    _deflator: int

    @property
    def data(self) -> pd.DataFrame:
        """The transformed variables, such as ``m-p``, ``d(p)`` and ``y``, from the second date."""
        return self._transformed().iloc[:, : len(self.fit._names)]

    @property
    def exogenous(self) -> pd.DataFrame | None:
        """The exogenous series of a partial system after the transformation, or None."""
        series = self._transformed().iloc[:, len(self.fit._names) :]
        return series if series.size else None

    def to_dict(self) -> dict[str, Any]:
        """Convert the test, the restricted fit and the transformed data to a dictionary.

        Returns
        -------
        dict
            The result's values, in types that strict JSON allows. A number that is not available is
            None.
        """
        return {name: plain(getattr(self, name)) for name in ("test", "fit", "data", "exogenous")}

    def _transformed(self) -> pd.DataFrame:
        spec = self.fit._estimates.design.spec
        names = spec.variables.names + spec.exogenous.names
        values = np.hstack([spec.variables.values, spec.exogenous.values])
        price, name = values[:, self._deflator], names[self._deflator]
        data = pd.DataFrame(values, spec.index, copy=True)
        data[list(self._nominal)] -= price[:, None]
        data[self._deflator] = pd.Series(price, spec.index).diff()
        labels = [
            f"{other}-{name}" if i in self._nominal else other for i, other in enumerate(names)
        ]
        labels[self._deflator] = f"d({name})"
        return data.set_axis(labels, axis=1).iloc[1:]

    def _document(self) -> Document:
        test = replace(self.test, name="Nominal-to-real transformation")._document()
        meaning = f"Unless this is rejected, {listing(self.data.columns)} are at most I(1)"
        if self.exogenous is not None:
            meaning += f", if that holds for {listing(self.exogenous.columns)}, as is assumed"
        return Document(test.title, [*test.blocks, Paragraph(f"{meaning}.")])


def _nominal_to_real(
    fit: I2Fit, nominal: Iterable[str], deflator: str | None, resampling: Resampling
) -> Transformation:
    """Test that the one I(2) trend, the system's own or an exogenous one, is purely nominal."""
    p, layout = len(fit._names), fit._solved.fitted.layout
    names = layout.rows[: p + layout.exogenous]
    rows = variables(nominal, "nominal", names)
    imported = max(rows) >= p
    if fit.s2 + imported != 1:
        raise CointvarError(
            f"The nominal-to-real transformation removes one I(2) trend, and this fit has {fit.s2}"
            f"{' besides that of the exogenous series' * imported}. Use ranks with "
            f"r + s = {p - 1 + imported}."
        )
    [base] = variables(deflator or names[rows[-1]], "deflator", names)
    if base not in rows:
        raise CointvarError(f"The deflator {deflator!r} must be one of the nominal variables.")
    if imported:
        text = " + ".join(f"tau[{written(names[i])}, *]" for i in rows) + " = 0"
    else:
        text = f"tau_perp[:, 1] = ({', '.join('01'[i in rows] for i in range(p))})"
    narrow = with_restrictions(fit._solved, text)
    call = "nominal_to_real(nominal, bootstrap=999)"
    test = comparison.step(narrow, fit._solved, call, resampling)
    return Transformation(test, type(fit)(narrow), rows, base)
