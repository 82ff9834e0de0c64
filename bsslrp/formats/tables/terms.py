"""The words that people put above columns, on sheets and in cells, in English and Spanish.

Spellings are without accents, spaces or underscores.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from bsslrp.formats.tables.headings import Vocabulary, meaning_of, vocabulary, words_of

USUAL, WEAK, AMONG_WORDS = range(3)  # how surely a heading has its meaning, the surest first

_LONGEST_TERM = 4  # words
_CAPITALS = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z]{2})(?=\d+$)")


@dataclass(frozen=True)
class Schema:
    """The columns of one kind of table."""

    title: str
    usual: Vocabulary  # also understood among other words
    weak: Vocabulary  # understood only as a whole heading, and only if the cells fit
    lacking: Vocabulary  # rules that the model does not have

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys((*self.usual.values(), *self.weak.values())))

    def meaning(self, title: str) -> tuple[str, int] | None:
        """What a heading means, and how surely."""
        for sureness, known in ((USUAL, self.usual), (WEAK, self.weak)):
            # The last word of "opening hours" is no unit.
            if found := known.get("".join(words_of(title))) or meaning_of(title, known):
                return found, sureness
        meanings = set(terms_in(title, self.usual))
        if len(meanings) > 1:  # "site latitude" is no name, and "time window start" is no span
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
_BREAKS = "break breaks lunch lunchbreak descanso almuerzo pausa"
_RELOADS = "reload reloads reloading multitrip trips maxtrips viajes"
_SKILLS = "skill skills habilidades compatibility compatible incompatible"
_PICKUPS = (
    "pickup pickups collect collection collections returns backhaul backhauls recogida recogidas devoluciones"
)

SITES = Schema(
    "site table",
    usual=vocabulary(
        id="id siteid stopid locationid customerid code codigo identifier identificador",
        name="name sitename stopname locationname customername site location label nombre sitio lugar",
        type="type sitetype stoptype locationtype kind role category tipo tipodesitio clase categoria",
        x="x xcoord xcoordinate coordx coordenadax easting",
        y="y ycoord ycoordinate coordy coordenaday northing",
        lat="lat latitude latitud",
        lon="lon lng long longitude longitud",
        demand="demand demands load quantity qty weight volume demanda carga cantidad peso volumen pedido",
        service_time="servicetime service serviceduration stoptime servicio tiempodeservicio tiemposervicio "
        "unloading unload unloadtime loadtime loadingtime dwell stopduration tiempodedescarga",
        cost="cost costs stationcost buildcost buildingcost openingcost costo coste costodeapertura "
        "costodeestacion costoestacion costodeconstruccion capex investment inversion",
        earliest="earliest opens openingtime opentime readytime twstart twearly twopen notbefore "
        "apertura abre",
        latest="latest closes closing closetime duetime deadline twend twlate twclose notafter cierre cierra",
        window="window windows timewindow tw openinghours businesshours deliveryhours timeslot "
        "ventana horario",
        swap_time="swaptime swapduration swapminutes swappingtime tiempodecambio tiempodeintercambio",
        charge_time="chargetime chargingtime rechargetime tiempodecarga tiempoderecarga",
        existing="existing exists alreadybuilt existente existe",
    ),
    weak=vocabulary(
        id="nodeid clientid stationid storeid pointid placeid depotid customerno customernumber customercode "
        "custno idcliente",
        name="customer client cliente station estacion store shop tienda stop node nodo place point "
        "candidate",
        demand="kg kgs kilos lb lbs tons tonnes delivery",
        service_time="duration duracion",
        cost="price precio",
        earliest="open opening from start starttime ready desde horainicio deliveryfrom "
        "deliverystart openfrom",
        latest="close to until end endtime due duedate hasta horafin deliveryto deliveryend "
        "deliverby openuntil",
        window="hours slot deliveryslot deliverytime",
        existing="built status estado",
        swaps="swaps",
        day="day dia weekday dayofweek deliveryday deliverydate diadeentrega fechadeentrega dayid "
        "date fecha orderdate orderday shipdate visitdate visitday servicedate serviceday scenario",
    ),
    lacking=vocabulary(
        pickups=_PICKUPS,
        reloads=_RELOADS,
        breaks=_BREAKS,
        a_capacity_of_stations_or_depots="capacity capacidad bays slots batteries baterias plugs chargers "
        "connectors maxswaps swapsperday swapsperhour throughput queue",
        sites_that_only_some_vehicles_may_serve=f"{_SKILLS} vehicle vehicles vehiculo maxweight weightlimit "
        "maxheight heightlimit",
        optional_customers="prize prizes penalty optional opcional",
        an_order_among_visits="precedence predecessor successor precede precedes",
        release_times="releasetime releasedate",
        visit_frequencies="frequency frecuencia visitsperweek",
        split_deliveries="split",
        prices_per_swap_or_kilowatt_hour="perswap perkwh swapcost swapfee swapprice",
    ),
)
# The types of row on which each column of a site table counts.
OWNERS = {
    "demand": ("customer",),
    "service_time": ("customer",),
    "day": ("customer",),
    "cost": ("station",),
    "existing": ("station",),
    "swap_time": ("station", "depot"),
    "charge_time": ("station", "depot"),
    "swaps": ("depot",),
}
VEHICLES = Schema(
    "vehicle table",
    usual=vocabulary(
        id="id vehicleid code codigo",
        name="name vehiclename nombre",
        depot="depot depotid homedepot startdepot base warehouse deposito almacen bodega",
        capacity="capacity payload maxload loadcapacity capacidad",
        range="range batteryrange autonomy autonomia alcance",
        reserve="reserve batteryreserve reserva",
        fixed_cost="fixedcost dailycost costperday costperroute costofijo costefijo",
        cost_per_distance="costperdistance costperkm costkm costpermile costpermi costmile perkm permile "
        "variablecost distancecost unitdistancecost costoporkm costeporkm costovariable",
        max_count="maxcount count maxvehicles available numavailable fleetsize numberofvehicles disponibles",
        speed="speed velocidad",
        max_duration="maxduration duration shiftlength maxhours maxtime workinghours duracion jornada",
        swap_time="swaptime swapduration swapminutes tiempodecambio tiempodeintercambio",
    ),
    weak=vocabulary(
        name="vehicle van truck type kind model vehicletype vehiculo tipo modelo",
        depot="home start",
        capacity="load weight volume kg carga",
        fixed_cost="cost costo coste fixed",
        max_count="number quantity qty units max cantidad numero unidades",
        max_duration="shift",
    ),
    lacking=vocabulary(
        reloads=_RELOADS,
        breaks=_BREAKS,
        skills=_SKILLS,
        routes_that_end_elsewhere="enddepot endlocation openroute returntodepot",
        hours_of_its_own_for_a_vehicle="earliest latest shiftstart shiftend starttime endtime window twearly "
        "twlate twstart twend availablefrom availableuntil opens closes",
        costs_per_hour="perhour hourly wage overtime unitdurationcost porhora",
        a_limit_on_stops="maxstops maxtasks maxorders maxcustomers",
        a_limit_on_a_whole_route_beside_the_range="maxdistance maxkm",
        a_charging_rate_for_each_vehicle="chargetime chargingtime",
        compartments="compartment compartments",
    ),
)
DAYS = Schema(
    "day table",
    usual=vocabulary(
        id="id dayid",
        name="name dayname nombre",
        weight="weight frequency occurrences count daysperyear timesperyear probability peso frecuencia",
        range_factor="rangefactor batteryfactor factordeautonomia factordealcance",
    ),
    weak=vocabulary(
        name="day date weekday scenario dia fecha escenario",
        weight="days times number share dias veces",
        range_factor="factor range cold",
    ),
    lacking=vocabulary(
        demands_in_the_day_table="demand demanda",
        speeds_or_fleets_that_differ_by_day="speed traffic vehicles maxcount",
    ),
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
LACKING_SHEETS = vocabulary(
    pickups=_PICKUPS,
    shipments_between_customers="shipments",
    reloads=_RELOADS,
    breaks=_BREAKS,
    skills=_SKILLS,
    shifts="shifts turnos",
    an_order_among_visits="precedence precedences",
    a_capacity_of_stations="stationcapacity stationcapacities",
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
