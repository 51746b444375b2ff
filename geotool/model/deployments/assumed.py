"""Transmitters of the kind that the scenario describes: so many at each site, or one more at each place."""

import numpy as np

from geotool.base.arrays import Array, Values
from geotool.geometry.earth import Look, Sites
from geotool.geometry.ground import Ground
from geotool.model.budget import BACKOFF, NUMBER, Budget, Term
from geotool.model.deployments.sources import Sources
from geotool.model.transmitters.kinds import AssumedKind
from geotool.model.visibility import mast_sky
from geotool.radio.decibels import to_db
from geotool.radio.refraction import LOWEST_GEOMETRIC_DEG

RAIN_CUT = "Power that its rain does not need"


class AssumedSources(Sources):
    """Each site has `count` transmitters, and may have its own back-off, down-tilt and cut for its rain."""

    def __init__(
        self,
        kind: AssumedKind,
        sites: Sites,
        count: Array,
        backoff_db: Values = 0.0,
        downtilt_deg: Array | None = None,
        rain_cut_db: Array | None = None,
    ) -> None:
        self.kind = kind
        self.scenario = kind.scenario
        self.sites = sites
        self.count = count
        self.backoff_db = np.broadcast_to(backoff_db, len(count)).astype(np.result_type(count, np.float32))
        self.downtilt_deg = downtilt_deg
        self.rain_cut_db = rain_cut_db
        self.smooth = kind.smooth
        self._count_db = to_db(count)

    def some(self, index: Array, count: Array) -> "AssumedSources":
        """Return those sites, with other numbers of transmitters."""
        tilt_deg = None if self.downtilt_deg is None else self.downtilt_deg[index]
        rain_cut_db = None if self.rain_cut_db is None else self.rain_cut_db[index]
        return AssumedSources(self.kind, self.sites[index], count, self.backoff_db[index], tilt_deg, rain_cut_db)

    def budget(self, index: Array, azimuth_deg: Array, apparent_deg: Array) -> Budget:
        """Return a site's e.i.r.p. density in dBW/MHz: one transmitter's, less its cuts, plus 10 log N.

        N is the number of transmitters at the site (F.1509 Annex 1, equation 4).
        """
        tilt_deg = None if self.downtilt_deg is None else self.downtilt_deg[index]
        of_one = self.kind.budget(apparent_deg, tilt_deg)
        if self.rain_cut_db is not None:
            of_one += Budget(Term(RAIN_CUT, -self.rain_cut_db[index], "F.1509 Annex 1, section 3.1.2, with P.530"))
        return of_one + Budget(
            Term(BACKOFF, -self.backoff_db[index], "The city's own"),
            Term(NUMBER, self._count_db[index], "F.1509 equation (4)"),
        )


class Newcomers(AssumedSources):
    """One more at each place. It radiates as a city's does, and its mast's horizon hides as in `check`.

    It keeps its full power in any rain, since nothing obliges an applicant to use less.
    """

    def __init__(self, kind: AssumedKind, ground: Ground, lat_deg: Array, lon_deg: Array) -> None:
        earth = kind.scenario.path.earth
        self.ground_m = ground.height_m(lat_deg, lon_deg)
        masts = Sites(lat_deg, lon_deg, (self.ground_m + kind.height_m) / 1e3, earth)
        self.sky = mast_sky(kind.scenario, ground, masts, kind.height_m, -kind.downtilt_deg)
        # The scenario's altitude may lie under the ground, where no antenna is.
        altitude_km = np.maximum(kind.altitude_m(lat_deg, lon_deg, ground) / 1e3, masts.altitude_km)
        sites = masts.at_altitude(altitude_km, earth).in_single_precision()
        super().__init__(kind, sites, np.ones(len(sites), np.float32))
        self.lowest_deg = min(self.sky.lowest_deg, LOWEST_GEOMETRIC_DEG)
        self.has_terrain = bool(self.sky.horizons.traced.any())
        self.smooth = kind.smooth and not self.has_terrain

    def apparent_deg(self, index: Array, look: Look) -> Array:
        apparent_deg = super().apparent_deg(index, look)
        # Level ground hides nothing that a city sees.
        doubtful = np.flatnonzero(np.isnan(apparent_deg) | self.sky.horizons.traced[index])
        own_deg = self.sky.apparent_deg(index[doubtful], Look(*(values[doubtful] for values in look)))
        as_city = ~np.isnan(own_deg + apparent_deg[doubtful])
        apparent_deg[doubtful] = np.where(as_city, apparent_deg[doubtful], own_deg)
        return apparent_deg
