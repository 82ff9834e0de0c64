"""The words that people put above columns, on sheets and in cells, in English and Spanish.

Spellings are without accents, spaces or underscores.
"""

from bsslrp.formats.lacking import LACKING_DAY_COLUMNS, LACKING_SITE_COLUMNS, LACKING_VEHICLE_COLUMNS
from bsslrp.formats.tables.headings import vocabulary
from bsslrp.formats.tables.schema import Schema
from bsslrp.model.keys import POSITIVE, Key, Unit
from bsslrp.model.parts import DAY_KEYS, SITE_KEYS, VEHICLE_KEYS

HOURS = ("earliest", "latest", "window")

_FILLERS = (
    "our my own value total avg average mean typical usual standard std normal default estimated est "
    "estimate actual 1 expected planned assumed approx promedio medio media estimado hh mm ss hhmm"
)
_AXIS = "coord coords coordinate coordinates coordenada pos position geo gps geocode geocoded point"
_DEGREES = f"{_AXIS} deg degree degrees grados dec decimal dd wgs wgs84 84 epsg 4326 rad radians"

SITES = Schema.of(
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
        window="window windows timewindow tw openinghours openhours businesshours deliveryhours timeslot "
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
    qualifiers={
        "x": f"{_AXIS} utm grid",
        "y": f"{_AXIS} utm grid",
        "lat": f"{_DEGREES} n north y",
        "lon": f"{_DEGREES} e east x",
        "window": "time hours horaria receiving requested required preferred promised agreed local utc",
        "existing": "is already yes no y n",
    },
    fillers=f"{_FILLERS} site stop customer client cust store shop outlet business poi branch location loc "
    "place point "
    "node "
    "station candidate depot address order orders delivery drop dropoff dest destination ship shipto to "
    "shipment shipping consignee recipient receiver job task visit cliente pedido entrega sitio tienda "
    "estacion punto destino",
    lacking=LACKING_SITE_COLUMNS,
)
# The types of row on which each column of a site table counts.
OWNERS = {
    **{name: key.owners for name, key in SITE_KEYS.items()},
    "day": ("customer",),
    "existing": ("station",),
    "swaps": ("depot",),
}
# Only tables have this key. It gives whichever of the range and the battery a row leaves open.
CONSUMPTION = Key(
    "Optional: with its unit in the heading, such as kWh/100 km, it stands in for the range or the battery.",
    Unit.CONSUMPTION,
    POSITIVE,
    default=None,
    version=3,
    name="consumption",
    headings="energyuse energyusage consumo",
    qualifiers="energy electric electricity power efficiency economy rate combined wltp epa real world rated",
)
VEHICLES = Schema.of(
    "vehicle table",
    {**VEHICLE_KEYS, CONSUMPTION.name: CONSUMPTION},
    usual=vocabulary(
        id="id vehicleid code codigo",
        name="name vehiclename nombre",
        depot="depot depotid homedepot startdepot startlocation base warehouse deposito almacen bodega",
        window="window timewindow tw shiftwindow horario",
    ),
    weak=vocabulary(
        name="vehicle van truck type kind model vehicletype vehiculo tipo modelo",
        depot="home start",
    ),
    qualifiers={"depot": "id name code home start starting", "window": "time shift work working"},
    fillers=f"{_FILLERS} vehicle veh van truck ev fleet lease rental hire vehiculo furgoneta camion",
    lacking=LACKING_VEHICLE_COLUMNS,
)
DAYS = Schema.of(
    "day table",
    DAY_KEYS,
    usual=vocabulary(
        id="id dayid",
        name="name dayname nombre",
    ),
    weak=vocabulary(
        name="day date weekday scenario dia fecha escenario",
    ),
    qualifiers={},
    fillers=f"{_FILLERS} scenario escenario",
    lacking=LACKING_DAY_COLUMNS,
)
SCHEMAS = (SITES, VEHICLES, DAYS)

TYPES = vocabulary(
    depot="depot depots warehouse warehouses base hub deposito depositos almacen bodega bodegas",
    customer="customer customers client clients delivery deliveries order orders cliente clientes entrega "
    "entregas pedidos",
    pickup="pickup collection return recogida devolucion",
    station="station stations swapstation swapstations batteryswapstation swap candidate candidates "
    "candidatestation candidatestations candidatesites bss estacion estaciones estaciondecambio "
    "estaciondeintercambio candidata candidatas candidato candidatos",
    existing="existing existingstation existingstations estacionexistente",
    charger="charger chargers fastcharger chargingstation chargingstations cargador cargadores",
)
_TYPE_OF_LABEL: dict[str | None, str] = {"existing": "station", "charger": "station", "pickup": "customer"}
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


def type_of(label: str | None) -> str | None:
    """Depot, customer or station, for a meaning of `TYPES`."""
    return _TYPE_OF_LABEL.get(label, label)
