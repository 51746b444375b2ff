"""How much of a link's fade margin the interference of other stations takes."""

import numpy as np

from geotool.base.arrays import Array
from geotool.base.threads import with_progress
from geotool.model.deployments.register import StationRegister
from geotool.model.links.interference import NEGLIGIBLE_SHARE, Emissions, Interference
from geotool.model.links.network import Network
from geotool.model.links.plans import bundled_plans
from geotool.radio.decibels import from_db, to_db
from geotool.scenario.assess import Assess


def taken_db(share: Array, settings: Assess) -> Array:
    """Return D = 10 log(1 + ΣI/N) in dB (F.758), for interference that is this share of a receiver's limit."""
    return to_db(1 + share * from_db(settings.i_over_n_db))


def degradation_db(register: StationRegister, rows: Array) -> Array:
    """Return D for some rows, from the long-term sum of all other rows. It is 0 for a row that does not listen."""
    interference = Interference(register, Network(register, bundled_plans()))
    everyone = np.ones(len(register), bool)
    listening = interference.receivers.listening[rows] & ~np.isnan(register.frequency_ghz[rows])
    shares = np.zeros(len(rows))
    for place in with_progress(np.flatnonzero(listening).tolist(), int(listening.sum()), "Summing the interference"):
        row = int(rows[place])
        found = interference.received(
            register, row, Emissions.of(register, row), everyone, NEGLIGIBLE_SHARE, keep=False
        )
        shares[place] = 0.0 if found is None else found.long_term.sum()
    return taken_db(shares, register.scenario.assess)
