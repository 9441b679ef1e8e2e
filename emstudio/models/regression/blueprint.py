"""What a mixture of regression lines takes."""

from dataclasses import dataclass

from emstudio.models.declaration import (
    COUNTS,
    LOG,
    STANDARDISE,
    TRUTH,
    Declaration,
    K,
    Role,
    Values,
)
from emstudio.models.families.gaussian import IN_ONE_COLUMN
from emstudio.models.families.multivariate import MOST_COLUMNS
from emstudio.models.mixture.blueprint import HARD, MixtureBlueprint
from emstudio.models.regression.family import Regression

NO_PREDICTOR = "Regression lines need --predictor: the column that the values depend on."
PREDICTOR = Role(
    "predictor",
    (str, list),
    "with --family regression: what --column depends on; repeat it for several",
    "NAME",
    label="&Predictors",
    refusal="Only regression lines have predictors. Give --family regression with --predictor.",
    header="predictor",
    plural="predictors",
    is_apart=True,
    joins_values=True,
    if_absent=NO_PREDICTOR,
)


@dataclass(frozen=True)
class RegressionBlueprint(MixtureBlueprint):
    """Each row picks a line by the weights, and then lies near it."""

    kind = "regression"


REGRESSION = Declaration(
    Regression.name,
    Regression.title,
    lambda sample, settings: RegressionBlueprint(Regression.configured(sample, settings)),
    Values(least=2, most=MOST_COLUMNS, if_too_few=NO_PREDICTOR),
    (K, PREDICTOR, LOG, STANDARDISE, IN_ONE_COLUMN, COUNTS, TRUTH, HARD),
    noun=("line", "lines"),
)
