"""The records that an instance is made of, and the one declaration of each of their keys.

Files, tables, data frames, validation, flags and sweeps all follow from these declarations.
"Add a key" in docs/contributing.md shows how to write one.
"""

import math
from collections.abc import Container, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from bsslrp.errors import InputError
from bsslrp.model.keys import (
    AMOUNT,
    AT_LEAST_ONE,
    BELOW_ONE,
    FINITE,
    LIMIT,
    POSITIVE,
    POSITIVE_LIMIT,
    SITE_TYPES,
    UP_TO_ONE,
    WHOLE_LIMIT,
    Key,
    Keys,
    Unit,
    by_customer,
    keys_of,
    order_keys_of,
)

if TYPE_CHECKING:
    from bsslrp.model.instance import Floats

_KWH_PER_KG_AND_METRE = 9.81 / 3_600_000
_DRIVE_TRAIN_LOSS = 1.32  # Goeke and Schneider (2015)

_SWAP_HEADINGS = "swapduration swapminutes tiempodecambio tiempodeintercambio"
_MOST = "max maximum maxima maximo limit"
_HOURS = (
    "time hours hora window ventana tw slot delivery service arrival visit receiving requested allowed "
    "local utc"
)
_SHIFT = "time hora shift work working duty driver route tour available turno jornada local utc"
_CARRIERS = "carrier courier haulier outsource outsourcing subcontract subcontractor 3pl transportista"
_PRICES = "cost price rate fee charge tariff quote costo coste precio tarifa"


def _joined(some: str, others: str) -> str:
    """Each word of some with each of the others, in both orders."""
    return " ".join(f"{one}{other} {other}{one}" for one in some.split() for other in others.split())


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SiteValues:
    """The keys of the sites, which `Instance` inherits. Each is an array with an entry for every site."""

    # fmt: off
    demand: "Floats" = Key(
        "What a customer gets. For several days: demand Mon, demand Tue and so on.",
        Unit.LOAD, AMOUNT, default=0.0, version=1, owners=("customer",),
        headings="demands load quantity qty weight volume demanda carga cantidad peso volumen pedido",
        weak_headings="kg kgs kilos lb lbs tons tonnes delivery",
        qualifiers="total net gross cargo goods freight payload parcel package size amount ordered "
        "required requested deliver delivered neto bruto",
        mistaken_for="delivery deliveries load weight quantity amount size orders",
        adds_up=True,
    ).field()
    service_time: "Floats" = Key(
        "Minutes at a customer.",
        Unit.MINUTES, AMOUNT, default=0.0, version=1, owners=("customer",),
        headings="service serviceduration stoptime servicio tiempodeservicio tiemposervicio unloading unload "
        "unloadtime loadtime loadingtime dwell stopduration tiempodedescarga",
        weak_headings="duration duracion",
        qualifiers="time tiempo visit handling fixed",
        mistaken_for="service service_duration duration stop_time",
    ).field()
    station_cost: "Floats" = Key(
        "What it costs to build a station.",
        Unit.INVESTMENT, AMOUNT, default=0.0, version=1, owners=("station",), name="cost",
        headings="costs stationcost buildcost buildingcost openingcost costo coste costodeapertura "
        "costodeestacion costoestacion costodeconstruccion capex investment inversion",
        weak_headings="price precio",
        qualifiers="build building construction installation install setup opening fixed initial capital "
        "project establishment upfront one off once time swap charger construccion instalacion fijo",
        mistaken_for="price capex fixed_cost opening_cost build_cost investment",
        adds_up=True,
    ).field()
    earliest: "Floats" = Key(
        "When a customer or a depot opens, such as 8:00.",
        Unit.TIME_OF_DAY, AMOUNT, default=0.0, version=2, owners=("customer", "depot"),
        headings="opens openingtime opentime readytime twstart twearly twopen notbefore apertura abre",
        weak_headings="open opening from start starttime ready desde horainicio deliveryfrom deliverystart "
        "openfrom starts begin begins early inicio twmin windowmin",
        qualifiers=f"{_HOURS} min",
        mistaken_for="ready ready_time tw_early tw_start open opens start start_time",
        needs_times=True,
    ).field()
    latest: "Floats" = Key(
        "When a customer or a depot closes, such as 14:30.",
        Unit.TIME_OF_DAY, LIMIT, default=math.inf, version=2, owners=("customer", "depot"),
        headings="closes closing closetime duetime deadline twend twlate twclose notafter cierre cierra",
        weak_headings="close to until end endtime due duedate hasta horafin deliveryto deliveryend "
        "deliverby openuntil ends till late fin twmax windowmax",
        qualifiers=f"{_HOURS} max",
        mistaken_for="due due_time due_date tw_late tw_end close closes end end_time deadline",
        needs_times=True,
    ).field()
    swap_time: "Floats" = Key(
        "Minutes for a stop at this station, if not the vehicle's.",
        Unit.MINUTES, AMOUNT, default=math.nan, version=2, owners=("station", "depot"),
        headings=f"{_SWAP_HEADINGS} swappingtime",
        qualifiers="battery",
    ).field()
    charge_time: "Floats" = Key(
        "For a charger, the minutes for each unit of range that it puts in.",
        Unit.MINUTES_PER_RANGE, AMOUNT, default=0.0, version=2, owners=("station", "depot"),
        headings="chargingtime tiempodecarga",
        qualifiers="recharge time tiempo recarga",
        mistaken_for="charge_rate charging_time",
    ).field()
    pickup: "Floats" = Key(
        "What a customer sends back, such as empties. It stays on board until the trip ends.",
        Unit.LOAD, AMOUNT, default=0.0, version=3, owners=("customer",),
        headings="pickups returns empties backhaul backhauls returnables recogida recogidas devolucion "
        "devoluciones retornos vacios",
        weak_headings="return returned collect collection collections retorno",
        qualifiers="demand load quantity qty weight volume amount size total net gross goods expected to "
        "back return returned collect collected empty demanda carga cantidad peso volumen envases",
        hints="pickup pickups collect collection collections return returns returned empty empties "
        "backhaul backhauls recogida recogidas devoluciones",
        mistaken_for="pickups backhaul returns empties",
        adds_up=True,
    ).field()
    release: "Floats" = Key(
        "When a customer's goods are ready at the depot, such as 11:00.",
        Unit.TIME_OF_DAY, AMOUNT, default=0.0, version=3, owners=("customer",),
        headings="releasetime goodsready goodsreadytime goodsavailable orderready orderreadytime "
        "readyatdepot readyfordispatch readyforloading readytoload readytoship earliestdispatch liberacion",
        weak_headings="readyat released releasedate releasedatetime",
        qualifiers="time hora from goods order depot warehouse local utc",
        hints="release releasetime releasedate goodsready",
        mistaken_for="release_time release_date ready_at",
        needs_times=True,
    ).field()
    carrier_cost: "Floats" = Key(
        "The price at which a carrier takes a customer's order. Without one, a van must serve it.",
        Unit.COST, LIMIT, default=math.inf, version=3, owners=("customer",),
        headings=f"{_joined(_CARRIERS, _PRICES)} costbycarrier costofcarrier pricebycarrier thirdpartycost "
        "thirdpartyprice unservedcost unservedpenalty droppenalty",
        qualifiers="external outside third party freight parcel order delivery drop stop shipment pedido",
        hints=f"{_CARRIERS} prize prizes penalty optional opcional",
        mistaken_for="prize penalty required optional carrier_price",
        adds_up=True,
    ).field()
    elevation: "Floats" = Key(
        "Metres above the sea. Give it for every site or for none.",
        Unit.HEIGHT, FINITE, default=math.nan, version=3, owners=SITE_TYPES,
        headings="altitude altitud elevacion heightabovesea alturasobreelnivel",
        weak_headings="alt elev ele z masl msnm",
        qualifiers="above sea level asl s l amsl msl masl msnm mar ground terrain",
        mistaken_for="z height altitude alt ele",
    ).field()
    power: "Floats" = Key(
        "For a charger, its kW.",
        Unit.POWER, POSITIVE, default=math.nan, version=3, owners=("station", "depot"),
        headings="potencia",
        qualifiers=f"{_MOST} charger charging charge dc ac rated nominal output rate speed carga cargador",
        mistaken_for="kw power_kw charging_power max_power",
    ).field()
    stop_cost: "Floats" = Key(
        "What each swap or charge at this station costs, as a fee or as wear.",
        Unit.COST, AMOUNT, default=0.0, version=3, owners=("station", "depot"),
        headings="stopfee swapcost swapfee swapprice sessioncost sessionfee",
        weak_headings="perswap perstop persession perrefill porcambio porparada",
        qualifiers=f"{_PRICES} swap stop session refill battery operator",
        mistaken_for="fee swap_cost swap_fee cost_per_swap",
    ).field()
    daily_cost: "Floats" = Key(
        "A station's upkeep for each day of the period, if any route uses it.",
        Unit.COST, AMOUNT, default=0.0, version=3, owners=("station",),
        headings="upkeep opex maintenance rent operatingcost operatingcosts runningcost runningcosts "
        "mantenimiento alquiler",
        qualifiers="cost costs costo coste fixed station site",
        mistaken_for="upkeep opex rent operating_cost cost_per_day",
        adds_up=True,
    ).field()
    recharge_time: "Floats" = Key(
        "Minutes until a pack that was swapped out is full again. It limits no plan.",
        Unit.MINUTES, AMOUNT, default=math.nan, version=3, owners=("station", "depot"),
        headings="packrecharge batteryrecharge tiempoderecarga",
        qualifiers="time pack battery bateria",
    ).field()
    # fmt: on


@dataclass(frozen=True, kw_only=True)
class Vehicle:
    """A kind of vehicle. A limit that does not apply is infinite, or None if it is a count."""

    # fmt: off
    capacity: float = Key(
        "Load of one vehicle.",
        Unit.LOAD, LIMIT, default=math.inf, version=1,
        headings="payload netpayload maxload loadcapacity payloadmass loadmass cargomass capacidad",
        weak_headings="load weight volume kg carga",
        qualifiers=f"{_MOST} usable cargo carrying loading useful util",
        mistaken_for="max_load max_weight payload load capacities",
        table_needs_it=True,
    ).field()
    range: float = Key(
        "Distance on a full battery; inf for no limit.",
        Unit.RANGE, LIMIT, default=math.inf, version=1,
        headings="batteryrange autonomy autonomia alcance",
        qualifiers=f"{_MOST} driving electric usable real world practical effective rated nominal wltp epa "
        "battery when full loaded",
        mistaken_for="max_distance distance_limit max_length max_km max_range autonomy",
        table_needs_it=True,
    ).field()
    fixed_cost: float = Key(
        "Cost of each vehicle used.",
        Unit.COST, AMOUNT, default=0.0, version=1,
        headings="dailycost costperday costperroute costofijo costefijo startupcost dispatchcost dayrate "
        "dailyrate",
        weak_headings="cost costo coste fixed",
        qualifiers="usage use",
        mistaken_for="cost price vehicle_cost",
    ).field()
    cost_per_distance: float = Key(
        "Cost of driving one unit of distance.",
        Unit.COST_PER_DISTANCE, AMOUNT, default=1.0, version=1,
        headings="costperkm costkm costpermile costpermi costmile variablecost distancecost "
        "unitdistancecost costoporkm costeporkm costovariable",
        qualifiers="cost costs costo coste price rate running operating driving travel mileage distance unit "
        "variable energy electricity fuel",
        mistaken_for="unit_distance_cost distance_cost cost_per_km cost_per_mile per_km variable_cost",
    ).field()
    max_count: int | None = Key(
        "Most vehicles to use; inf for no limit.",
        Unit.PLAIN, WHOLE_LIMIT, default=None, version=1, option="max_vehicles",
        headings="count maxvehicles available numavailable fleetsize numberofvehicles disponibles",
        weak_headings="number quantity qty units max cantidad numero unidades",
        qualifiers=f"{_MOST} no num nr vehicles vans trucks vehiculos owned",
        mistaken_for="count number num_available available max_vehicles num_vehicles fleet_size quantity",
        adds_up=True,
    ).field()
    speed: float | None = Key(
        "Distance per hour.",
        Unit.SPEED, POSITIVE, default=None, version=1,
        headings="velocidad",
        qualifiers="avg average mean driving travel cruising",
        mistaken_for="velocity",
        table_default=40.0,
    ).field()
    max_duration: float = Key(
        "Most minutes for a route; inf for no limit.",
        Unit.MINUTES, LIMIT, default=math.inf, version=1,
        headings="duration shiftlength maxhours maxtime workingtime workinghours duracion jornada",
        weak_headings="shift",
        qualifiers=f"{_MOST} time length route tour work working driver",
        mistaken_for="shift shift_duration shift_length max_time max_travel_time max_minutes duration",
        needs_times=True,
        table_default=480.0,
    ).field()
    swap_time: float = Key(
        "Minutes for a swap.",
        Unit.MINUTES, AMOUNT, default=0.0, version=1,
        headings=_SWAP_HEADINGS,
        qualifiers="battery",
        table_default=15.0,
    ).field()
    reserve: float = Key(
        "Share of the battery that is never used, such as 0.1.",
        Unit.SHARE, BELOW_ONE, default=0.0, version=2,
        headings="batteryreserve reserva minsoc minimumsoc socmin minstateofcharge minimumstateofcharge "
        "minbattery minimumbattery mincharge minimumcharge leastsoc leaststateofcharge lowestsoc "
        "loweststateofcharge",
        qualifiers="min minimum battery soc safety share fraction level",
        mistaken_for="min_battery min_charge min_soc buffer",
    ).field()
    max_trips: int | None = Key(
        "Most trips of one vehicle in a day, with a reload between them; inf for no limit.",
        Unit.PLAIN, AT_LEAST_ONE, default=1, version=3,
        headings="trips viajes",
        weak_headings="rounds runs tours loads waves vueltas",
        qualifiers=f"{_MOST} no num nr number count allowed day daily shift vehicle van numero dia",
        hints="trips maxtrips multitrip viajes reloads",
        mistaken_for="trips reloads reload_depots max_reloads",
    ).field()
    reload_time: float = Key(
        "Minutes for a reload at the depot.",
        Unit.MINUTES, AMOUNT, default=0.0, version=3,
        headings="reloading loadingtime loadtime loadingduration turnaround",
        weak_headings="reload loading",
        qualifiers="time duration depot between trip trips",
        hints="reload reloading reloadtime",
        mistaken_for="reload reload_duration loading_time",
    ).field()
    earliest: float = Key(
        "When a vehicle's shift begins, such as 6:00.",
        Unit.TIME_OF_DAY, AMOUNT, default=0.0, version=3,
        headings="shiftstart shiftstarts shiftbegin shiftbegins shiftfrom startofshift starttime workstart "
        "availablefrom twearly twstart opens horainicio horadeinicio inicioturno iniciodeturno "
        "departuretime",
        qualifiers=f"{_SHIFT} start departure",
        hints="shift shifts turno turnos",
        mistaken_for="shift_start start_time tw_early",
        needs_times=True,
    ).field()
    latest: float = Key(
        "When a vehicle's shift ends, such as 14:00.",
        Unit.TIME_OF_DAY, LIMIT, default=math.inf, version=3,
        headings="shiftend shiftends shiftfinish shiftto shiftuntil endofshift endtime finishtime workend "
        "availableuntil availableto returnby backby twlate twend closes horafin horadefin finturno "
        "findeturno returntime",
        qualifiers=f"{_SHIFT} end finish return",
        mistaken_for="shift_end end_time tw_late",
        needs_times=True,
    ).field()
    battery: float | None = Key(
        "The kWh that the whole range stands for.",
        Unit.ENERGY, POSITIVE, default=None, version=3,
        headings="batterycapacity bateria capacidaddebateria capacidaddelabateria",
        qualifiers="usable useable net neta util capacity capacidad size pack energy",
        mistaken_for="kwh battery_kwh battery_capacity energy_capacity consumption",
    ).field()
    max_power: float = Key(
        "Most kW that a vehicle takes from a charger; inf for no limit.",
        Unit.POWER, POSITIVE_LIMIT, default=math.inf, version=3,
        headings="maximumpower maxkw chargingpower chargepower chargingkw chargekw dcpower dccharging "
        "dccharge dckw fastcharging potenciadecarga",
        weak_headings="chargerate chargingrate chargingspeed",
        qualifiers=f"{_MOST} peak dc fast charge charging power rate speed",
        mistaken_for="power max_kw charging_power",
    ).field()
    mass: float = Key(
        "Kilograms of a loaded vehicle. Without them, hills cost it nothing.",
        Unit.MASS, AMOUNT, default=0.0, version=3,
        headings="grossweight grossvehicleweight gvw gvwr gvm loadedweight ladenweight masa mma pesobruto",
        qualifiers=f"{_MOST} gross loaded laden fully when permissible rating autorizada vehicular",
        mistaken_for="weight gross_weight gvw",
    ).field()
    recovery: float = Key(
        "Share of a descent's energy that a vehicle regains, such as 0.5.",
        Unit.SHARE, UP_TO_ONE, default=0.5, version=3,
        headings="recuperation regeneration regenerativebraking recuperacion",
        weak_headings="regen",
        qualifiers="energy braking downhill share fraction efficiency rate factor",
        mistaken_for="regeneration regen recuperation",
    ).field()
    cost_per_hour: float = Key(
        "Wage for each hour from leaving to coming back.",
        Unit.COST_PER_HOUR, AMOUNT, default=0.0, version=3,
        headings="salario",
        weak_headings="wage wages",
        qualifiers="cost costs costo coste rate pay driver drivers labour labor crew time conductor",
        mistaken_for="wage per_hour hourly_cost hourly_rate unit_duration_cost",
        needs_times=True,
    ).field()
    purchase_cost: float = Key(
        "Price of each vehicle owned, paid once for the whole period.",
        Unit.INVESTMENT, AMOUNT, default=0.0, version=3,
        headings="purchaseprice acquisitioncost acquisitionprice listprice capex investment preciodecompra "
        "costodecompra costedecompra",
        weak_headings="inversion",
        qualifiers="cost costs price net initial upfront one off once vehicle van",
        hints="lease leasing depreciation",
        mistaken_for="purchase_price capex",
    ).field()
    # fmt: on
    id: str | None = None  # The only kind of an instance needs none.
    depot: int = 0  # a site index
    # The numbers of these vehicles in a file with a line for each, by which a `.sol` file names them.
    serials: tuple[int, ...] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        _check_numbers(self, VEHICLE_KEYS, self.label)
        if self.latest < self.earliest:
            raise InputError(f"{self.label} latest must be no sooner than its earliest")

    @property
    def label(self) -> str:
        """What messages call this kind."""
        return "vehicle" if self.id is None else f"vehicle {self.id!r}"

    @property
    def usable_range(self) -> float:
        """The range less the reserve."""
        return self.range * (1 - self.reserve) if self.reserve else self.range

    @property
    def consumption(self) -> float | None:
        """The kWh that a unit of its range stands for, if it has a battery and its range is limited."""
        return self.battery / self.range if self.battery and 0 < self.range < math.inf else None

    @property
    def climb(self) -> float:
        """The range that a metre uphill takes."""
        return _DRIVE_TRAIN_LOSS * self._lift

    @property
    def descent(self) -> float:
        """The range that a metre downhill gives back."""
        return self.recovery * self._lift

    @property
    def _lift(self) -> float:
        return self.mass * _KWH_PER_KG_AND_METRE / self.consumption if self.consumption else 0.0

    @property
    def numbers(self) -> dict[str, float | None]:
        """The values that a file gives, by name."""
        return _stated(self, VEHICLE_KEYS)


@dataclass(frozen=True)
class Day:
    """A day to plan, which may occur many times. The one day of an instance that lists none has no id."""

    id: str | None = None
    # fmt: off
    weight: float = Key(
        "How often the day occurs in the period that the stations' costs cover.",
        Unit.SHARE, AMOUNT, default=1.0, version=2,
        headings="frequency occurrences count daysperyear timesperyear probability peso frecuencia",
        weak_headings="days times number share dias veces",
        qualifiers="day year",
        mistaken_for="count frequency occurrences probability",
        adds_up=True,
    ).field()
    range_factor: float = Key(
        "The share of the range that is left on such a day, such as 0.75 in the cold.",
        Unit.SHARE, POSITIVE, default=1.0, version=2,
        headings="batteryfactor factordeautonomia factordealcance",
        weak_headings="factor range cold",
    ).field()
    # fmt: on
    # The demands also say who is visited. Without them everyone is, with their own demand.
    demand: Mapping[str, float] | None = by_customer(version=2)
    pickup: Mapping[str, float] | None = by_customer(version=3)
    service_time: Mapping[str, float] | None = by_customer(version=3)
    earliest: Mapping[str, float] | None = by_customer(version=3)
    latest: Mapping[str, float] | None = by_customer(version=3)
    release: Mapping[str, float] | None = by_customer(version=3)

    def __post_init__(self) -> None:
        label = f"day {self.id!r}:"
        _check_numbers(self, DAY_KEYS, label)
        for name, given in self.order_values.items():
            values = {customer: float(value) for customer, value in given.items()}
            bounds = ORDER_KEYS[name].bounds
            for customer, value in values.items():
                if not bounds.admit(value):
                    raise InputError(f"{label} {name} of {customer!r} must be {bounds}")
            object.__setattr__(self, name, values)

    @property
    def numbers(self) -> dict[str, float | None]:
        """The values of the whole day that a file gives, by name."""
        return _stated(self, DAY_KEYS)

    @property
    def order_values(self) -> dict[str, Mapping[str, float]]:
        """The values that the day gives for single customers, by name and id."""
        return {name: values for name in ORDER_KEYS if (values := getattr(self, name)) is not None}

    def without(self, customers: Container[str]) -> "Day":
        """This day less the orders of some customers."""
        kept: dict[str, Any] = {
            name: {customer: value for customer, value in values.items() if customer not in customers}
            for name, values in self.order_values.items()
        }
        return replace(self, **kept)


@dataclass(frozen=True)
class Skipped:
    """A customer left out because no route could serve it."""

    id: str
    reason: str


SITE_KEYS, VEHICLE_KEYS, DAY_KEYS = keys_of(SiteValues), keys_of(Vehicle), keys_of(Day)
ORDER_KEYS = order_keys_of(Day, SITE_KEYS)  # the keys of a customer that may differ from day to day
ALL_KEYS = (*SITE_KEYS.values(), *VEHICLE_KEYS.values(), *DAY_KEYS.values(), *ORDER_KEYS.values())
NEWEST_VERSION = max(key.version for key in ALL_KEYS)  # of the instance, plan and run files


def site_keys(site_type: str) -> Keys:
    """The keys that a depot, a customer or a station may have."""
    return {name: key for name, key in SITE_KEYS.items() if site_type in key.owners}


def _check_numbers(record: Vehicle | Day, keys: Keys, label: str) -> None:
    for name, key in keys.items():
        if (value := getattr(record, name)) is not None:
            if not key.bounds.admit(value):
                raise InputError(f"{label} {name} must be {key.bounds}, not {value:.10g}")
            object.__setattr__(record, name, key.stored(value))


def _stated(record: Vehicle | Day, keys: Keys) -> dict[str, float | None]:
    """Leaving out the later keys that have their default keeps a file readable by earlier releases."""
    values = {name: getattr(record, name) for name in keys}
    return {
        name: value for name, value in values.items() if keys[name].is_basic or value != keys[name].default
    }
