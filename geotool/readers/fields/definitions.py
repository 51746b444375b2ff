"""Define the fields of input files: their headers in five languages, their units and their ranges."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from geotool.base.arrays import Array
from geotool.radio.decibels import to_db

Convert = Callable[[Array], Array]


@dataclass(frozen=True, eq=False)
class Field:
    name: str
    headers: str  # set off by "|", the likeliest first; "=" before one that must stand alone
    kind: Literal["text", "number", "lat", "lon", "date"] = "number"
    units: Mapping[str, Convert] = field(default_factory=dict)
    low: float = -np.inf
    high: float = np.inf
    needs_unit: bool = False  # a header without one of the units is another field's
    far_end: bool = False
    vetoes: str = ""  # a header with one of these words is about something else
    telling: str = ""  # of two headers, one with such a word says more
    lesser: str = ""  # and one with such a word counts only if there is no other
    secondary: bool = False  # it takes no column from another field, and does not help to find the table

    @property
    def stem(self) -> str:
        """Return the name to advise for `ReadOptions.columns`: it forces no unit on a column that is in another."""
        return re.sub(r"_ghz$|_dbw$|(?<=bandwidth)_mhz$", "", self.name)


def _units(*entries: tuple[str, Convert]) -> dict[str, Convert]:
    return {name: convert for names, convert in entries for name in names.split("|")}


def _times(factor: float) -> Convert:
    return lambda values: values * factor


def _plus(offset: float) -> Convert:
    return lambda values: values + offset


def _watts(factor: float) -> Convert:
    return lambda values: np.where(values <= 0, -np.inf, to_db(np.abs(values) * factor))


def _reversed(values: Array) -> Array:
    """Make longitudes negative, since positive numbers are west under a header like "Longitude W"."""
    return -values if (values > 0).any() else values


def _hertz(per_unit: float) -> dict[str, Convert]:
    return {f"{prefix}hz": _times(size / per_unit) for prefix, size in (("", 1), ("k", 1e3), ("m", 1e6), ("g", 1e9))}


def _edge(marks: str) -> str:
    """Return the headers of a band's edge, such as "lower frequency", "freq_min" and "f_low"."""
    nouns = ("frequency", "freq", "f", "edge", "band edge", "frecuencia", "frequencia", "frequence", "frequenz")
    return "|".join(f"={mark} {noun}|={noun} {mark}" for mark in marks.split("|") for noun in nouns)


_EDGE: dict[str, Any] = {"units": _hertz(1e9), "low": 1e-6, "high": 1000}
_SAME = _times(1)
_DEGREES = _units(("deg|degree|degrees|grados|degres|grad|graus|dd|dms|decimal|decimal degrees", _SAME))
_ANGLE = _DEGREES | _units(("rad|radians", np.degrees), ("mrad", _times(0.18 / np.pi)))
METRES = _units(
    ("m|meter|meters|metre|metres|metros|masl|msnm", _SAME), ("km", _times(1e3)), ("ft|feet|foot", _times(0.3048))
)
_POWER = _units(
    ("dbw", _SAME), ("dbm", _plus(-30)), ("w|watt|watts", _watts(1)), ("mw", _watts(1e-3)), ("kw", _watts(1e3)),
    ("megawatt", _watts(1e6)),
)  # fmt: skip
_DENSITY = _units(
    ("dbw mhz|db w mhz|dbw 1 mhz", _SAME), ("dbm mhz", _plus(-30)), ("w mhz", _watts(1)),
    ("dbw khz", _plus(30)), ("dbm khz", _SAME), ("dbw 4 khz", _plus(float(to_db(250)))),
    ("dbw hz|db w hz", _plus(60)), ("dbm hz", _plus(30)),
)  # fmt: skip
PEOPLE = _units(
    ("persons|people|personas|personnes|personen|pessoas", _SAME),
    ("thousands|thousand|miles|milliers|tausend|tsd|milhares|mil|k|1000|1000 s|000|000 s|1 000|x 1000", _times(1e3)),
    ("millions|million|millones|millionen|mio|milhoes|mn|m", _times(1e6)),
)

_POSITION = (
    Field(
        "lat", "lat|latitude|latitud|breite|breitengrad|geographische breite|geografische breite", "lat",
        _DEGREES | _units(("n|north|n s|deg n", _SAME), ("south|sur|sud|deg s", _reversed)), -90, 90,
    ),
    Field(
        "lon", "lon|longitude|longitud|lng|long|lange|laenge|langengrad|laengengrad|geographische lange", "lon",
        _DEGREES | _units(("e|east|e w|w e|deg e", _SAME), ("w|west|oeste|ouest|deg w", _reversed)), -180, 360,
    ),
)  # fmt: skip
_OTHER_POSITIONS = (
    Field("x", "=x|easting|=e|=east|rechtswert|x coord|coord x|point x|utm x|x utm|coordenada x", units=METRES),
    Field("y", "=y|northing|=n|=north|hochwert|y coord|coord y|point y|utm y|y utm|coordenada y", units=METRES),
    Field(
        "position",
        "=wkt|=geometry|=geom|=coordinates|=coordenadas|=coordonnees|=koordinaten|=position|=lat lon|=lat long"
        "|=latitude longitude|=lon lat",
        "text",
    ),
)
_ALTITUDE = "altitude|altitud|elevation|elev|alt|hohe|hoehe|elevacion|elevacao"

# A plain "rain" is mostly a year's total, and is not taken.
_RAIN = Field("rain_mm_h", "=rain mm h|=rain mm hr|=rain rate|=rain rate mm h|=r 001", low=0, high=300)
CITY_FIELDS = (
    Field(
        "name",
        "name|city name|city|urban agglomeration|agglomeration|town|nombre|ciudad|nom|ville|stadt|ort|nome|cidade"
        "|aglomeracion|aglomeracao|municipio|commune|gemeinde|gemeindename|ortschaftsname|stadtname|place|localidad",
        "text",
    ),
    *_POSITION,
    *_OTHER_POSITIONS,
    Field(
        "population",
        "population|pop|pop max|total population|population total|poblacion|habitantes|habitants|inhabitants"
        "|einwohner|einwohnerzahl|bevolkerung|bevoelkerung|populacao|pob|residents"
        "|bevolkerung insgesamt|einwohner insgesamt|poblacion total|population totale|populacao total",
        vetoes="mannlich weiblich hombres mujeres hommes femmes homens mulheres men women",
        units=PEOPLE, low=0, high=2e9,
    ),
    Field(
        "country",
        "country|country or area|iso 3|iso a 3|adm 0 a 3|iso 2|iso a 2|country code|country name|iso|adm 0 name"
        "|pais|pays|=land|=staat|=nation|landercode|=cc",
        "text",
    ),
    Field("altitude_m", _ALTITUDE, units=METRES, low=-500, high=9000),
    Field("hub_count", "=hub count|=number of hubs", low=0, high=1e6),
    Field("backoff_db", "=backoff|=back off", units=_units(("db", _SAME)), low=0, high=100),
    Field("downtilt_deg", "=downtilt|=down tilt", units=_ANGLE, low=-45, high=45),
    _RAIN,
    Field("year", "=year|=ano|=annee|=jahr", low=1800, high=2200),
)  # fmt: skip
_AREA = _units(("km 2|km2|sq km|sqkm", _SAME), ("ha|hectares", _times(0.01)), ("m 2|m2|sq m", _times(1e-6)),
               ("mi 2|mi2|sq mi", _times(2.589988)))  # fmt: skip
# Only 5G goes by a city's area. A plain "area" is mostly an administrative one, and is not taken.
IMT_CITY_FIELDS = (
    *CITY_FIELDS,
    Field("built_up_km2", "=built up|=built up area|=builtup|=builtup area", units=_AREA, low=0, high=1e5),
)

_EIRP = "eirp|pire|eirp density|densidad de pire|densite de pire|eirp dichte"
ANTENNA_WORDS = "antenna antena antenne antennen antennenhohe antennenhoehe aerial dish centerline centreline"
STRUCTURE_WORDS = "tower structure support pole torre pylone mastil turm"
_SPARE = "diversity dr sd standby"
_HEIGHTS = (
    Field(
        "ground_m",
        "ground|ground elevation|ground height|ground level|site elevation|elev|altitude|altitud|cota|terrain|terreno"
        "|gelandehohe|gelaendehoehe|sol|amsl|=elevation|height above sea level|=height asl|=height amsl",
        vetoes=f"agl above angle mast building roof top {ANTENNA_WORDS} {STRUCTURE_WORDS}",
        telling="ground terrain terreno sol site",
        units=METRES, low=-500, high=9000,
    ),
    Field(
        "height_m",
        "height|antenna height|height above ground|height above ground level|agl|mast|altura|hauteur|antennenhohe"
        "|antennenhoehe|hohe|hoehe|centerline|centreline",
        vetoes="client clients customer cpe average mean effective building tree clutter sea asl amsl msl"
        " mer mar nn nhn obstacle obstruction rain",
        telling=ANTENNA_WORDS,
        lesser=f"max maximum min minimum {STRUCTURE_WORDS} {_SPARE}",
        units=METRES, low=0, high=1500,
    ),
    Field("antenna_amsl_m", "=antenna amsl", lesser=_SPARE, units=METRES, low=-500, high=9500),
)  # fmt: skip
_GAIN = Field(
    "gain_dbi",
    "gain|antenna gain|ganancia|gewinn|antennengewinn|ganho",
    units=_units(("dbi|db", _SAME), ("dbd", _plus(2.15))),
    low=0,
    high=75,
    vetoes="system coding lna amplifier processing",
    telling=ANTENNA_WORDS,
    lesser=_SPARE,
)
_FREQUENCY = Field(
    "frequency_ghz", "frequency|freq|frecuencia|frequence|frequenz|frequencia|=f", "number", _hertz(1e9), 1e-6, 1000,
    telling="design centre center central carrier assigned channel",
    lesser="band spacing separation offset shift duplex",
)  # fmt: skip
_EIRP_DENSITY = Field("eirp_dbw_mhz", _EIRP, units=_DENSITY, low=-120, high=100, needs_unit=True)
_WHOLE_EIRP = Field("eirp_dbw", _EIRP, units=_POWER, low=-100, high=100)
_POLARIZATION = Field(
    "polarization",
    "polarization|polarisation|polarizacion|polarizacao|=polarisierung|=pol|=polarity|=polarizati|=polarisati",
    "text",
    vetoes="cross discrimination loss new",
)
_ANTENNA_CLASS = Field(
    "antenna_class",
    "=antenna class|=antenna category|=etsi class|=rpe class|=clase de antena|=clase antena|=classe d antenne"
    "|=classe antenne|=antennenklasse|=classe de antena|=classe da antena|=classe antena",
    "text",
)
_FEEDER_LOSS = Field(
    "feeder_loss_db",
    "=total loss|=total losses|=perdidas totales|=pertes totales|=perdas totais|=gesamtdampfung"
    "|feeder loss|feeder losses|feed loss|feeding loss|line loss|line losses|cable loss|cable losses|waveguide loss"
    "|pertes feeder|perte feeder|perdidas de linea|perda no cabo|kabeldampfung|zuleitungsdampfung"
    "|=loss|=losses|=perdidas|=pertes|=perdas|=verluste",
    units=_units(("db", _SAME)),
    low=0,
    high=100,
    vetoes="100 length unit",
)
_THRESHOLD = Field(
    "threshold_dbm",
    "=threshold|=threshold level|=sensitivity"
    "|=umbral|=sensibilidad|=seuil|=sensibilite|=empfindlichkeit|=limiar|=sensibilidade",
    units=_units(("dbm", _SAME), ("dbw", _plus(30))),
    low=-130,
    high=-20,
)
_NOT_SENT = "min max low high lower upper start end stop if offset range band spacing"
_LINK_FIELDS = (
    _POLARIZATION,
    _ANTENNA_CLASS,
    replace(_ANTENNA_CLASS, name="rx_antenna_class", far_end=True),
    Field(
        "owner",
        "=owner|=licensee|=licensee name|=licence holder|=license holder|=operator|=operator name|=owner name|=titular"
        "|=licenciatario|=operador|=propietario|=titulaire|=operateur|=exploitant|=proprietaire|=lizenznehmer"
        "|=zuteilungsinhaber|=inhaber|=betreiber|=licenciado|=operadora|=proprietario|=applicant|=applicant name",
        "text",
    ),
    Field("rx_call_sign", "=call sign", "text", far_end=True),
    Field(
        "link_id",
        "=link id|=cml id|=hop id|=link number|=link no|=link ref|=link reference|=link name|=id enlace|=id del enlace"
        "|=id liaison|=id de liaison|=strecken id|=streckennummer|=id ligacao|=id do enlace",
        "text",
    ),
    Field("direction", "=direction", "text"),
    Field(
        "modulation",
        "=modulation|=modulation type|=modulation scheme|=reference modulation|=modulacion|=modulacao|=modulationsart",
        "text",
    ),
    _THRESHOLD,
    replace(_THRESHOLD, name="rx_threshold_dbm", far_end=True),  # the same, under a header that names the receiver
    _RAIN,
    replace(_FEEDER_LOSS, name="rx_feeder_loss_db", far_end=True),
    replace(
        _FREQUENCY,
        name="band_ghz",
        headers="=band|=frequency band|=freq band|=banda|=banda de frecuencia|=bande|=bande de frequence|=frequenzband"
        "|=faixa|=faixa de frequencia",
    ),
    replace(_FREQUENCY, name="return_frequency_ghz", far_end=True, vetoes=_NOT_SENT),
    *(replace(near, name=f"return_{near.name}", far_end=True) for near in (_EIRP_DENSITY, _WHOLE_EIRP, _POLARIZATION)),
)
_OWN_FIELDS = (
    Field(
        "id",
        "id|station id|link id|call sign|callsign|station|name|estacion|estacao|nombre|nom|nome|kennung|rufzeichen"
        "|indicatif|identifiant|identificador|link name|=site",
        "text",
        vetoes=f"{ANTENNA_WORDS} radio equipment model file channel",
    ),
    *_POSITION,
    *_OTHER_POSITIONS,
    replace(_OTHER_POSITIONS[2], name="rx_position", far_end=True),
    Field("kind", "=kind|=type|=class|=station class|=station type|=station kind|=tipo|=typ|=art", "text"),
    _FREQUENCY,
    Field(
        "bandwidth_mhz",
        "bandwidth|bw|band width|channel width|ancho de banda|anchura de banda|ancho banda|largeur de bande"
        "|bande passante|bandbreite|largura de banda",
        units=_hertz(1e6),
        low=1e-6,
        high=20_000,
    ),
    Field("frequency_low_ghz", _edge("lower|low|min|minimum|start|lowest|inferior|inicial|debut|untere"), **_EDGE),
    Field("frequency_high_ghz", _edge("upper|high|max|maximum|end|stop|highest|superior|final|fin|obere"), **_EDGE),
    Field(
        "emission",
        "=emission|emission designator|emission code|emission class|class of emission|designation of emission"
        "|=designator|=emision|denominacion de emision|=emissao|designacao emissao|designacao de emissao|=sendeart",
        "text",
    ),
    Field("tx_rx", "=transmit or receive", "text"),  # told by its cells
    _EIRP_DENSITY,
    _WHOLE_EIRP,
    Field("erp_dbw", "erp|effective radiated power|=pra|=par", units=_POWER, low=-100, high=100),
    Field("erp_type", "erp type|erp reference", "text"),
    Field(
        "power_dbw",
        "power|potencia|puissance|leistung|sendeleistung|pwr|transmit power",
        units=_POWER,
        low=-100,
        high=60,
        vetoes="erp eirp pire radiated rsl rssi noise threshold consumption supply half",
        lesser="min minimum",
    ),
    _FEEDER_LOSS,
    _GAIN,
    replace(_GAIN, name="rx_gain_dbi", far_end=True),
    Field("azimuth_deg", "azimuth|azimut|acimut|azimute|az|bearing", units=_ANGLE, low=-360, high=360),
    Field(
        "elevation_deg",
        "elevation|elevation angle|elevacion|elevacao|angle de site|elevationswinkel|angulo de elevacion|=el|=elev deg"
        "|elev angle|el angle|vertical angle|vert angle|angulo vertical|uptilt|up tilt",
        units=_ANGLE,
        low=-90,
        high=90,
        vetoes="amsl horizon ground terrain",
        telling="angle angulo deg degrees",
        lesser="min minimum max maximum",
    ),
    Field("downtilt_deg", "downtilt|down tilt", units=_ANGLE, low=-90, high=90),
    Field("beamwidth_deg", "=beamwidth|vertical beamwidth|elevation beamwidth", units=_ANGLE, low=0.01, high=360),
    Field(
        "sector_deg", "sector width|horizontal beamwidth|azimuth beamwidth|=sector deg", units=_ANGLE, low=1, high=360
    ),
    Field("horizon_deg", "horizon|horizon elevation|horizonte|horizont", units=_ANGLE, low=-3, high=90),
    *_HEIGHTS,
    *(replace(near, name=f"rx_{near.name}", far_end=True) for near in (*_POSITION, *_OTHER_POSITIONS[:2], *_HEIGHTS)),
    Field("duty", "duty|duty cycle", units=_units(("%|percent|pct", _times(0.01))), low=1e-6, high=1),
    Field("unwanted_dbw_200mhz", "=unwanted dbw 200mhz", low=-150, high=30),
    Field("atpc_db", "atpc|atpc range|capt", units=_units(("db", _SAME)), low=0, high=60),
    Field("backoff_db", "=backoff|=back off", units=_units(("db", _SAME)), low=0, high=100),
    Field(
        "installed",
        "installed|installation date|date installed|in service date|fecha de instalacion|mise en service|inbetriebnahme"
        "|data de instalacao",
        "date",
    ),
    Field("pattern", "=pattern|=antenna pattern|=pattern file|=antenna pattern file|=radiation pattern", "text"),
)
# What the far end has for itself when it sends.
_FAR_TOO = (
    "power_dbw", "erp_dbw", "bandwidth_mhz", "emission", "azimuth_deg", "elevation_deg", "downtilt_deg", "atpc_db",
    "pattern", "modulation",
)  # fmt: skip
_RETURN_FIELDS = (
    *(replace(f, name=f"return_{f.name}", far_end=True) for f in (*_OWN_FIELDS, *_LINK_FIELDS) if f.name in _FAR_TOO),
    # These get their columns by the end that a header names, and by whether that sends or receives.
    replace(_FEEDER_LOSS, name="return_feeder_loss_db", headers="=return feeder loss", far_end=True),
    replace(_FEEDER_LOSS, name="return_rx_feeder_loss_db", headers="=return rx feeder loss", far_end=True),
    replace(_THRESHOLD, name="return_threshold_dbm", headers="=return threshold", far_end=True),
)
STATION_FIELDS = (*_OWN_FIELDS, *(replace(each, secondary=True) for each in (*_LINK_FIELDS, *_RETURN_FIELDS)))
