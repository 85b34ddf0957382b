# The public names. Editors read this file, and `__init__.py` imports each from here on first use.
from .audit.equations import Equation as Equation
from .audit.law_check import LawCheck as LawCheck, check_law as check_law
from .chapters.inputs import data_set as data_set
from .chapters.settings import settings as settings
from .chapters.trying import try_methods as try_methods
from .estimation.fitter import Fitter as Fitter
from .estimation.fitting import fit as fit, fit_many as fit_many
from .estimation.intervals.forecasting import Forecast as Forecast, life_bound as life_bound
from .estimation.nesting import likelihood_ratio as likelihood_ratio
from .estimation.result import (
    BoundaryWarning as BoundaryWarning,
    ExtrapolationWarning as ExtrapolationWarning,
    Fit as Fit,
    FitError as FitError,
)
from .estimation.stress_strength import stress_strength as stress_strength
from .estimation.subsets import (
    GroupFits as GroupFits,
    ModeFits as ModeFits,
    fit_groups as fit_groups,
    fit_modes as fit_modes,
)
from .estimation.two_sample import (
    MannWhitney as MannWhitney,
    StressStrengthFit as StressStrengthFit,
    fit_stress_strength as fit_stress_strength,
    mann_whitney as mann_whitney,
)
from .laws.apste import apste as apste
from .laws.classical import (
    exponential as exponential,
    exponentiated_weibull as exponentiated_weibull,
    gamma as gamma,
    loglogistic as loglogistic,
    lognormal as lognormal,
    weibull as weibull,
)
from .laws.custom import define_family as define_family
from .laws.efwe import efwe as efwe
from .laws.family import Family as Family
from .laws.flexible_weibull import flexible_weibull as flexible_weibull
from .laws.generators import (
    alpha_power as alpha_power,
    beta_generated as beta_generated,
    exponentiated as exponentiated,
    inverted as inverted,
    kumaraswamy as kumaraswamy,
    marshall_olkin as marshall_olkin,
    odd_loglogistic as odd_loglogistic,
    topp_leone as topp_leone,
    transmuted as transmuted,
)
from .laws.kmofwe import kmofwe as kmofwe
from .laws.law import Law as Law
from .laws.parsing import formula as formula
from .laws.structures import competing as competing, cured as cured, mixture as mixture, shifted as shifted
from .laws.tlew import tlew as tlew
from .laws.wpp import wpp as wpp
from .report.blocks import show as show
from .report.comparison import (
    Comparison as Comparison,
    compare as compare,
    compare_stress_strength as compare_stress_strength,
)
from .report.export import export as export, method_table as method_table
from .report.fit_plots import plot as plot, plot_ttt as plot_ttt
from .report.ledger import Ledger as Ledger
from .report.regret_plot import plot_regret as plot_regret
from .report.study_plots import plot_errors as plot_errors, plot_ratios as plot_ratios, plot_statuses as plot_statuses
from .report.style import panels as panels
from .report.tables import span as span
from .samples.files.reading import ReadingWarning as ReadingWarning, read_lifetimes as read_lifetimes
from .samples.lifetimes import Lifetimes as Lifetimes
from .samples.records import Records as Records, k_records as k_records
from .samples.schemes import (
    Accelerated as Accelerated,
    Complete as Complete,
    Hybrid as Hybrid,
    KRecords as KRecords,
    ProgressiveTypeII as ProgressiveTypeII,
    RandomCensoring as RandomCensoring,
    RightTruncated as RightTruncated,
    TypeI as TypeI,
    TypeII as TypeII,
)
from .simulation.design import Cell as Cell, Trial as Trial, grid as grid
from .simulation.maps import regret as regret, sample_cells as sample_cells
from .simulation.performance import performance as performance
from .simulation.study import Study as Study
from .simulation.summaries import pooled as pooled, ratios as ratios, statuses as statuses

__version__: str
