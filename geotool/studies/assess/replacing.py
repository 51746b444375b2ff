"""Which row of the register a new row restates. Ids repeat in real registers, so an id alone may not say."""

import numpy as np
import pandas as pd

from geotool.model.deployments.register import StationRegister
from geotool.model.links.network import Network, own_ids


def restated_rows(register: StationRegister, applied_count: int) -> dict[int, int]:
    """Match the rows that share an id, one to one and the most alike first. A tie matches nothing."""
    network = Network(register, [])
    rows = own_ids(register).rename("id").reset_index()
    pairs = rows[:applied_count].merge(rows[applied_count:], on="id")
    new, old = pairs["index_x"].to_numpy(), pairs["index_y"].to_numpy()

    def meet(places_km: np.ndarray) -> np.ndarray:
        return np.asarray(np.linalg.norm(places_km[:, new] - places_km[:, old], axis=0) < network.site_km)

    same_channel = np.isclose(register.frequency_ghz[new], register.frequency_ghz[old], rtol=0, atol=1e-6)
    same_polarization = register.data["polarization"][new] == register.data["polarization"][old]
    same_site = meet(network.near_km)
    # A mast may serve many paths under one id, so the same site with another far end needs the same channel too.
    same_path = network.same_way(new, old) | (same_site & np.isnan(register.length_km[new] + register.length_km[old]))
    only_one = pairs.groupby("index_x")["id"].transform("size").to_numpy() == 1
    possible = (only_one | same_path | (same_channel & (same_site | meet(network.far_km)))) & ~network.opposite_way(
        new, old
    )
    likeness = 8 * same_path + 4 * same_channel + 2 * same_site + same_polarization
    ranked = pd.DataFrame({"new": new, "old": old, "likeness": likeness})[possible]

    restated: dict[int, int] = {}
    undecided: set[int] = set()
    for _, alike in sorted(ranked.groupby("likeness"), key=lambda group: -group[0]):
        free = alike[~alike["new"].isin([*restated, *undecided]) & ~alike["old"].isin(restated.values())]
        tied = free.duplicated("new", keep=False)
        undecided |= set(free["new"][tied])
        clear = free[~tied].drop_duplicates("old")
        restated |= dict(zip(clear["new"].tolist(), clear["old"].tolist(), strict=True))
    return restated
