"""The words by which input asks for a rule that the model lacks. Such input is refused, never ignored.

Each name completes "bsslrp does not solve problems with ...". Delete a rule here when the model gains it.
"""

from bsslrp.formats.tables.headings import vocabulary

_BREAKS = "break breaks lunch lunchbreak descanso almuerzo pausa"
_RELOADS = "reload reloads reloading multitrip trips maxtrips viajes"
_SKILLS = "skill skills habilidades compatibility compatible incompatible"
_PICKUPS = (
    "pickup pickups collect collection collections return returns returned empties backhaul backhauls "
    "recogida recogidas devoluciones"
)

LACKING_KEYS = {
    "pickups": "pickup pickups backhaul shipments",
    "optional customers": "prize required priority",
    "reloads": "reload reloads reload_depots max_reloads",
    "skills": "skills allowed_vehicles",
    "breaks": "break breaks",
    "release times": "release_time",
}
LACKING_SITE_COLUMNS = vocabulary(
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
)
LACKING_VEHICLE_COLUMNS = vocabulary(
    reloads=_RELOADS,
    breaks=_BREAKS,
    skills=_SKILLS,
    routes_that_end_elsewhere="enddepot endlocation openroute oneway",
    routes_that_do_not_return="returntodepot returnstodepot returntobase returntostart roundtrip",
    hours_of_its_own_for_a_vehicle="earliest latest shiftstart shiftend starttime endtime window twearly "
    "twlate twstart twend availablefrom availableuntil opens closes",
    costs_per_hour="perhour hourly wage overtime unitdurationcost porhora",
    a_limit_on_stops="maxstops maxtasks maxorders maxorder maxcustomers maxdrops maxjobs",
    a_limit_on_a_whole_route_beside_the_range="maxdistance maxkm",
    a_charging_rate_for_each_vehicle="chargetime chargingtime",
    compartments="compartment compartments",
)
LACKING_DAY_COLUMNS = vocabulary(
    demands_in_the_day_table="demand demanda",
    speeds_or_fleets_that_differ_by_day="speed traffic vehicles maxcount",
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
