"""The basic transmission loss of P.452-18 section 4, in clear air, for many paths at once.

Frequencies are in GHz, distances in km, heights in m and angles in mrad. The rounded constants are the text's own.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array, Values
from geotool.radio.atmosphere import AirState, vapour_pressure_hpa
from geotool.radio.gases import specific_attenuation_db_km
from geotool.radio.p452.profiles import BETA_RADIUS_KM, Climate, Geometry

PERCENT_RANGE = (0.001, 50.0)
FREQUENCY_RANGE_GHZ = (0.1, 50.0)
MECHANISMS = ("line of sight", "diffraction", "troposcatter", "ducting")
_TROPOSCATTER_VAPOUR_G_M3 = 3.0
_SEA_SHARES = np.linspace(0, 1, 41)
_BLENDING_DB = 1.5  # more than equations (60) to (64) can take from the line of sight, which is under 1 dB
_MOST_OBSTACLE_DB = 31.0  # from 1 GHz up, troposcatter loses more than this beyond `least_basic_db`
_WIDEST_BAND = 1.5  # its highest frequency over its lowest
_LAND, _SEA = (22.0, 0.003), (80.0, 5.0)  # permittivity, and conductivity in S/m


class Conditions(NamedTuple):
    frequency_ghz: Values  # one for all paths, or one for each
    radius_km: float  # the median effective Earth radius
    n0: float
    pressure_hpa: float
    temperature_c: float
    vertical: bool
    water_vapour_g_m3: float = 7.5  # over land
    empirical: bool = True  # False leaves out the second term of equation (22)


class Losses(NamedTuple):
    """Each loss is not exceeded for a percentage of the time."""

    basic_db: Array  # L_b
    line_of_sight_db: Array  # L_b0p
    diffraction_db: Array  # L_bd
    troposcatter_db: Array  # L_bs
    ducting_db: Array  # L_ba
    mechanism: Array  # the one that rules, as an index into MECHANISMS


def effective_radius_km(delta_n: float) -> float:
    """Return the median effective Earth radius, a_e = 6371 × 157 / (157 - ΔN), in km (equations 5 and 6a)."""
    return 6371 * 157 / (157 - delta_n)


def _inverse_normal(probability: Values) -> Array:
    """Return I(x), the text's own approximation of the inverse normal distribution (equation 158).

    With w = √(-2 ln x), it is a quadratic in w over a cubic in w, less w.
    """
    w = np.sqrt(-2 * np.log(np.maximum(probability, 1e-6)))
    return np.asarray(
        (2.515516698 + w * (0.802853 + 0.010328 * w)) / (1 + w * (1.432788 + w * (0.189269 + 0.001308 * w))) - w
    )


def _soft_least_db(a_db: Array, b_db: Array, softness_db: float) -> Array:
    """Return −s ln(exp(-a/s) + exp(-b/s)) in dB, in a form that cannot overflow (equations 61 and 64).

    It is a smooth least of a and b. A negative softness s gives the greatest.
    """
    return np.asarray(-softness_db * np.logaddexp(-a_db / softness_db, -b_db / softness_db))


def _free_space_db(frequency_ghz: Values, distance_km: Array) -> Array:
    """Return 92.4 + 20 log f + 20 log d, in dB (equation 8, without its gases)."""
    return np.asarray(92.4 + 20 * np.log10(frequency_ghz * distance_km))


@lru_cache(maxsize=8192)
def _gases_db_km(frequency_ghz: float, pressure_hpa: float, temperature_c: float, land_vapour_g_m3: float) -> Array:
    """Return γ at one frequency, in dB/km (P.676 Annex 1): for each of `_SEA_SHARES`, and then for troposcatter."""
    vapour_g_m3 = np.append(land_vapour_g_m3 + 2.5 * _SEA_SHARES, _TROPOSCATTER_VAPOUR_G_M3)  # (9a)
    kelvin = np.full(len(vapour_g_m3), temperature_c + 273.15)
    air = AirState(np.full(len(kelvin), pressure_hpa), vapour_pressure_hpa(vapour_g_m3, kelvin), kelvin)
    return np.add(*specific_attenuation_db_km(frequency_ghz, air))


def _gas_table_db_km(conditions: Conditions) -> tuple[Array, Array]:
    """Return a line of `_gases_db_km` for each distinct frequency, and each path's line."""
    distinct_ghz, line = np.unique(conditions.frequency_ghz, return_inverse=True)
    air = conditions.pressure_hpa, conditions.temperature_c, conditions.water_vapour_g_m3
    lines = [_gases_db_km(each, *air) for each in distinct_ghz.tolist()]
    return np.reshape(lines, (-1, len(_SEA_SHARES) + 1)), line


def land_gases_db_km(conditions: Conditions) -> Array:
    """Return γ over land, in dB/km (P.676 Annex 1). Frequencies are taken to the MHz, so that many share one sum."""
    distinct_ghz, which = np.unique(np.round(conditions.frequency_ghz, 3), return_inverse=True)
    kelvin = np.array(conditions.temperature_c + 273.15)
    vapour_hpa = vapour_pressure_hpa(np.array(conditions.water_vapour_g_m3), kelvin)
    air = AirState(np.array(conditions.pressure_hpa), vapour_hpa, kelvin)
    return np.asarray(np.add(*specific_attenuation_db_km(distinct_ghz, air))[which])


def least_basic_db(conditions: Conditions, distance_km: Array, percent: float) -> Array:
    """Return a bound in dB under every mechanism's loss.

    It holds free space, the gases of the driest air that any mechanism takes, and the most multipath.
    """
    table_db_km, line = _gas_table_db_km(conditions)
    gas_db = table_db_km.min(axis=1)[line] * distance_km
    free_space_db = _free_space_db(conditions.frequency_ghz, distance_km)
    return np.asarray(free_space_db + gas_db + 2.6 * np.log10(percent / 50) - _BLENDING_DB)


def _bullington_db(nu: Array, length_km: Array, empirical: bool) -> Array:
    """Return the Bullington loss J + (1 - exp(-J/6)) (10 + 0.02 d), in dB (equation 22).

    A knife edge loses J = 6.9 + 20 log(√((ν - 0.1)² + 1) + ν - 0.1) where ν > -0.78 (equation 13).
    """
    edge_db = np.where(nu > -0.78, 6.9 + 20 / np.log(10) * np.arcsinh(nu - 0.1), 0.0)  # (13), as ln(√(x² + 1) + x)
    empirical_db = (1 - np.exp(-edge_db / 6)) * (10 + 0.02 * length_km)
    return np.asarray(edge_db + (empirical_db if empirical else 0.0))  # (22)


def _shortness(length_km: Array) -> Array:
    """Return F_k = (1 - tanh(0.075 (d - 20)))/2, the weight of diffraction against ducting (equation 59)."""
    return np.asarray((1 - np.tanh(0.075 * (length_km - 20))) / 2)


def _shielding_db(frequency_ghz: Values, shield_mrad: Array, horizon_km: Values) -> Array:
    """Return 20 log(1 + 0.361 s √(f d_l)) + 0.264 s f^(1/3), in dB, by which a horizon shields from a duct (48)."""
    near_db = 20 * np.log10(1 + 0.361 * shield_mrad * np.sqrt(frequency_ghz * horizon_km))
    return np.asarray(near_db + 0.264 * shield_mrad * np.cbrt(frequency_ghz))


class Obstacles(NamedTuple):
    """What a path surely loses beyond `least_basic_db`, if it is blocked by 0.5 mrad or more. Each field is a table.

    By equation (62) that is min(B, E + F_k (B - E), most), in dB. B is the diffraction, and E the duct's loss: that of
    the path plus those of both horizons, and 0 at least.
    """

    diffraction_db: Array  # by ν, for a wavelength of 1 m
    shortness: Array  # by the length
    duct_db: Array  # by the length
    horizon_db: Array  # by an end's horizon
    most_db: float  # before troposcatter could take over


def least_obstacles(
    air: Conditions, unit_nu: Array, length_km: Array, horizon_mrad: Array, step_km: float
) -> Obstacles:
    """Tabulate the bounds for a band's lowest frequency, and for profiles whose points are at least so far apart."""
    f = air.frequency_ghz
    diffraction_db = _bullington_db(unit_nu / np.sqrt(0.2998 / f), np.zeros(1), air.empirical)
    # Both horizons may be one step away. The time percentage takes 12 dB at most, and so do two coasts.
    duct_db = 102.45 - 92.4 + 20 * np.log10(2 * step_km / length_km) - 24
    shield_mrad = np.maximum(horizon_mrad - 0.1 * length_km.max(), 0)
    downward_db = 5e-5 * air.radius_km * np.cbrt(_WIDEST_BAND * f) * np.minimum(horizon_mrad, 0)
    most_db = _MOST_OBSTACLE_DB - 0.15 * max(air.n0 - 325, 0) + 10 * np.log10(min(float(f), 1))
    horizon_db = _shielding_db(f, shield_mrad, step_km) + downward_db
    return Obstacles(diffraction_db, _shortness(length_km), duct_db, horizon_db, max(float(most_db), 0))


class ClearAir:
    """The losses of many paths, in dB. What does not depend on the percentage of time is computed once."""

    def __init__(self, geometry: Geometry, climate: Climate, centre_lat_deg: Values, conditions: Conditions) -> None:
        self.geometry = geometry
        self.climate = climate
        self.conditions = conditions
        self.wavelength_m = 0.2998 / conditions.frequency_ghz
        self.tau = 1 - np.exp(-4.12e-4 * climate.longest_inland_km**2.41)  # (3a)
        self.beta0_percent = self._beta0_percent(np.abs(centre_lat_deg))

        table_db_km, line = _gas_table_db_km(conditions)
        place = climate.sea_share * (len(_SEA_SHARES) - 1)
        below = np.minimum(place.astype(np.intp), len(_SEA_SHARES) - 2)
        rise_db_km = table_db_km[line, below + 1] - table_db_km[line, below]
        self.gas_db_km = table_db_km[line, below] + (place - below) * rise_db_km
        self._scatter_gas_db_km = table_db_km[line, -1]
        slant_km = np.hypot(geometry.length_km, (geometry.tx_m - geometry.rx_m) / 1000)
        self.free_space_db = _free_space_db(conditions.frequency_ghz, slant_km) + self.gas_db_km * slant_km
        self.median_diffraction_db = self._delta_bullington_db(
            geometry.median_nu, geometry.smooth_median_nu, conditions.radius_km
        )
        self.beta_diffraction_db = self._delta_bullington_db(geometry.beta_nu, geometry.smooth_beta_nu, BETA_RADIUS_KM)

    def _beta0_percent(self, lat_deg: Array) -> Array:
        """Return β0, the percentage of time for which the lapse rate exceeds 100 N-units in a km (equations 2 to 4).

        It is 10^(1.67 - 0.015 φ) μ1^(0.065 + 0.0176 φ) up to a latitude φ of 70°, and 4.17 μ1^1.3 beyond.
        """
        land = 10 ** (-self.climate.longest_land_km / (16 - 6.6 * self.tau))
        mu1 = np.minimum((land + 10 ** (-5 * (0.496 + 0.354 * self.tau))) ** 0.2, 1)
        return np.where(
            lat_deg <= 70, 10 ** (1.67 - 0.015 * lat_deg) * mu1 ** (0.065 + 0.0176 * lat_deg), 4.17 * mu1**1.3
        )

    def _bullington_db(self, unit_nu: Array) -> Array:
        return _bullington_db(unit_nu / np.sqrt(self.wavelength_m), self.geometry.length_km, self.conditions.empirical)

    def _first_term_db(self, rows: Array, radius_km: Array, surface: tuple[float, float]) -> Array:
        """Return the first term of diffraction round a sphere, -F(X) - G(h_t) - G(h_r), in dB (equations 30 to 37).

        F is the term of the distance, and G that of each antenna's height over the smooth surface.
        """
        f = self.conditions.frequency_ghz
        if isinstance(f, np.ndarray):
            f = f[rows]
        geometry = self.geometry
        permittivity, conductivity = surface
        k = 0.036 / np.cbrt(radius_km * f) * ((permittivity - 1) ** 2 + (18 * conductivity / f) ** 2) ** -0.25
        if self.conditions.vertical:
            k *= np.hypot(permittivity, 18 * conductivity / f)
        k2 = k * k
        beta = (1 + k2 * (1.6 + 0.67 * k2)) / (1 + k2 * (4.5 + 1.53 * k2))
        x = 21.88 * beta * np.cbrt(f / radius_km**2) * geometry.length_km[rows]
        distance_db = np.where(x >= 1.6, 11 + 10 * np.log10(x) - 17.6 * x, -20 * np.log10(x) - 5.6488 * x**1.425)

        def height_gain_db(height_m: Array) -> Array:
            b = 0.9575 * beta**2 * np.cbrt(f**2 / radius_km) * height_m[rows]
            high = np.maximum(b, 2) - 1.1
            gain_db = np.where(b > 2, 17.6 * np.sqrt(high) - 5 * np.log10(high) - 8, 20 * np.log10(b + 0.1 * b**3))
            return np.maximum(gain_db, 2 + 20 * np.log10(k))

        return np.asarray(
            -distance_db - height_gain_db(geometry.tx_over_smooth_m) - height_gain_db(geometry.rx_over_smooth_m)
        )

    def spherical_db(self, radius_km: float) -> Array:
        """Return the loss by diffraction round a smooth Earth, in dB (equations 23 to 29).

        Beyond the horizon it is the first term, weighted between land and sea. Within sight it is (1 - h_se/h_req)
        times the first term of an Earth that the ray grazes, or 0 where the clearance h_se is over the required h_req.
        """
        d = self.geometry.length_km
        tx_m = self.geometry.tx_over_smooth_m
        rx_m = self.geometry.rx_over_smooth_m
        root_sum = np.sqrt(tx_m) + np.sqrt(rx_m)
        beyond = d >= np.sqrt(0.002 * radius_km) * root_sum
        c = (tx_m - rx_m) / (tx_m + rx_m)
        m = 250 * d**2 / (radius_km * (tx_m + rx_m))
        angle = np.arccos(np.clip(1.5 * c * np.sqrt(3 * m / (m + 1) ** 3), -1, 1))
        near_km = d * np.clip(0.5 + np.sqrt((m + 1) / (3 * m)) * np.cos((np.pi + angle) / 3), 1e-9, 1 - 1e-9)
        far_km = d - near_km
        clearance_m = (
            (tx_m - 500 * near_km**2 / radius_km) * far_km + (rx_m - 500 * far_km**2 / radius_km) * near_km
        ) / d
        obstructed = 1 - clearance_m / (17.456 * np.sqrt(near_km * far_km * self.wavelength_m / d))

        rows = np.flatnonzero(beyond | (obstructed > 0))
        radii_km = np.where(beyond, radius_km, 500 * (d / root_sum) ** 2)[rows]
        sea_share = self.climate.sea_share[rows]
        first_db = (1 - sea_share) * self._first_term_db(rows, radii_km, _LAND)
        first_db += sea_share * self._first_term_db(rows, radii_km, _SEA)
        loss_db = np.zeros(len(d))
        loss_db[rows] = np.where(beyond[rows], first_db, obstructed[rows] * np.maximum(first_db, 0))
        return loss_db

    def _delta_bullington_db(self, nu: Array, smooth_nu: Array, radius_km: float) -> Array:
        """Return the loss by diffraction, L_d = L_bulla + max(L_dsph - L_bulls, 0), in dB (equation 40).

        The terms are the Bullington loss of the real profile, a smooth Earth's loss, and its Bullington loss.
        """
        return self._bullington_db(nu) + np.maximum(self.spherical_db(radius_km) - self._bullington_db(smooth_nu), 0)

    def line_of_sight_db(self, percent: Values) -> Array:
        """Return L_b0p = L_bfsg + 2.6 (1 - exp(-0.1 (d_lt + d_lr))) log(p/50), in dB (equations 10 to 12).

        That is free space and gases, with multipath and focusing.
        """
        horizons_km = self.geometry.tx_horizon_km + self.geometry.rx_horizon_km
        return np.asarray(self.free_space_db + 2.6 * (1 - np.exp(-0.1 * horizons_km)) * np.log10(percent / 50))

    def troposcatter_db(self, percent: Values, gains_dbi: Values) -> Array:
        """Return the loss by troposcatter, in dB (equation 45).

        It is L_bs = 190 + L_f + 20 log d + 0.573 θ - 0.15 N0 + L_c + γ d - 10.1 (log(50/p))^0.7. `gains_dbi` is the sum
        of both antennas' gains toward their horizons.
        """
        f = self.conditions.frequency_ghz
        geometry = self.geometry
        d = self.geometry.length_km
        angle_mrad = 1000 * d / self.conditions.radius_km + geometry.tx_horizon_mrad + geometry.rx_horizon_mrad
        frequency_db = 25 * np.log10(f) - 2.5 * np.log10(f / 2) ** 2
        coupling_db = 0.051 * np.exp(0.055 * gains_dbi)
        gas_db = self._scatter_gas_db_km * d
        median_db = 190 + frequency_db + 20 * np.log10(d) + 0.573 * angle_mrad - 0.15 * self.conditions.n0
        return np.asarray(median_db + coupling_db + gas_db - 10.1 * np.log10(50 / percent) ** 0.7)

    def _end_db(self, horizon_mrad: Array, horizon_km: Array, coast_km: Array, antenna_m: Array) -> Array:
        """Return one end's shielding (equation 48) plus its coupling into a duct over the sea (equation 49), in dB.

        The first is for s = θ - 0.1 d_l. The second is -3 exp(-0.25 d_c²) (1 + tanh(0.07 (50 - h_s))),
        near the coast of a path that is mostly sea.
        """
        shield_mrad = np.maximum(horizon_mrad - 0.1 * horizon_km, 0)
        shield_db = _shielding_db(self.conditions.frequency_ghz, shield_mrad, horizon_km)
        mostly_sea = self.climate.sea_share >= 0.75 - 1e-9  # even steps often give just 3/4, less a rounding error
        coastal = mostly_sea & (coast_km <= np.minimum(horizon_km, 5))
        sea_db = -3 * np.exp(-0.25 * np.minimum(coast_km, 5) ** 2) * (1 + np.tanh(0.07 * (50 - antenna_m)))
        return np.asarray(shield_db + np.where(coastal, sea_db, 0.0))

    def ducting_db(self, percent: Values) -> Array:
        """Return the loss by ducting and reflection from layers, in dB (equations 46 to 57).

        It is L_ba = A_f + 5e-5 a_e f^(1/3) θ′ + A(p) + γ d. A_f is the fixed loss of coupling into the duct, and the
        time percentage adds A(p) = -12 + (1.2 + 0.0037 d) log(p/β) + 12 (p/β)^Γ.
        """
        f = self.conditions.frequency_ghz
        radius_km = self.conditions.radius_km
        path = self.geometry
        d = self.geometry.length_km
        horizons_km = path.tx_horizon_km + path.rx_horizon_km
        fixed_db = 102.45 + 20 * np.log10(f * horizons_km) + (45.375 - 137 * f + 92.5 * f**2) * (f < 0.5)
        fixed_db += self._end_db(path.tx_horizon_mrad, path.tx_horizon_km, self.climate.tx_coast_km, path.tx_m)
        fixed_db += self._end_db(path.rx_horizon_mrad, path.rx_horizon_km, self.climate.rx_coast_km, path.rx_m)
        angle_mrad = 1000 * d / radius_km + np.minimum(path.tx_horizon_mrad, 0.1 * path.tx_horizon_km)
        angle_mrad += np.minimum(path.rx_horizon_mrad, 0.1 * path.rx_horizon_km)

        # In logarithms, since rough ground takes β under the smallest float.
        alpha = np.maximum(-0.6 - 3.5e-9 * d**3.1 * self.tau, -3.4)
        root_sum = np.sqrt(path.tx_effective_m) + np.sqrt(path.rx_effective_m)
        log_mu2 = np.minimum(alpha * np.log10(500 * d**2 / (radius_km * root_sum**2)), 0)
        log_mu3 = (
            -4.6e-5 * np.maximum(path.roughness_m - 10, 0) * (43 + 6 * np.minimum(d - horizons_km, 40)) / np.log(10)
        )
        log_beta = np.log10(self.beta0_percent) + log_mu2 + log_mu3
        gamma = 1.076 * (2.0058 - log_beta) ** -1.012
        gamma *= np.exp(-1e-6 * (9.51 - 4.8 * log_beta + 0.198 * log_beta**2) * d**1.13)
        log_ratio = np.log10(percent) - log_beta
        time_db = -12 + (1.2 + 0.0037 * d) * log_ratio + 12 * 10 ** (gamma * log_ratio)
        return np.asarray(fixed_db + 5e-5 * radius_km * np.cbrt(f) * angle_mrad + time_db + self.gas_db_km * d)

    def losses(self, percent: Values, gains_dbi: Values) -> Losses:
        """Return the loss of each mechanism and the basic transmission loss, in dB (section 4.5).

        Line of sight, diffraction and ducting are blended into L_bam. Troposcatter is then added:
        L_b = -5 log(10^(-0.2 L_bs) + 10^(-0.2 L_bam)) (equation 64).
        """
        beta0 = self.beta0_percent
        land_share = 1 - self.climate.sea_share
        weight = np.where(percent > beta0, _inverse_normal(percent / 100) / _inverse_normal(beta0 / 100), 1)  # (41)
        rise_db = np.where(np.equal(percent, 50), 0, weight * (self.beta_diffraction_db - self.median_diffraction_db))
        obstacle_db = self.median_diffraction_db + rise_db  # (42)
        sight_db = self.line_of_sight_db(percent)
        duct_db = self.ducting_db(percent)
        median_db = self.free_space_db + self.median_diffraction_db  # (43)
        diffraction_db = sight_db + obstacle_db  # (44)

        toward_median_db = median_db + weight * (self.line_of_sight_db(beta0) + land_share * obstacle_db - median_db)
        within_sight_db = np.where(percent < beta0, sight_db + land_share * obstacle_db, toward_median_db)  # (60)
        enhanced_db = _soft_least_db(duct_db, sight_db, -2.5)  # (61)
        short = _shortness(self.geometry.length_km)
        beyond_db = np.minimum(diffraction_db, enhanced_db + short * (diffraction_db - enhanced_db))  # (62)
        in_sight = (1 - np.tanh(8 * self.geometry.blocking_mrad)) / 2  # (58)
        blended_db = beyond_db + in_sight * (within_sight_db - beyond_db)  # (63)
        scatter_db = self.troposcatter_db(percent, gains_dbi)
        basic_db = _soft_least_db(scatter_db, blended_db, 5 / np.log(10))  # (64)

        cases = {
            "troposcatter": scatter_db < blended_db,
            "line of sight": (in_sight >= 0.5) & (obstacle_db < 3),
            "ducting": (in_sight < 0.5) & (enhanced_db < diffraction_db),
        }
        mechanism = np.select(list(cases.values()), list(map(MECHANISMS.index, cases)), MECHANISMS.index("diffraction"))
        return Losses(basic_db, sight_db, diffraction_db, scatter_db, duct_db, mechanism)
