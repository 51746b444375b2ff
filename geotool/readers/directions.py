"""Give each direction of a link a row of its own, which starts at the end that sends."""

from collections.abc import Iterator
from functools import cache

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, filled
from geotool.base.messages import advice, column, option
from geotool.base.wording import counted, listed
from geotool.geometry.earth import course
from geotool.geometry.horizon import sight_elevation_deg
from geotool.model.dataset import Dataset
from geotool.model.deployments.register import POWERS
from geotool.model.link_labels import BACK, OUT
from geotool.model.links.plans import bundled_plans

_EIRPS = {"return_eirp_dbw_mhz": "eirp_dbw_mhz", "return_eirp_dbw": "eirp_dbw"}
RETURN_POWERS = _EIRPS | {"return_power_dbw": "power_dbw"}
# The way back has the near end's value of these, or its own direction, unless the file gives the far end's.
_OTHERS = {
    f"return_{name}": name
    for name in (
        "polarization", "bandwidth_mhz", "azimuth_deg", "elevation_deg", "atpc_db", "pattern", "modulation",
        "threshold_dbm", "rx_feeder_loss_db",
    )
}  # fmt: skip
_RETURNS = ("return_frequency_ghz", "return_feeder_loss_db", "return_downtilt_deg", *RETURN_POWERS, *_OTHERS)
_ENDS = ["lat", "lon", "rx_lat", "rx_lon"]
_AS_NEAR_END = ("height_m", "gain_dbi", "antenna_class")  # a far end that lacks one of these has the near end's
_SAME_PLACE_DEG = 0.001  # about 100 m
_SAME_FREQUENCY_GHZ = 0.001
_LEAST_DUPLEX = 0.02  # as a share of the frequency
MOST_DUPLEX = 0.25
_MOST_NAMED = 5


def _named(data: Dataset, rows: Array) -> str:
    ids = list(dict.fromkeys(data["id"][rows]))
    more = [f"{len(ids) - _MOST_NAMED:,} more"] if len(ids) > _MOST_NAMED else []
    return listed([*ids[:_MOST_NAMED], *more])


def _is_assumed(data: Dataset, name: str) -> Array:
    return data.defaulted.get(name, np.zeros(len(data), bool))


def _put(data: Dataset, name: str, rows: Array, values: object, assumed: Array | bool = False) -> None:
    """Set a field in some rows, each of which is given by a mask. `values` and `assumed` are for all rows."""
    changed = np.where(rows, values, data[name])  # type: ignore[call-overload]
    data.rows[name] = pd.Series(changed, dtype=data.rows[name].dtype)
    flag = np.where(rows, assumed & pd.notna(changed), _is_assumed(data, name))
    if flag.any() or name in data.defaulted:
        data.defaulted[name] = flag


def _is_link(data: Dataset) -> Array:
    return np.asarray(data.rows["kind"].isna() | (data.rows["kind"] == "link"))


def _has_far_end(data: Dataset) -> Array:
    return np.asarray(~np.isnan(data["rx_lat"] + data["rx_lon"]))


def _states_return_power(data: Dataset) -> Array:
    return np.asarray(np.any([~np.isnan(data[name]) & ~_is_assumed(data, name) for name in RETURN_POWERS], axis=0))


def _aim_back(data: Dataset, rows: Array) -> None:
    """Aim at the far end. Where the ground does not give the slope, a stated elevation e does: the other is 2 d - e.

    Here d is the elevation of a level path, which dips with the Earth's curve.
    """
    elevation_deg = filled(data["elevation_deg"], -data["downtilt_deg"])
    is_stated = ~_is_assumed(data, "elevation_deg") & ~_is_assumed(data, "downtilt_deg")
    tells = rows & is_stated & ~np.isnan(elevation_deg) & np.isnan(data["ground_m"] + data["rx_ground_m"])
    back_deg = np.full(len(data), np.nan)
    _, length_km = course(*(data[name][tells] for name in _ENDS))
    back_deg[tells] = 2 * sight_elevation_deg(np.zeros(len(length_km)), length_km, 4 / 3) - elevation_deg[tells]
    _put(data, "elevation_deg", rows, np.clip(back_deg, -90, 90), assumed=True)
    for name in ("azimuth_deg", "downtilt_deg", "horizon_deg"):
        _put(data, name, rows, np.nan)


def _turn_round(data: Dataset, rows: Array) -> None:
    """Exchange the two ends of some rows."""
    _aim_back(data, rows)
    has_own_dish = pd.notna(data["rx_antenna_class"]) | (np.abs(data["rx_gain_dbi"] - data["gain_dbi"]) > 0)
    _put(data, "pattern", rows, np.where(has_own_dish, np.array(None), data["pattern"]), assumed=True)
    for name in ("lat", "lon", "ground_m", *_AS_NEAR_END):
        near, far = data[name], data[f"rx_{name}"]
        near_assumed, far_assumed = _is_assumed(data, name), _is_assumed(data, f"rx_{name}")
        borrows = pd.isna(far) & (name in _AS_NEAR_END)
        if name == "gain_dbi":  # a pattern's own gain would overrule one that is marked as assumed
            far_assumed = np.where(borrows, pd.isna(data["pattern"]) | near_assumed, far_assumed)
        else:
            far_assumed = far_assumed | borrows
        _put(data, name, rows, np.where(borrows, near, far), far_assumed)
        _put(data, f"rx_{name}", rows, near, near_assumed)
    _put(data, "rx_feeder_loss_db", rows, filled(data["feeder_loss_db"], data["rx_feeder_loss_db"]))
    _put(data, "direction", rows, BACK)


_plans = cache(bundled_plans)


@cache
def _is_duplex(low_ghz: float, high_ghz: float) -> bool:
    return any(
        abs(high_ghz - low_ghz - plan.duplex_mhz / 1e3) < _SAME_FREQUENCY_GHZ
        and plan.half_of(np.array([low_ghz, high_ghz])).tolist() == [0, 1]
        for plan in _plans()
    )


def _duplex_pairs(rows: list[int], frequency_ghz: Array) -> Iterator[tuple[int, int]]:
    """Pair the rows of one link that are a duplex apart, or have no frequency. Those that go out share a half."""
    waiting: list[int] = []
    goes_up = None
    for row in rows:
        for earlier in waiting:
            pair_ghz = frequency_ghz[[earlier, row]]
            if np.isnan(pair_ghz).all() or _is_duplex(pair_ghz.min(), pair_ghz.max()):
                is_up = pair_ghz[1] > pair_ghz[0]
                goes_up = is_up if goes_up is None else goes_up
                waiting.remove(earlier)
                yield (earlier, row) if is_up == goes_up else (row, earlier)
                break
        else:
            waiting.append(row)


def _links_in_one_order(data: Dataset) -> list[list[int]]:
    """Return the rows of each `link_id` that has several, all with the same near end and the same far end."""
    asks_for_both = np.isnan(data["frequency_ghz"]) & _states_return_power(data)
    is_open = pd.isna(data["direction"]) & _is_link(data) & _has_far_end(data) & ~asks_for_both
    rows = data.rows.loc[pd.notna(data["link_id"]), ["link_id", *_ENDS]]
    hops = rows.drop_duplicates()["link_id"]
    rows = rows[~rows["link_id"].isin(hops[hops.duplicated()]) & is_open[rows.index]]
    groups = rows.groupby("link_id", sort=False).indices.values()
    numbers = rows.index.to_numpy()
    return [numbers[group].tolist() for group in groups if len(group) > 1]


def _turn_second_rows(data: Dataset) -> None:
    frequency_ghz = data["frequency_ghz"]
    polarization = data["polarization"]
    out, back, doubtful = np.zeros((3, len(data)), bool)
    for rows in _links_in_one_order(data):
        for first, second in _duplex_pairs(rows, frequency_ghz):
            out[first] = back[second] = True
        if not back[rows].any():
            apart_ghz = np.ptp(frequency_ghz[rows])
            collide = apart_ghz == 0 and len(set(polarization[rows])) == 1
            doubtful[rows] = collide or apart_ghz > _LEAST_DUPLEX * frequency_ghz[rows[0]]
    if back.any():
        _put(data, "direction", out, OUT)
        _turn_round(data, back)
        data.warnings.append(
            f"Turned {counted(back.sum(), 'row')} round, as the way back of another row with the same"
            f" {column('link_id')} and the same ends: {_named(data, back)}. The first row is taken to send from the"
            " end that both name first. " + advice("If that is wrong, begin each row with the end that sends.")
        )
    if doubtful.any():
        data.warnings.append(
            f"Rows with one {column('link_id')} were taken to send from the same end, since they have one frequency, or"
            f" two that are no pair of a known plan: {_named(data, doubtful)}. "
            + advice("If one is the way back, exchange its ends, and check its frequency.")
        )


def _reversed_rows(data: Dataset, rows: Array) -> tuple[Array, Array]:
    """Return the pairs of one of the rows and any row of its owner that has the same ends, in the opposite order."""
    from scipy.spatial import KDTree  # late, since it is slow to load and few files need it

    owner = pd.factorize(data["owner"])[0]

    def tree(some: Array, ends: list[str]) -> KDTree:
        return KDTree(np.column_stack([*(data[name][some] / _SAME_PLACE_DEG for name in ends), 2 * owner[some]]))

    asking, placed = np.flatnonzero(rows), np.flatnonzero(_has_far_end(data))
    turned = tree(asking, [*_ENDS[2:], *_ENDS[:2]])
    close = turned.sparse_distance_matrix(tree(placed, _ENDS), 1, p=np.inf, output_type="ndarray")
    row, other = asking[close["i"]], placed[close["j"]]
    return row[row != other], other[row != other]  # on a very short hop, a row is its own reverse


def _has_row_back(data: Dataset, rows: Array) -> Array:
    """Tell for which two-way rows the file has the way back too.

    That row has the ends reversed, and sends what this one receives. If it is two-way itself, it may be a second link
    on the hop, and must also receive what this one sends.
    """
    row, other = _reversed_rows(data, rows)
    sent_ghz, back_ghz = data["frequency_ghz"], data["return_frequency_ghz"]
    sent = data["polarization"][other]
    received = np.where(pd.notna(data["return_polarization"]), data["return_polarization"], data["polarization"])[row]
    is_crossed = pd.notna(sent) & pd.notna(received) & (sent != received)
    hears = np.abs(back_ghz[row] - sent_ghz[other]) < _SAME_FREQUENCY_GHZ
    is_heard = ~(np.abs(back_ghz[other] - sent_ghz[row]) >= _SAME_FREQUENCY_GHZ)
    is_back = hears & is_heard
    for pair in np.flatnonzero(np.isnan(back_ghz[row]) & is_heard):
        both = [row[pair], other[pair]]
        low_ghz, high_ghz = np.sort(sent_ghz[both])
        is_one_link = any(pd.notna(one) and one == two for one, two in (data["id"][both], data["link_id"][both]))
        is_pair = low_ghz == high_ghz or not np.isnan(back_ghz[other[pair]]) or _is_duplex(low_ghz, high_ghz)
        is_back[pair] = not rows[other[pair]] or is_one_link or is_pair
    return np.isin(np.arange(len(data)), row[is_back & ~is_crossed])


def _doubt_return_frequencies(data: Dataset, header: str, is_plain: bool) -> None:
    """Forget those that cannot be the far end's. `is_plain` says that the header can mean nothing else."""
    apart_ghz = np.abs(data["return_frequency_ghz"] - data["frequency_ghz"])
    is_open = pd.isna(data["direction"]) & _is_link(data)
    if (wild := is_open & (apart_ghz > MOST_DUPLEX * data["frequency_ghz"])).any():
        data.warnings.append(
            f"{header!r} is in another band than the frequency, and was not used, for {_named(data, wild)}."
        )
    if (same := is_open & (apart_ghz == 0) & (not is_plain)).any():
        remedy = f"If the far end sends on it too, give {option('columns', f'return_frequency={header}')}."
        data.warnings.append(
            f"{header!r} is the near end's frequency, and gave no way back, for {_named(data, same)}. " + advice(remedy)
        )
    _put(data, "return_frequency_ghz", wild | same, np.nan)


def _warn_of_stale_returns(data: Dataset, headers: dict[str, str]) -> None:
    """Warn where an output's two rows no longer agree with the user's column, which has no effect there."""
    is_first = (data["direction"] == OUT) & np.append(data["direction"][1:] == BACK, False)
    is_first &= data["id"] == np.roll(data["id"], -1)
    for far, name in {"return_frequency_ghz": "frequency_ghz", **_EIRPS}.items():
        stale = is_first & (np.abs(data[far] - np.roll(data[name], -1)) > 1e-6)
        if far in headers and stale.any():
            data.warnings.append(
                f"For {_named(data, stale)}, the way back has a row of its own, whose {column(name)} was used, and not"
                f" {headers[far]!r}."
            )


def _two_way_rows(data: Dataset) -> Array:
    """Return the rows that hold both directions, and tell of those that name a way back which cannot be added."""
    has_power = np.any([~np.isnan(data[name]) for name in RETURN_POWERS], axis=0)
    asks_for_channel = np.isnan(data["frequency_ghz"]) & ~np.isnan(data["band_ghz"]) & has_power
    returns = ~np.isnan(data["return_frequency_ghz"]) | _states_return_power(data) | asks_for_channel
    returns &= pd.isna(data["direction"])
    if (others := returns & ~_is_link(data)).any():
        data.notes.append(f"Only a link has a way back, so none was added for {_named(data, others)}.")
    if (endless := returns & _is_link(data) & ~_has_far_end(data)).any():
        data.warnings.append(
            f"The way back is left out for {counted(endless.sum(), 'link')} with no far end: {_named(data, endless)}. "
            + advice(f"Give {column('rx_lat')} and {column('rx_lon')}.")
        )
    returns &= _is_link(data) & _has_far_end(data)
    return returns & ~_has_row_back(data, returns) if returns.any() else returns


def _take_return_emission(data: Dataset, back: Array) -> None:
    """Let some rows send what the far end sends. What the file does not say of that is assumed as the near end's."""
    untuned = np.isnan(data["return_frequency_ghz"])
    if (guessed := back & untuned & ~np.isnan(data["frequency_ghz"])).any():
        data.warnings.append(
            f"The far end has a power but no frequency, so the near end's is assumed: {_named(data, guessed)}. "
            + advice(f"Give {column('return_frequency_ghz')}.")
        )
    frequency_ghz = filled(data["return_frequency_ghz"], data["frequency_ghz"])
    _put(data, "frequency_ghz", back, frequency_ghz, untuned | _is_assumed(data, "return_frequency_ghz"))
    has_power = back & np.any([~np.isnan(data[name]) for name in RETURN_POWERS], axis=0)
    is_stated = _states_return_power(data)
    for name in POWERS:
        _put(data, name, back, np.where(has_power, np.nan, data[name]), assumed=True)
    for far, name in RETURN_POWERS.items():
        is_default = _is_assumed(data, far)
        _put(data, name, has_power & ~(is_default & is_stated), data[far], is_default)


def _take_far_values(data: Dataset, back: Array) -> None:
    """Give the rows that were turned round what the file says of the far end as a sender."""
    _put(data, "return_elevation_deg", back & np.isnan(data["return_elevation_deg"]), 0.0 - data["return_downtilt_deg"])
    for far, name in _OTHERS.items():
        if (stated := back & pd.notna(data[far])).any():
            _put(data, name, stated, data[far], _is_assumed(data, far))


def _warn_of_one_way(data: Dataset, headers: dict[str, str]) -> None:
    """Name the columns of the way back, if no row has one. A lone threshold serves the way out."""
    idle = [name for name in (*_OTHERS, "return_feeder_loss_db", "return_downtilt_deg") if name in headers]
    idle = [name for name in idle if name != "return_threshold_dbm" and data.rows[name].notna().any()]
    if idle and data.rows["direction"].isna().all():
        data.warnings.append(
            f"Not used, since no row was given a way back: {listed([repr(headers[name]) for name in idle])}. "
            + advice(f"If the far end sends too, and has no row of its own, give {column('return_frequency_ghz')}.")
        )


def _add_rows_back(data: Dataset, two_way: Array, return_headers: list[str]) -> None:
    _put(data, "direction", two_way, OUT)
    source = np.repeat(np.arange(len(data)), 1 + two_way)
    back = np.append(False, source[1:] == source[:-1])
    data.rows, data.extras = (frame.iloc[source].reset_index(drop=True) for frame in (data.rows, data.extras))
    data.defaulted = {name: flag[source] for name, flag in data.defaulted.items()}
    data.unread = [row._replace(rows_before=int(np.searchsorted(source, row.rows_before))) for row in data.unread]
    for place in np.flatnonzero(data.extras.columns.isin(return_headers)).tolist():
        data.extras.isetitem(place, data.extras.iloc[:, place].mask(back).array)  # they are about the other row
    _take_return_emission(data, back)
    _turn_round(data, back)
    _take_far_values(data, back)
    data.notes.append(
        f"{counted(two_way.sum(), 'row holds', 'rows hold')} both directions of a link. Each became two, with the"
        f" {column('direction')} {OUT} and {BACK}."
    )


def separate_directions(data: Dataset, headers: dict[str, str], return_is_plain: bool) -> None:
    """Turn round the rows that are a way back, and add a row for each way back that has none.

    `headers` are those of the fields that were read from a column. The fields of the way back leave the dataset.
    """
    if any(name in headers for name in _RETURNS):
        _warn_of_stale_returns(data, headers)
    if header := headers.get("return_frequency_ghz"):
        _doubt_return_frequencies(data, header, return_is_plain)
    if data.rows["link_id"].notna().any():
        _turn_second_rows(data)
    if (two_way := _two_way_rows(data)).any():
        _add_rows_back(data, two_way, [headers[name] for name in _RETURNS if name in headers])
    _warn_of_one_way(data, headers)
    data.rows = data.rows.drop(columns=list(_RETURNS))
    data.defaulted = {name: flag for name, flag in data.defaulted.items() if name not in _RETURNS}
