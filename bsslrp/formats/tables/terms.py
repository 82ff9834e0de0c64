"""The words that people put above columns, on sheets and in cells, in English and Spanish.

Spellings are without accents, spaces or underscores.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from bsslrp.formats.lacking import LACKING_DAY_COLUMNS, LACKING_SITE_COLUMNS, LACKING_VEHICLE_COLUMNS
from bsslrp.formats.tables.headings import Vocabulary, meaning_of, vocabulary, words_of
from bsslrp.model.keys import Keys
from bsslrp.model.parts import DAY_KEYS, SITE_KEYS, VEHICLE_KEYS

USUAL, WEAK, AMONG_WORDS = range(3)  # how surely a heading has its meaning, the surest first

_LONGEST_TERM = 4  # words
_CAPITALS = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z]{2})(?=\d+$)")


@dataclass(frozen=True)
class Schema:
    """The columns of one kind of table."""

    title: str
    keys: Keys  # the declared keys among the columns
    usual: Vocabulary  # also understood among other words
    weak: Vocabulary  # understood only as a whole heading, and only if the cells fit
    lacking: Vocabulary  # rules that the model does not have

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys((*self.usual.values(), *self.weak.values())))

    def meaning(self, title: str) -> tuple[str, int] | None:
        """What a heading means, and how surely."""
        for sureness, known in ((USUAL, self.usual), (WEAK, self.weak)):
            # The whole heading is tried first, or the last word of "opening hours" would be dropped as a
            # unit.
            if found := known.get("".join(words_of(title))) or meaning_of(title, known):
                return found, sureness
        meanings = set(terms_in(title, self.usual))
        if len(meanings) > 1:  # The vaguer meaning yields, as in "site latitude" and "time window start".
            meanings -= {"name", "window"}
        if meanings == {"window"} and (ends := set(terms_in(title, _ENDS))):
            meanings = ends if len(ends) == 1 else meanings
        if len(meanings) == 1 and not is_harmless(title):
            return meanings.pop(), AMONG_WORDS
        return None

    def lacks(self, title: str) -> str | None:
        """The rule that a heading states, if the model does not have it."""
        rule = next(terms_in(title, self.lacking), None)
        return None if rule is None or is_harmless(title) else rule.replace("_", " ")


def _schema(title: str, keys: Keys, *, usual: Vocabulary, weak: Vocabulary, lacking: Vocabulary) -> Schema:
    """A table with a column for each declared key, beside the columns that `usual` and `weak` name."""
    own = vocabulary(**{name: f"{name.replace('_', '')} {key.headings}" for name, key in keys.items()})
    own_weak = vocabulary(**{name: key.weak_headings for name, key in keys.items()})
    return Schema(title, keys, {**usual, **own}, {**weak, **own_weak}, lacking)


def split_words(title: str) -> list[str]:
    """The words of a heading, also where only capitals part them."""
    return words_of(_CAPITALS.sub(" ", title[:200]))


def terms_in(title: str, known: Vocabulary) -> Iterator[str]:
    """The meanings of the known terms among a heading's words. A longer term hides those inside it."""
    words, start = split_words(title), 0
    while start < len(words):
        ends = range(min(start + _LONGEST_TERM, len(words)), start, -1)
        end = next((end for end in ends if "".join(words[start:end]) in known), None)
        if end is not None:
            yield known["".join(words[start:end])]
        start = end or start + 1


def is_harmless(title: str) -> bool:
    """Whether a heading is about something that has no bearing on a plan."""
    return any(terms_in(title, _HARMLESS))


_HARMLESS = vocabulary(
    harmless="phone telephone tel mobile cell fax telefono celular movil email contact contacto zip zipcode "
    "postal postcode plz cp address direccion street calle house floor piso country pais city ciudad region "
    "area areacode note notes comment comments remark remarks description notas observaciones costcentre "
    "costcenter centrodecosto centrodecostos account cuenta invoice factura vat tax nit level rating "
    "timestamp created updated added modified since last elevation altitude fid objectid unnamed "
    "plate colour color"
)
_ENDS = vocabulary(
    earliest="start starts begin begins from open early min inicio desde",
    latest="end ends to until till close late max fin hasta",
)

SITES = _schema(
    "site table",
    SITE_KEYS,
    usual=vocabulary(
        id="id siteid stopid locationid customerid code codigo identifier identificador",
        name="name sitename stopname locationname customername site location label nombre sitio lugar",
        type="type sitetype stoptype locationtype kind role category tipo tipodesitio clase categoria",
        x="x xcoord xcoordinate coordx coordenadax easting",
        y="y ycoord ycoordinate coordy coordenaday northing",
        lat="lat latitude latitud",
        lon="lon lng long longitude longitud",
        window="window windows timewindow tw openinghours businesshours deliveryhours timeslot "
        "ventana horario",
        existing="existing exists alreadybuilt existente existe",
    ),
    weak=vocabulary(
        id="nodeid clientid stationid storeid pointid placeid depotid customerno customernumber customercode "
        "custno idcliente",
        name="customer client cliente station estacion store shop tienda stop node nodo place point "
        "candidate",
        window="hours slot deliveryslot deliverytime",
        existing="built status estado",
        swaps="swaps",
        day="day dia weekday dayofweek deliveryday deliverydate diadeentrega fechadeentrega dayid "
        "date fecha orderdate orderday shipdate visitdate visitday servicedate serviceday scenario",
    ),
    lacking=LACKING_SITE_COLUMNS,
)
# The types of row on which each column of a site table counts.
OWNERS = {
    **{name: key.owners for name, key in SITE_KEYS.items()},
    "day": ("customer",),
    "existing": ("station",),
    "swaps": ("depot",),
}
VEHICLES = _schema(
    "vehicle table",
    VEHICLE_KEYS,
    usual=vocabulary(
        id="id vehicleid code codigo",
        name="name vehiclename nombre",
        depot="depot depotid homedepot startdepot base warehouse deposito almacen bodega",
    ),
    weak=vocabulary(
        name="vehicle van truck type kind model vehicletype vehiculo tipo modelo",
        depot="home start",
    ),
    lacking=LACKING_VEHICLE_COLUMNS,
)
DAYS = _schema(
    "day table",
    DAY_KEYS,
    usual=vocabulary(
        id="id dayid",
        name="name dayname nombre",
    ),
    weak=vocabulary(
        name="day date weekday scenario dia fecha escenario",
    ),
    lacking=LACKING_DAY_COLUMNS,
)

TYPES = vocabulary(
    depot="depot depots warehouse warehouses base hub deposito depositos almacen bodega bodegas",
    customer="customer customers client clients delivery deliveries order orders cliente clientes entrega "
    "entregas pedidos",
    station="station stations swapstation swapstations batteryswapstation swap candidate candidates "
    "candidatestation candidatestations candidatesites bss estacion estaciones estaciondecambio "
    "estaciondeintercambio candidata candidatas candidato candidatos",
    existing="existing existingstation existingstations estacionexistente",
    charger="charger chargers fastcharger chargingstation chargingstations cargador cargadores",
)
SHEETS = vocabulary(
    vehicles="vehicles vehicle vehicletypes fleet vans trucks vehiculos flota",
    days="days day scenarios dias escenarios",
    matrix="distance distances duration durations matrix times distancias tiempos matriz",
)
SWITCHES = vocabulary(
    yes="yes y true 1 x si s verdadero existing exists built operational existente",
    no="no n false 0 falso new planned proposed candidate nueva nuevo candidata",
)
WEEKDAYS = vocabulary(
    Mon="mon monday mo lun lunes",
    Tue="tue tues tuesday tu mar martes",
    Wed="wed weds wednesday we mie miercoles",
    Thu="thu thur thurs thursday th jue jueves",
    Fri="fri friday fr vie viernes",
    Sat="sat saturday sa sab sabado",
    Sun="sun sunday su dom domingo",
)
LOAD_UNITS = vocabulary(
    kilograms="kg kgs kilos kilograms",
    tonnes="t tons tonnes toneladas",
    pounds="lb lbs pounds",
    litres="l litres liters litros",
    cubic_metres="m3 cbm",
    pallets="pallets palets",
    boxes="boxes cases cajas parcels",
    units="units unidades pieces pcs",
)
