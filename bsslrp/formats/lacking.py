"""The words by which input asks for a rule that the model lacks. Such input is refused, never ignored.

Each name completes "bsslrp does not solve problems with ...". Delete a rule here when the model gains it.
"""

from bsslrp.formats.tables.headings import vocabulary

_BREAKS = "break breaks lunch lunchbreak descanso almuerzo pausa"
_SKILLS = "skill skills habilidades compatibility compatible incompatible"

LACKING_KEYS = {
    "shipments between customers": "shipments",
    "priorities": "priority",
    "skills": "skills allowed_vehicles",
    "breaks": "break breaks",
}
LACKING_SITE_COLUMNS = vocabulary(
    shipments_between_customers="pickuplocation pickupsite pickuplat pickuplatitude pickupfrom",
    breaks=_BREAKS,
    a_capacity_of_stations_or_depots="capacity capacidad bays slots batteries baterias plugs chargers "
    "connectors maxswaps swapsperday swapsperhour throughput queue",
    sites_that_only_some_vehicles_may_serve=f"{_SKILLS} vehicle vehicles vehiculo maxweight weightlimit "
    "maxheight heightlimit",
    an_order_among_visits="precedence predecessor successor precede precedes",
    visit_frequencies="frequency frecuencia visitsperweek",
    split_deliveries="split",
    prices_per_kilowatt_hour="perkwh porkwh permwh",
)
LACKING_VEHICLE_COLUMNS = vocabulary(
    breaks=_BREAKS,
    skills=_SKILLS,
    routes_that_end_elsewhere="enddepot endlocation openroute oneway",
    routes_that_do_not_return="returntodepot returnstodepot returntobase returntostart roundtrip",
    overtime="overtime",
    a_limit_on_stops="maxstops maxtasks maxorders maxorder maxcustomers maxdrops maxjobs",
    a_limit_on_a_whole_route_beside_the_range="maxdistance maxkm",
    a_charging_time_for_each_vehicle="chargetime chargingtime",
    compartments="compartment compartments",
)
LACKING_DAY_COLUMNS = vocabulary(
    demands_in_the_day_table="demand demanda",
    speeds_or_fleets_that_differ_by_day="speed traffic vehicles maxcount",
)
LACKING_SHEETS = vocabulary(
    shipments_between_customers="shipments",
    breaks=_BREAKS,
    skills=_SKILLS,
    an_order_among_visits="precedence precedences",
    a_capacity_of_stations="stationcapacity stationcapacities",
)
