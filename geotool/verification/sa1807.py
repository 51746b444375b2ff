"""SA.1807: the criteria, and Tables 1 to 4 of its Annex."""

from collections.abc import Iterator

from geotool.verification.rows import PublicCommands, Reason, Row

# For systems A and B.
_TABLES = {
    "Table 1": {
        "eirp_dbw": (62.9, 54.5),
        "free_space_db": (210.0, 210.0),
        "long_term_loss_db": (210.9, 210.9),
        "short_term_loss_db": (225.9, 225.9),
        "gain_dbi": (60.7, 66.1),
        "short_term_signal_dbw": (-102.3, -105.2),
        "pfd_dbw_m2_mhz": (-122.2, -130.5),
        "noise_dbw_hz": (-203.8, -203.8),
        "long_term_cn0_db_hz": (116.5, 113.6),
        "short_term_cn0_db_hz": (101.5, 98.6),
        "long_term_margin_db": (19.5, 16.6),
        "short_term_margin_db": (4.49, 1.58),
    },
    "Table 2": {
        "long_term_signal_dbw": (-87.3, -90.2),
        "signal_dbw_10mhz": (-102.1, -105.0),
        "all_satellites_dbw_10mhz": (-125.1, -128.0),
        "one_satellite_reduction_db": (4.0, 4.0),
        "long_term_space_dbw": (-129.1, -132.0),
    },
    "Table 3": {
        "noise_dbw_10mhz": (-133.83, -133.83),
        "remaining_margin_db": (3.0, 1.1),
        "all_services_dbw_10mhz": (-137.7, -142.7),
        "long_term_terrestrial_dbw": (-140.7, -145.7),
    },
    "Table 4": {"short_term_dbw": (-114.4, -117.3), "short_term_percent": (0.025, 0.025)},
}
_PFD = Reason("unresolved", "The printed pfd is 3 dB above what the table's e.i.r.p. gives in 300 MHz.")


def rows(commands: PublicCommands) -> Iterator[Row]:
    for number, system in enumerate("AB"):
        found = commands.metsat(system=system).summary
        for table, figures in _TABLES.items():
            for name, published in figures.items():
                tolerance = 0 if name.endswith("percent") else 0.15
                reason = _PFD if name.startswith("pfd") else None
                yield Row(f"{table}, system {system}: {name}", published[number], found[name], tolerance, reason)
