"""Following one rate back through the model's stages to the inputs."""

# ruff: noqa: RUF001  # The formulas are for people, so they have real arithmetic signs.

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from tariffs.method.catalogue import TARIFFS, Level, Tariff
from tariffs.method.cdcm.differences import (
    CAPACITY,
    EXCEEDED_CAPACITY,
    FIXED,
    REACTIVE,
    UNIT_RATES,
    can_carry_residual,
)
from tariffs.method.cdcm.inputs import (
    DISCOUNT_ROWS,
    NETWORK_LEVELS,
    PEAKING_COLUMNS,
    VOLUME_COLUMNS,
    Column,
    General,
    InputTable,
    Key,
    contribution_key,
    customer_key,
    hours_keys,
    level_key,
)
from tariffs.method.cdcm.layout import VOLUME_TABLES
from tariffs.method.cdcm.load import load_group, peaking_probabilities
from tariffs.method.cdcm.matching import GROUP_OF, GROUPS
from tariffs.method.cdcm.model import ModelRun
from tariffs.method.cdcm.shares import customer_level
from tariffs.method.cdcm.stages import Stage
from tariffs.method.cdcm.use import ByLevel, loss_factor, route
from tariffs.method.rates import COMPONENTS, Component, Rates
from tariffs.method.rounding import total


@dataclass(frozen=True)
class Figure:
    """One number in a stage's working. `table` is where it was entered, if it is an input."""

    label: str
    value: Decimal
    table: InputTable | None = None


@dataclass(frozen=True)
class Series:
    """A figure for each of the network levels."""

    label: str
    values: ByLevel
    table: InputTable | None = None


@dataclass(frozen=True)
class StageWorking:
    stage: Stage
    rule: str
    figures: Sequence[Figure] = ()
    series: Sequence[Series] = ()

    @property
    def rows(self) -> list[tuple[Level, list[Figure]]]:
        """The series side by side, with a row for each level."""
        return [
            (level, [Figure(each.label, each.values[level], each.table) for each in self.series])
            for level in NETWORK_LEVELS
        ]


def trace(run: ModelRun, tariff: str, component: Component) -> list[StageWorking]:
    """The stages that shape the rate, last first. Empty if the tariff has no such rate."""
    return list(_Tracer(run, TARIFFS[tariff], component).stages())


class _Tracer:
    def __init__(self, run: ModelRun, tariff: Tariff, component: Component) -> None:
        self.run, self.tariff, self.component = run, tariff, component
        self.costing, self.inputs = run.costing, run.costing.inputs
        levels = run.tariffs[tariff.name].levels
        self.shares = {level: levels.get(level, Rates())[component] for level in Level}
        self.is_unit_rate = component in UNIT_RATES
        self.has_network_share = any(self.shares[level] for level in NETWORK_LEVELS)
        self.service_share = self.shares[customer_level(tariff)]

    def stages(self) -> Iterator[StageWorking]:
        has_residual = bool(self.run.matching.residual(self.tariff.name)[self.component])
        if has_residual or (
            self.component is FIXED and can_carry_residual(self.tariff.name, FIXED)
        ):
            yield self._matching()
        if self.has_network_share or self.service_share:
            yield from (self._shares(), self._expenditure(), self._standing())
            if self.has_network_share:
                yield from (self._load(), self._network(), self._use())
            else:
                yield self._network()
            yield self._volumes()

    def _matching(self) -> StageWorking:
        matching, name = self.run.matching, GROUP_OF[self.tariff.name]
        group = matching.groups[name]
        paying = [self.costing.volumes[tariff] for tariff in GROUPS[name]]
        return StageWorking(
            Stage.MATCHING,
            f"The shortfall is shared among 14 groups by their units. This tariff's is {name}. "
            "A group's share goes on its fixed rate, over its MPANs. Unmetered Supplies' share, "
            "and whatever would take a fixed rate below zero, goes on the unit rates.",
            [
                self._input(General.TARGET_REVENUE),
                Figure("Raised by the levels (£)", matching.raised),
                Figure("Shortfall (£)", matching.shortfall),
                Figure("All groups' units (kWh)", total(g.kwh for g in matching.groups.values())),
                Figure("The group's units, with Related MPANs' (kWh)", group.kwh),
                Figure("The group's share (£)", group.share),
                Figure("The group's MPANs", total(each.mpans for each in paying)),
                Figure("Units on which it pays the residual (kWh)", total(e.kwh for e in paying)),
                Figure(f"Residual ({self.component.rate_unit})", group.adders[self.component]),
            ],
        )

    def _shares(self) -> StageWorking:
        rules, figures, series = [], list[Figure](), list[Series]()
        if self.has_network_share:
            rule, figures, series = self._network_share()
            rules.append(f"Each level's share is {rule}.")
            series.append(Series(f"Share ({self.component.rate_unit})", self.shares))
        if self.service_share:
            over = "1,000, as they are given for 1 MWh a year" if self.is_unit_rate else "days"
            level = customer_level(self.tariff)
            rules.append(f"The {level} share is 100 × service assets × upkeep ÷ {over}.")
            figures += [
                self._input(customer_key(self.tariff, Column.SERVICE_ASSETS)),
                Figure("Upkeep", self.costing.costs.upkeep),
                Figure(f"{level} share ({self.component.rate_unit})", self.service_share),
            ]
        return StageWorking(
            Stage.SHARES, " ".join(rules), [self._input(General.DAYS), *figures], series
        )

    def _network_share(self) -> tuple[str, list[Figure], list[Series]]:
        """The formula for this kind of rate, and its terms."""
        costing, name = self.costing, self.tariff.name
        cost = Series("Net cost (£/kW/year)", costing.costs.net[name])
        factor = Series("Standing factor", costing.standing.factors[name])
        use, power_factor = Series("Use", costing.use[name]), self._input(General.POWER_FACTOR)
        hourly = "100 × net cost × (1 − standing factor) × use × {} ÷ hours in the year"
        if self.is_unit_rate:
            return hourly.format("pseudo load"), [], [cost, factor, use, self._pseudo_load()]
        if self.component is REACTIVE:
            size = Figure("Size of the load coefficient", abs(costing.loads[name].coefficient))
            terms = [cost, factor, Series("Use", costing.reactive_use[name])]
            rule = hourly.format("the coefficient's size × kVAr by kVA × power factor")
            return rule, [size, power_factor], [*terms, self._by_level(Column.KVAR_BY_KVA)]
        daily = "100 × {} cost × standing factor × use × power factor ÷ spread ÷ days"
        terms = [factor, use, Series("Spread", costing.standing.spread)]
        if self.component is EXCEEDED_CAPACITY:
            whole = Series("Whole cost (£/kW/year)", costing.costs.whole)
            return daily.format("whole"), [power_factor], [whole, *terms]
        if self.component is CAPACITY:
            return daily.format("net"), [power_factor], [cost, *terms]
        average = Figure("Average kVA", costing.standing.average_kva)
        return f"{daily.format('net')} × average kVA", [power_factor, average], [cost, *terms]

    def _expenditure(self) -> StageWorking:
        costs = self.costing.costs
        spent = (General.DIRECT_COST, General.NETWORK_RATES, General.INDIRECT_COST)
        rule = (
            "Upkeep is direct cost, network rates and a proportion of indirect cost, over all "
            "assets: each level's assets × its peak, and every customer's service assets."
        )
        figures = [
            *map(self._input, (*spent, General.INDIRECT_PROPORTION)),
            Figure("Running costs (£)", costs.expenditure),
            Figure("All assets (£)", costs.all_assets),
            Figure("Upkeep", costs.upkeep),
        ]
        series = [
            Series("Assets (£/kW)", self.costing.network.assets_per_kw),
            Series("Peak (kW)", self.costing.standing.peak_kw),
        ]
        if self.has_network_share:
            rule += (
                " A level's whole cost is its assets × (annuity + upkeep); Transmission exit's is "
                "its charges over its peak. Net cost leaves out the annuity on customers' "
                "contributions."
            )
            figures += [self._annuity(), self._input(General.TRANSMISSION_EXIT)]
            paid = _each_level(lambda level: self.inputs[contribution_key(self.tariff, level)])
            series += [
                Series("Whole cost (£/kW/year)", costs.whole),
                Series("Contribution", paid, InputTable.CONTRIBUTIONS),
                Series("Net cost (£/kW/year)", costs.net[self.tariff.name]),
            ]
        return StageWorking(Stage.EXPENDITURE, rule, figures, series)

    def _standing(self) -> StageWorking:
        standing, loads = self.costing.standing, self.costing.loads.values()
        rule = (
            "The standing factor is the share of a level's cost that goes on the fixed or capacity "
            "rate. For that share, customers' own peaks replace their load, so a level's peak is "
            "load − replaced load + own peaks ÷ spread. LV circuits' spread is worked out afresh."
        )
        figures = []
        if self.tariff.is_aggregated_demand and self.component is FIXED:
            rule += " Average kVA is Aggregated customers' own peaks ÷ MPANs ÷ power factor."
            figures = [
                Figure("This tariff's own peak (kW)", standing.own_peak_kw[self.tariff.name]),
                Figure("Average kVA", standing.average_kva),
            ]
        series = [
            Series("Standing factor", standing.factors[self.tariff.name]),
            Series("All load (kW)", _each_level(lambda at: total(load.kw[at] for load in loads))),
            Series("Replaced load (kW)", standing.replaced_kw),
            Series("Own peaks (kW)", standing.aggregate_kw),
            Series("Spread", standing.spread),
            Series("Peak (kW)", standing.peak_kw),
        ]
        return StageWorking(Stage.STANDING, rule, figures, series)

    def _load(self) -> StageWorking:
        load = self.costing.loads[self.tariff.name]
        if self.tariff.is_export:
            rule, figures = "Generation's coefficient and correction are both −1.", []
        else:
            rule = (
                "The coefficient is coincidence factor ÷ load factor. The correction is the "
                "family's average kW × its coefficient, over its average kW in the red band. "
                "Related MPANs count with their family."
            )
            columns = (Column.COINCIDENCE_FACTOR, Column.LOAD_FACTOR)
            group = [self.costing.volumes[each.name] for each in load_group(self.tariff)]
            figures = [
                *(self._input(customer_key(self.tariff, column)) for column in columns),
                Figure("The family's units (kWh)", total(each.kwh for each in group)),
                Figure("The family's red units (kWh)", total(each.red_kwh for each in group)),
            ]
        figures += [
            *map(self._input, hours_keys(is_unmetered=self.tariff.is_unmetered)),
            Figure("Coefficient", load.coefficient),
            Figure("Correction", load.correction),
        ]
        series = [Series("This tariff's load (kW)", load.kw)]
        if self.is_unit_rate:
            rule += " Pseudo load is correction × probability × hours in the year ÷ the band's."
            series = [self._probability(), self._pseudo_load(), *series]
        return StageWorking(Stage.LOAD, rule, figures, series)

    def _network(self) -> StageWorking:
        network = self.costing.network
        given = (General.MODEL_PEAK, General.RATE_OF_RETURN, General.PERIOD)
        return StageWorking(
            Stage.NETWORK,
            "Spread is (1 + diversity), multiplied down the levels. The model's kW at a level is "
            "its peak ÷ Transmission exit's spread ÷ the level's loss factor × its route. The "
            "annuity repays £1 over the period at the rate of return.",
            [*map(self._input, given), self._annuity()],
            [
                self._by_level(Column.DIVERSITY),
                Series("Spread", network.spread),
                self._by_level(Column.ASSETS),
                Series("Model's kW", network.kw),
                Series("Assets (£/kW)", network.assets_per_kw),
            ],
        )

    def _use(self) -> StageWorking:
        use = self.costing.reactive_use if self.component is REACTIVE else self.costing.use
        losses = _each_level(lambda level: loss_factor(self.inputs, level))
        return StageWorking(
            Stage.USE,
            "A tariff uses the levels down to the one that supplies it: route × that level's loss "
            "factor ÷ this level's. Generation uses its own level only for reactive power. Route "
            "is the share of load that passes through a level.",
            [self._input(General.DIRECT_SHARE)],
            [
                Series(Column.LOSS_FACTOR, losses, InputTable.LEVELS),
                Series("Route", _each_level(lambda level: route(self.inputs, level))),
                Series("Use", use[self.tariff.name]),
            ],
        )

    def _volumes(self) -> StageWorking:
        index, name = COMPONENTS.index(self.component), self.tariff.name
        keys = [Key(table, name, VOLUME_COLUMNS[index]) for table in VOLUME_TABLES]
        if not self.tariff.is_export:
            rows = [row for (_, at), row in DISCOUNT_ROWS.items() if at is self.tariff.voltage]
            keys += [Key(InputTable.DISCOUNTS, row) for row in rows]
        unit = ("kWh", "kWh", "kWh", "MPANs", "kVA", "kVA", "kVArh")[index]
        return StageWorking(
            Stage.VOLUMES,
            "LDNOs' demand is added after its discount, and their generation whole but without its "
            "MPANs. Every tariff's volumes feed the peaks and the revenue. These are the ones on "
            "which this rate is charged.",
            [
                *map(self._input, keys),
                Figure(f"Together ({unit})", [*self.costing.volumes[name]][index]),
            ],
        )

    def _input(self, key: Key | General) -> Figure:
        key = key.key if isinstance(key, General) else key
        label = key.row if key.column == Column.VALUE else f"{key.row}: {key.column}"
        return Figure(label, self.inputs[key], key.table)

    def _by_level(self, column: Column) -> Series:
        values = _each_level(lambda level: self.inputs[level_key(level, column)])
        return Series(column, values, InputTable.LEVELS)

    def _annuity(self) -> Figure:
        return Figure("Annuity", self.costing.network.annuity)

    def _probability(self) -> Series:
        band = UNIT_RATES.index(self.component)
        if not self.tariff.is_unmetered:
            return self._by_level(PEAKING_COLUMNS[band])
        label = ("Black", "Yellow (red + amber − black)", "Green")[band]
        values = _each_level(lambda at: peaking_probabilities(self.inputs, self.tariff, at)[band])
        return Series(f"{label} peaking probability", values, InputTable.LEVELS)

    def _pseudo_load(self) -> Series:
        pseudo, band = self.costing.loads[self.tariff.name].pseudo, UNIT_RATES.index(self.component)
        return Series("Pseudo load", _each_level(lambda level: pseudo[level][band]))


def _each_level(figure: Callable[[Level], Decimal]) -> ByLevel:
    return {level: figure(level) for level in NETWORK_LEVELS}
