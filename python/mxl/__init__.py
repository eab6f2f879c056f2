"""Users of a MIMO uplink learn their transmit covariances from one number a frame: the rate they got.

`run` runs a manifest and `verify` checks a claim, both also with learners of your own. `Network` gives rates and
certified optima, and `Cells` the game between cells. `Learner` has the built-in learners, and `channel` draws or reads
a channel. Rates are in nats.
"""

from ._mxl import VERSION as __version__
from ._mxl import Cells, Learner, Network
from ._results import Equilibrium, Optimum, Report, Results
from ._study import RunWarning, channel, open_results, run, verify

__all__ = [
    "Cells",
    "Equilibrium",
    "Learner",
    "Network",
    "Optimum",
    "Report",
    "Results",
    "RunWarning",
    "__version__",
    "channel",
    "open_results",
    "run",
    "verify",
]
