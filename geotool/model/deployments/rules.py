"""Every rule that a station must keep by itself, whatever else is built, and what cures a failure."""

from functools import partial
from itertools import chain

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, best_of_each, chunks
from geotool.base.threads import parallel
from geotool.base.wording import counted, when
from geotool.model.deployments.register import StationRegister
from geotool.model.receivers.sensor import sounder
from geotool.model.receivers.sensor.rules import CLAUSES as SOUNDER_CLAUSES
from geotool.model.receivers.sensor.rules import sounder_findings
from geotool.model.transmitters import imt_rules, regulations
from geotool.model.transmitters.findings import CURE_STEP, TURN_SPARE, RuleChecker, finding
from geotool.model.transmitters.kinds import FIXED_BANDS
from geotool.model.visibility import Sectors, merged_sectors

VERDICTS = ("not_applicable", "pass", "unknown", "fail")  # a station takes the last that a binding rule gives
_MOST_NAMED = 5
_BAND = "band"  # the rule of a station that no other rule covers


def clauses(register: StationRegister) -> dict[str, str]:
    of_kinds = {rule: clause for kind in register.kinds for rule, clause in kind.clauses.items()}
    band = {_BAND: "geotool has rules for a station in some bands only"}
    return of_kinds | SOUNDER_CLAUSES | regulations.CLAUSES | band


def ruled(register: StationRegister) -> Array:
    """Whether each station transmits in the band of its kind's own rules."""
    return np.asarray(np.any([kind.ruled for kind in register.kinds], axis=0))


def under_fixed_rules(register: StationRegister) -> Array:
    """Whether each station is held to the rules for all fixed stations, and not to its kind's in their place."""
    return np.asarray(~np.any([kind.ruled & (not kind.fixed_service) for kind in register.kinds], axis=0))


def bands_tested(register: StationRegister) -> tuple[str, ...]:
    """Name the bands in which the rules for these stations hold."""
    of_kinds = [kind.bands_tested for kind in register.kinds if kind.ruled.any()]
    return tuple(dict.fromkeys([*when(under_fixed_rules(register).any(), FIXED_BANDS), *of_kinds]))


def band_edges_ghz(register: StationRegister) -> Array:
    """Return the frequencies at which some rule begins or ends."""
    of_kinds = [kind.band_ghz for kind in register.kinds]
    of_sounder = [sounder.BAND_GHZ, sounder.NOT_SHARED_GHZ]
    return np.append(np.unique([*of_kinds, *of_sounder, *regulations.BANDS_GHZ]), register.scenario.imt.arc_from_ghz)


def caveats(register: StationRegister, tested: Array) -> list[str]:
    """What the rules and the levels of these stations rest on."""
    kinds = [kind for kind in register.kinds if (kind.ruled & tested).any()]
    return [text for kind in kinds for text in (*kind.caveats, *kind.level_caveats)]


def near_arc(findings: pd.DataFrame) -> pd.DataFrame:
    """The findings of the base stations that should avoid the arc, as far as practicable, and do not."""
    return findings[(findings["rule"] == imt_rules.ARC) & (findings["verdict"] == "fail")]


def arc_warnings(register: StationRegister, findings: pd.DataFrame) -> list[str]:
    near = near_arc(findings)
    first = near.head(_MOST_NAMED)
    cures = "; ".join(map("{}: {}".format, register.data["id"][first["station"]], first["cure"]))
    return when(
        len(near),
        f"{counted(len(near), 'base station points', 'base stations point')} a strong beam near the geostationary arc."
        f" Resolution 242 asks to avoid that as far as practicable, so it decides nothing. {cures}.",
    )


def without_unwanted(findings: pd.DataFrame) -> int:
    """How many base stations state no unwanted emission."""
    return int(((findings["rule"] == imt_rules.UNWANTED) & ~findings["binding"]).sum())


def own_findings(register: StationRegister, rows: Array) -> tuple[pd.DataFrame, Sectors]:
    """A finding for each of these rows of the register and each of its rules, and the azimuths that those close."""
    checker = RuleChecker(register)
    size = 50 if checker.sky.horizons.traced.any() else 1000 if register.scenario.drs.inclined else 10_000
    in_band = rows[ruled(register)[rows]]
    fixed = rows[under_fixed_rules(register)[rows]]

    def some(part: slice) -> tuple[list[pd.DataFrame], list[Sectors]]:
        batch = in_band[part]
        tested = [kind.findings(checker, batch[kind.own[batch]]) for kind in register.kinds if kind.own[batch].any()]
        return [frame for found, _ in tested for frame in found], [each for _, closed in tested for each in closed]

    parts = parallel(some, chunks(len(in_band), size) or [slice(0)], "Checking")
    frames = [frame for found, _ in parts for frame in found]
    frames += sounder_findings(register, rows[register.overlaps(*sounder.BAND_GHZ)[rows]])
    batches = [fixed[part] for part in chunks(len(fixed), size if checker.sky.horizons.traced.any() else 20_000)]
    frames += chain.from_iterable(parallel(partial(regulations.regulation_findings, checker), batches))
    bound = np.concatenate([rows[:0], *(frame["station"][frame["binding"]] for frame in frames)])
    unknown = rows[np.isnan(register.frequency_ghz[rows])]
    frames.append(finding(_BAND, unknown, missing=register.lacking[unknown]))
    frames.append(finding(_BAND, np.unique(rows[~np.isin(rows, np.append(bound, unknown))]), verdict="not_applicable"))
    findings = pd.concat([frame for frame in frames if len(frame)] or frames[-1:])
    none_closed = Sectors(rows[:0], np.empty(0), np.empty(0))
    sectors = merged_sectors(none_closed, *(each for _, closed in parts for each in closed))
    return _with_cures(findings.sort_values("station", kind="stable", ignore_index=True)), sectors


def deciding(findings: pd.DataFrame) -> pd.DataFrame:
    """Each station's binding finding of the worst verdict, with the least margin or else the least power allowed."""
    binding = findings[["station", "verdict", "margin_db", "max_eirp_dbw_mhz"]].assign(row=np.arange(len(findings)))
    binding = binding[findings["binding"]]
    station = binding["station"].to_numpy()
    which, verdicts = binding["verdict"].factorize(use_na_sentinel=False)
    rank = pd.Series(pd.Index(VERDICTS).get_indexer(verdicts)[which])
    worst = binding[(rank == rank.groupby(station).transform("max")).to_numpy()]
    # A failure that has no margin is one that no lower power cures, so it comes first.
    margin_db = worst["margin_db"].mask(worst["margin_db"].isna() & (worst["verdict"] == "fail"), -np.inf)
    has_margin = margin_db.notna().groupby(worst["station"]).transform("any")
    tightness = -margin_db.where(has_margin, worst["max_eirp_dbw_mhz"])
    return findings.iloc[worst["row"].to_numpy()[best_of_each(worst["station"].to_numpy(), tightness.to_numpy())]]


def _rounded_up(value: float) -> float:
    return float(np.ceil(abs(value) / CURE_STEP - 1e-6) * CURE_STEP)


def _cure(
    margin_db: float, turn_deg: float, tilt_deg: float, remark: str | None, missing: str | None, too_strong_db: float
) -> str | None:
    """Amounts are rounded up, so that they suffice. `too_strong_db` must go wherever the station points."""
    aside_deg = _rounded_up(turn_deg * (1 + TURN_SPARE))
    down_deg = _rounded_up(tilt_deg)
    besides = f" with {_rounded_up(too_strong_db):.1f} dB less" if too_strong_db > 0 else ""
    ways = []
    if margin_db < 0:
        less = f"{_rounded_up(margin_db):.1f} dB less"
        ways.append(f"at least {less}; give {missing} for the amount" if isinstance(missing, str) else less)
    if margin_db < 0 < too_strong_db and _rounded_up(too_strong_db) >= _rounded_up(margin_db):
        return ways[0]  # that cut is needed anyway, and it is enough
    if aside_deg > 0:
        ways.append(f"turn {aside_deg:.1f}° {'clockwise' if turn_deg > 0 else 'anticlockwise'}{besides}")
    if down_deg > 0:
        ways.append(f"tilt {down_deg:.1f}° further down{besides}")
    return ", or ".join(ways) or (remark + besides if isinstance(remark, str) else None)


def _with_cures(findings: pd.DataFrame) -> pd.DataFrame:
    failed = findings[findings["verdict"] == "fail"]
    of_power = failed["margin_db"].where(failed["rule"].isin(regulations.POWER_RULES))
    too_strong_db = -of_power.groupby(failed["station"]).transform("min")
    # Less power in the channel does not cure an emission outside it.
    failed = failed.assign(margin_db=failed["margin_db"].mask(failed["rule"] == imt_rules.UNWANTED))
    facts = (failed[name].tolist() for name in ("margin_db", "turn_deg", "tilt_deg", "remark", "missing"))
    cures = map(_cure, *facts, too_strong_db.tolist())
    return findings.assign(cure=pd.Series(list(cures), failed.index, "str"))
