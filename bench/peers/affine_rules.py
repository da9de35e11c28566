"""The article's microgrids in RSOME, with each step's real-time answer affine in that step's wind.

Usage: python affine_rules.py CASE.json
The case has inline series, given wind intervals and the article's three units. Prints one line of JSON.
"""
import json
import sys
import time

import numpy as np
from rsome import ro

UNITS = ("gasTurbine", "gasBoiler", "electricBoiler")


def yields(kind, unit, gas_kwh_per_m3):
    """Electricity made, heat made and m³ of gas burnt, for each kWh of a unit's output."""
    efficiency = unit["efficiency"]
    gas = 1 / (efficiency * gas_kwh_per_m3)
    if kind == "gasTurbine":
        return 1, unit["heatRecovery"] * (1 - efficiency) / efficiency, gas
    return (0, 1, gas) if kind == "gasBoiler" else (-1, efficiency, 0)


class Microgrid:
    """Adds one microgrid's two stages to a model. `cost` is its worst-case cost."""

    def __init__(self, model, case, site, departures):
        self.model, self.case, self.site = model, case, site
        self.steps = len(site["load"]["electric"])
        self.hours = case.get("stepMinutes", 60) / 60
        self.calm, self.gust = departures
        budget = round(site["wind"]["budgetHours"] / self.hours)
        away = self.calm + self.gust
        self.winds = (self.calm >= 0, self.gust >= 0, away <= 1, away.sum() <= budget)
        # RSOME wants every rule's dependence declared before any rule is used.
        self.rules = {name: self.rule() for name in ("buy", "sell", "curtailed", "shed")}
        self.units = {kind: site[kind] for kind in UNITS if kind in site}
        self.moves = {kind: (self.rule(), self.rule()) for kind in self.units}

    def rule(self):
        rule = self.model.ldr(self.steps)
        for step in range(self.steps):
            rule[step].adapt(self.calm[step])
            rule[step].adapt(self.gust[step])
        return rule

    def always(self, *constraints):
        for constraint in constraints:
            self.model.st(constraint.forall(self.winds))

    def worth(self, price, kw):
        return (np.broadcast_to(price, self.steps) * self.hours * kw).sum()

    def run_unit(self, kind):
        """Gives the unit's planned output, its output in real time, and the cost of moving it."""
        unit, (up, down) = self.units[kind], self.moves[kind]
        lowest, highest = unit.get("minKw", 0), unit["maxKw"]
        on = self.model.dvar(self.steps, "B") if lowest > 0 else 1
        planned = self.model.dvar(self.steps)
        actual = planned + up - down
        self.model.st(planned >= lowest * on, planned <= highest * on)
        self.always(up >= 0, down >= 0, actual >= lowest * on, actual <= highest * on)
        ramp = unit.get("rampKwPerHour", np.inf) * self.hours
        if ramp < highest:
            self.model.st(planned[1:] - planned[:-1] <= ramp, planned[:-1] - planned[1:] <= ramp)
            self.always(up <= ramp, down <= ramp, actual[1:] - actual[:-1] <= ramp, actual[:-1] - actual[1:] <= ramp)
        return planned, actual, self.worth(unit.get("regulationPrice", 0), up + down)

    def trade(self):
        """Gives the net purchase day ahead and in real time, all that is bought, and the cost of it all."""
        model, grid, prices = self.model, self.site["grid"], self.case["prices"]
        limit, more, less = grid["maxKw"], self.rules["buy"], self.rules["sell"]
        buy, sell = model.dvar(self.steps), model.dvar(self.steps)
        net = buy - sell + more - less
        model.st(buy >= 0, sell >= 0, buy <= limit, sell <= limit)
        locked = grid.get("lockDirection", False)
        if locked or np.any(np.greater(prices["dayAhead"]["sell"], prices["dayAhead"]["buy"])):
            buying = model.dvar(self.steps, "B")
            model.st(buy <= limit * buying, sell <= limit * (1 - buying))
        if locked:
            self.always(buy + more <= limit * buying, sell + less <= limit * (1 - buying))
        else:
            self.always(net <= limit, net >= -limit)
        ahead = self.worth(prices["dayAhead"]["buy"], buy) - self.worth(prices["dayAhead"]["sell"], sell)
        later = self.worth(prices["realTime"]["buy"], more) - self.worth(prices["realTime"]["sell"], less)
        return buy - sell, net, buy + more, ahead + later

    def cost(self, import_kw):
        model, prices, carbon, wind = self.model, self.case["prices"], self.case["carbon"], self.site["wind"]
        load = {carrier: np.array(kw) for carrier, kw in self.site["load"].items()}
        forecast, lower, upper = (np.array(wind[level]) for level in ("forecast", "lower", "upper"))
        curtailed, shed = self.rules["curtailed"], self.rules["shed"]
        self.always(*(rule >= 0 for rule in self.rules.values()))
        planned_net, net, bought, cost = self.trade()
        planned_heat = heat = gas = 0
        for kind, unit in self.units.items():
            planned, actual, moving = self.run_unit(kind)
            per_electric, per_heat, per_gas = yields(kind, unit, self.case.get("gasKwhPerM3", 9.7))
            planned_net, planned_heat = planned_net + per_electric * planned, planned_heat + per_heat * planned
            net, heat, gas = net + per_electric * actual, heat + per_heat * actual, gas + per_gas * actual
            cost = cost + moving

        planned_wind = load["electric"] - planned_net - import_kw
        least_wind = 0 if wind.get("planBelowForecast", True) else forecast
        model.st(planned_wind <= forecast, planned_wind >= least_wind, planned_heat == load["heat"])
        used_wind = forecast + (upper - forecast) * self.gust - (forecast - lower) * self.calm - curtailed
        self.always(used_wind >= 0, net + import_kw + used_wind + shed == load["electric"], heat == load["heat"])

        cost = cost + self.worth(prices["gas"], gas) + self.worth(prices["curtailment"], curtailed)
        cost = cost + self.worth(prices.get("unserved", 10), shed)
        emitted = self.worth(carbon["gridKgPerKwh"], bought) + self.worth(carbon["gasKgPerM3"], gas)
        excess, growth = emitted - self.site["carbonAllowanceKg"], carbon["stepGrowth"]
        worst = model.dvar()
        for tier in range(carbon.get("steps", 5)):
            billed = (1 + tier * growth) * excess - growth * carbon["stepKg"] * tier * (tier + 1) / 2
            self.always(cost + carbon["price"] * billed <= worst)
        return worst


def build(case):
    model = ro.Model()
    sites = case["microgrids"]
    steps = len(sites[0]["load"]["electric"])
    # Each microgrid has its own worst case, and no constraint holds the wind of two. So they can share these.
    departures = model.rvar(steps), model.rvar(steps)
    microgrids = [Microgrid(model, case, site, departures) for site in sites]
    imports = {site["id"]: 0 for site in sites}
    for line in case.get("tieLines", []):
        flow = model.dvar(steps)
        model.st(flow <= line["maxKw"], flow >= -line["maxKw"])
        imports[line["to"]] = imports[line["to"]] + flow
        imports[line["from"]] = imports[line["from"]] - flow
    # What owners pay each other cancels in the sum.
    model.min(sum(microgrid.cost(imports[microgrid.site["id"]]) for microgrid in microgrids))
    model.do_math()
    return model


if __name__ == "__main__":
    with open(sys.argv[1], encoding="utf-8") as file:
        given = json.load(file)
    begun = time.perf_counter()
    built = build(given)
    ready = time.perf_counter()
    built.solve(display=False)
    seconds = {"buildSeconds": ready - begun, "solveSeconds": time.perf_counter() - ready}
    print(json.dumps({"worstCaseCost": built.get(), "finished": True, **seconds}))
