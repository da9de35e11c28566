"""Sites with listed devices and nothing uncertain, in PyPSA on HiGHS.

Usage: python unit_commitment.py CASE.json
The case has inline series, one carbon price and no ramps. Prints one line of JSON.
Stores get no binary against charging and discharging at once, which spares PyPSA work and seldom changes the cost.
"""
import json
import logging
import math
import sys
import time
import warnings

import numpy as np
import pypsa

UNLIMITED_KW = 1e6
GAP = 1e-4


class Site:
    """Adds one site to a network: a bus for each carrier and fuel, and its devices between them."""

    def __init__(self, network, case, site):
        self.network, self.site = network, site
        self.steps = len(network.snapshots)
        self.hours = case.get("stepMinutes", 60) / 60
        self.prices = {**case["prices"], **site.get("prices", {})}
        self.carbon = case["carbon"]
        self.needs = []
        self.buses = set()
        kwh_per_m3 = case.get("gasKwhPerM3", 9.7)
        gas = {"price": self.prices["gas"] / kwh_per_m3, "kgPerKwh": self.carbon.get("gasKgPerM3", 1.96) / kwh_per_m3}
        fuels = {"gas": gas, **case.get("fuels", {})}.items()
        self.fuel_prices = {name: fuel["price"] + self.carbon["price"] * fuel.get("kgPerKwh", 0) for name, fuel in fuels}
        for carrier, kw in site["load"].items():
            self.add("Load", f"{carrier} load", bus=self.bus(carrier), p_set=self.series(kw))
        if "grid" in site:
            self.grid(site["grid"])
        kinds = {
            "solar": self.solar,
            "heatDump": self.heat_dump,
            "flexibleLoad": self.flexible_load,
            "converter": self.converter,
            "gasBoiler": lambda unit: self.converter({**unit, "from": "gas", "to": "heat"}),
            "gasTurbine": self.gas_turbine,
            "store": self.store,
            "battery": lambda store: self.store({**store, "carrier": "electric"}),
            "heatStore": lambda store: self.store({**store, "carrier": "heat"}),
        }
        for device in site["devices"]:
            kinds[device["kind"]](device)

    def add(self, component, name, **attributes):
        self.network.add(component, f"{self.site['id']} {name}", **attributes)

    def series(self, value):
        return np.full(self.steps, value, dtype=float)

    def bus(self, carrier):
        name = f"{self.site['id']} {carrier}"
        if carrier not in self.buses:
            self.buses.add(carrier)
            self.add("Bus", carrier)
            if carrier in self.fuel_prices:
                self.add("Generator", carrier, bus=name, p_nom=UNLIMITED_KW, marginal_cost=self.fuel_prices[carrier])
        return name

    def grid(self, grid):
        bus, prices = self.bus("electric"), self.prices["dayAhead"]
        most_bought, most_sold = (grid.get(limit, grid.get("maxKw")) for limit in ("maxBuyKw", "maxSellKw"))
        size = {"p_nom": most_bought}
        if "peakCharge" in grid:
            # The peak is a capacity to be bought, of which `soFarKw` is already there.
            so_far, price = grid["peakCharge"].get("soFarKw", 0), grid["peakCharge"]["price"]
            size = dict(p_nom_extendable=True, p_nom=so_far, p_nom_min=so_far, p_nom_max=most_bought, capital_cost=price)
        buy = self.series(prices["buy"]) + self.carbon["price"] * self.carbon["gridKgPerKwh"]
        self.add("Generator", "purchase", bus=bus, marginal_cost=buy, **size)
        self.add("Generator", "sale", bus=bus, sign=-1, p_nom=most_sold, marginal_cost=-self.series(prices["sell"]))

    def solar(self, device):
        self.add("Generator", device["id"], bus=self.bus("electric"), p_nom=1, p_max_pu=self.series(device["forecast"]))

    def heat_dump(self, device):
        self.add("Generator", device["id"], bus=self.bus("heat"), sign=-1, p_nom=device.get("maxKw", UNLIMITED_KW))

    def flexible_load(self, device):
        allowed = self.series(0)
        for need in device["needs"]:
            first, end = (int(need[key][:2]) + int(need[key][3:]) / 60 for key in ("from", "until"))
            window = slice(math.ceil(first / self.hours), math.floor(end / self.hours))
            allowed[window] = 1
            self.needs.append((f"{self.site['id']} {device['id']}", window, need["kwh"] / self.hours))
        least = device.get("minKw", 0) / device["maxKw"]
        limits = dict(p_nom=device["maxKw"], p_max_pu=allowed, p_min_pu=least, committable=least > 0)
        self.add("Generator", device["id"], bus=self.bus(device.get("carrier", "electric")), sign=-1, **limits)

    def gas_turbine(self, unit):
        heat = unit["heatRecovery"] * (1 - unit["efficiency"]) / unit["efficiency"]
        self.converter({**unit, "from": "gas", "to": "electric", "also": {"heat": heat}})

    def converter(self, unit):
        """A link's limits and costs go by what it draws, and a case's by what is made."""
        efficiency = self.series(unit["efficiency"])
        most, least = (self.series(unit.get(limit, 0)) / efficiency for limit in ("maxKw", "minKw"))
        link = dict(bus0=self.bus(unit["from"]), bus1=self.bus(unit["to"]), efficiency=efficiency)
        link.update(p_nom=most.max(), p_max_pu=most / most.max(), marginal_cost=unit.get("costPerKwh", 0) * efficiency)
        for port, (carrier, share) in enumerate(unit.get("also", {}).items(), start=2):
            link.update({f"bus{port}": self.bus(carrier), f"efficiency{port}": share * efficiency})
        if least.any():
            if unit.get("before") != {"kw": 0}:
                sys.exit(f"{unit['id']} has a minimum output, so this script needs it to be off before the day.")
            up, down = (math.ceil(unit.get(key, 0) / self.hours) for key in ("minUpHours", "minDownHours"))
            link.update(committable=True, p_min_pu=least / most.max(), start_up_cost=unit.get("startCost", 0))
            link.update(min_up_time=up, min_down_time=down, up_time_before=0, down_time_before=self.steps)
            if "noLoadKw" in unit:
                link.update(stand_by_cost=unit["noLoadKw"] * self.fuel_prices[unit["from"]])
        self.add("Link", unit["id"], **link)

    def store(self, store):
        name, capacity, loss = store["id"], store["capacityKwh"], store.get("lossPerHour", 0)
        outside, inside = self.bus(store["carrier"]), self.bus(f"{name} content")
        floor = self.series(store.get("minKwh", 0))
        floor[-1] = store.get("finalKwh", store["initialKwh"])
        # PyPSA takes no loss from the initial content.
        initial = store["initialKwh"] * (1 - loss) ** self.hours
        self.add("Store", name, bus=inside, e_nom=capacity, e_initial=initial, e_min_pu=floor / capacity, standing_loss=loss)
        most_in, most_out = (store.get(key, store.get("maxKw")) for key in ("maxChargeKw", "maxDischargeKw"))
        into, out = (store.get(key, store.get("efficiency")) for key in ("chargeEfficiency", "dischargeEfficiency"))
        self.add("Link", f"{name} in", bus0=outside, bus1=inside, p_nom=most_in, efficiency=into)
        wear = store.get("wearPrice", 0) * out
        self.add("Link", f"{name} out", bus0=inside, bus1=outside, p_nom=most_out / out, efficiency=out, marginal_cost=wear)


def build(case):
    network = pypsa.Network()
    network.set_snapshots(range(len(case["microgrids"][0]["load"]["electric"])))
    network.snapshot_weightings = network.snapshot_weightings * (case.get("stepMinutes", 60) / 60)
    sites = [Site(network, case, site) for site in case["microgrids"]]
    for index, line in enumerate(case.get("tieLines", [])):
        ends = dict(bus0=f"{line['from']} electric", bus1=f"{line['to']} electric")
        network.add("Link", f"line {index}", p_nom=line["maxKw"], p_min_pu=-1, **ends)
    model = network.optimize.create_model(include_objective_constant=True)
    for name, window, summed_kw in (need for site in sites for need in site.needs):
        model.add_constraints(model["Generator-p"].sel(name=name).isel(snapshot=window).sum() == summed_kw)
    return model


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore", FutureWarning)
    with open(sys.argv[1], encoding="utf-8") as file:
        given = json.load(file)
    begun = time.perf_counter()
    built = build(given)
    ready = time.perf_counter()
    _, ending = built.solve(solver_name="highs", io_api="direct", mip_rel_gap=GAP, output_flag=False)
    if ending != "optimal":
        sys.exit(f"PyPSA ended as {ending}.")
    seconds = {"buildSeconds": ready - begun, "solveSeconds": time.perf_counter() - ready}
    print(json.dumps({"worstCaseCost": built.objective.value, "finished": True, **seconds}))
