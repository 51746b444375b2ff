"""What the studies of room say alike: where the sum is over already, and what a promise rests on."""

import numpy as np
import shapely

from geotool.base.messages import advice, option, setting
from geotool.base.wording import excess, listed, position_name, when
from geotool.model.capacity.present import PresentSum
from geotool.model.deployments.sources import Deployment
from geotool.scenario import Scenario
from geotool.scenario.relay import DRS_BAND_GHZ
from geotool.studies.common.conclusions import headline

_NEARBY_DEG = 5.0


def is_elsewhere(present: PresentSum, sources: Deployment, place: shapely.Geometry) -> bool:
    """Return whether the source that gives the most to the highest sum is far from the place asked about."""
    named = sources.names[sources.owner].astype(str) == present.present_strongest
    lon_deg = sources.sites.lon_deg[named] + np.array([[-360], [0], [360]])
    return not shapely.dwithin(place, shapely.points(lon_deg, sources.sites.lat_deg[named]), _NEARBY_DEG).any()


def with_present(answer: str, present: PresentSum, elsewhere: bool = False) -> str:
    """Add a line for the highest sum, if it is over its criterion. A place that is `elsewhere` is not named."""
    if not present.exceeded or present.present_drs_lon_deg is None:
        return answer
    where = "far from here" if elsewhere else f"near {present.present_strongest}"
    return headline(
        answer,
        f"As things stand, the relay satellites get too much interference. It is worst {where}:"
        f" {excess(present.present_excess_db or 0.0)} over the criterion, at"
        f" {position_name(present.present_drs_lon_deg)}.",
    )


def _about_cities(sources: Deployment, per_hub: bool, cautious: bool) -> list[str]:
    scenario = sources.scenario
    altitude_m = scenario.hubs.altitude_m
    on_terrain = "on the terrain"
    altitudes = [on_terrain if altitude_m == "terrain" else f"at {altitude_m:g} m", *when(cautious, on_terrain)]
    heights = f"the cities' hubs {listed(list(dict.fromkeys(altitudes)), 'or')}"
    if cautious:
        return [heights, "whole cities or single hubs"]
    return [heights, "single hubs" if per_hub else "each city as one point"]


def _frequencies(scenario: Scenario, cautious: bool) -> str:
    if not cautious:
        return f"{scenario.path.frequency_ghz:g} GHz"
    which = "any frequency" if scenario.path.model == "f1404" else "either edge"
    return f"{which} of {DRS_BAND_GHZ[0]:g}-{DRS_BAND_GHZ[1]:g} GHz"


def basis_figure(sources: Deployment, cautious: bool, per_hub: bool = False) -> tuple[str, str]:
    """What the promise of a plan or an allotment rests on, and how to make a safer one."""
    inclined = sources.scenario.drs.inclined
    has_cities = bool(sources.assumed_kinds)
    is_empty = not len(sources.names)
    if has_cities:
        parts = [*_about_cities(sources, per_hub, cautious), _frequencies(sources.scenario, cautious)]
    elif is_empty:
        parts = ["an empty band", _frequencies(sources.scenario, cautious)]
    else:
        parts = ["the stations as they are listed, and no other"]
    parts.append("satellites anywhere on their daily swing" if inclined else "satellites at their nominal positions")
    may_fail = (has_cities or is_empty) and not cautious
    safer = [
        *when(
            may_fail,
            f"{option('cautious')} holds on the terrain too, for whole cities and single hubs, across the band",
        ),
        *when(not inclined, f"{option('drs_tle', ...)} or {setting('drs.inclination_deg', ...)} adds the daily swing"),
    ]
    risk = when(may_fail, ". On other assumptions the sum may be over")
    remedy = when(safer, advice(f". {'; '.join(safer)}"))
    return "Rests on", "".join(["; ".join(parts), *risk, *remedy])
