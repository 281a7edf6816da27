"""Where the model's rates differ from the published ones: which stage and inputs feed them."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

from tariffs.method.catalogue import DOMESTIC, RELATED, TARIFFS
from tariffs.method.cdcm.inputs import InputTable
from tariffs.method.cdcm.matching import GROUP_OF
from tariffs.method.cdcm.stages import Stage
from tariffs.method.rates import COMPONENTS, Component, Rates
from tariffs.method.values import ReconciledRate, TariffValues, YearValues, reconcile

UNIT_RATES, (FIXED, CAPACITY, EXCEEDED_CAPACITY, REACTIVE) = COMPONENTS[:3], COMPONENTS[3:]


@dataclass(frozen=True, eq=False)
class Cause:
    """One kind of rate, with the stages that shape it and, by table, the inputs that they take."""

    rates: str
    stages: tuple[Stage, ...]
    inputs: Mapping[InputTable, str]


RUNNING_COSTS = "direct cost, indirect cost and its proportion, and network rates"
SERVICE = Cause(
    "Fixed rates that pay only for service assets",
    (Stage.EXPENDITURE, Stage.SHARES),
    {
        InputTable.CUSTOMERS: "the family's service assets",
        InputTable.GENERAL: f"{RUNNING_COSTS}, if every family differs",
        InputTable.LEVELS: "the assets, over which those costs are spread",
    },
)
NETWORK = Cause(
    "Capacity and exceeded capacity rates",
    (Stage.NETWORK, Stage.STANDING, Stage.EXPENDITURE),
    {
        InputTable.GENERAL: "rate of return, period, power factor, the model's peak, the share "
        f"through 132kV/HV, {RUNNING_COSTS}",
        InputTable.LEVELS: "assets, diversity and loss factors",
    },
)
CONTRIBUTIONS = Cause(
    "Capacity rates whose exceeded capacity rate reconciles",
    (Stage.EXPENDITURE,),
    {InputTable.CONTRIBUTIONS: "the row for the voltage at which the tariff is supplied"},
)
GENERATION = Cause(
    "Generation's unit rates",
    (Stage.USE, Stage.NETWORK, Stage.LOAD, Stage.EXPENDITURE),
    {
        InputTable.LEVELS: "peaking probabilities, assets and loss factors",
        InputTable.HOURS: "the metered hours",
        InputTable.GENERAL: "transmission exit, rate of return and running costs",
        InputTable.CONTRIBUTIONS: "the row for the voltage at which the tariff is supplied",
    },
)
DEMAND = Cause(
    "Demand's unit rates",
    (Stage.VOLUMES, Stage.LOAD, Stage.SHARES),
    {
        InputTable.CUSTOMERS: "the family's coincidence and load factors",
        InputTable.VOLUMES: "the family's MWh, with its LDNO volumes and discounts",
        InputTable.LEVELS: "peaking probabilities and assets, if generation's rates differ too",
    },
)
AGGREGATED_FIXED = Cause(
    "Aggregated fixed rates",
    (Stage.STANDING, Stage.SHARES),
    {
        InputTable.CUSTOMERS: "the Aggregated families' load factors and service assets",
        InputTable.VOLUMES: "the Aggregated tariffs' MWh and MPANs, and LV sites' capacity",
        InputTable.LEVELS: "the assets of LV circuits",
        InputTable.CONTRIBUTIONS: "LV network's, at LV circuits",
    },
)
REACTIVE_POWER = Cause(
    "Reactive rates",
    (Stage.SHARES,),
    {
        InputTable.LEVELS: "kVAr by kVA",
        InputTable.CUSTOMERS: "the family's coincidence and load factors",
    },
)
RESIDUAL = Cause(
    "Rates that carry the residual",
    (Stage.VOLUMES, Stage.MATCHING),
    {
        InputTable.GENERAL: "the target revenue, which leaves out pass-through",
        InputTable.VOLUMES: "each band's MWh and MPANs, with its LDNO volumes and discounts",
        InputTable.RELATED_SHARES: "all four",
        InputTable.CUSTOMERS: "the service assets of homes, and Unmetered Supplies' row",
    },
)
# The earlier a cause, the more of the later rates a mistake in it also moves.
CAUSES = (
    *(SERVICE, NETWORK, CONTRIBUTIONS, GENERATION),
    *(DEMAND, AGGREGATED_FIXED, REACTIVE_POWER, RESIDUAL),
)


def can_carry_residual(tariff: str, component: Component) -> bool:
    return tariff in GROUP_OF and component in (*UNIT_RATES, FIXED)


def differences(values: YearValues) -> dict[Cause, list[ReconciledRate]]:
    """The rates that do not reconcile, by cause, in the order in which to look at them."""
    wrong = {(cell.tariff, cell.component): cell for cell in reconcile(values) if not cell.agrees}
    found = defaultdict(list)
    for (name, component), cell in wrong.items():
        if can_carry_residual(name, component) and (_twin(name, component), component) not in wrong:
            found[RESIDUAL].append(cell)
        elif component is CAPACITY and (name, EXCEEDED_CAPACITY) not in wrong:
            found[CONTRIBUTIONS].append(cell)
        else:
            found[_cause(name, component)].append(cell)
    return {cause: found[cause] for cause in CAUSES if cause in found}


def only_residual_differs(values: YearValues) -> bool:
    return list(differences(values)) == [RESIDUAL]


def with_residual_as_difference(values: YearValues) -> YearValues:
    """`values` with whatever residual takes the levels and pass-through to the published rates."""
    tariffs = {
        name: replace(own, residual=_rest(name, own)) for name, own in values.tariffs.items()
    }
    return replace(values, tariffs=tariffs)


def _rest(name: str, own: TariffValues) -> Rates:
    """Published less the rest. A rate that reconciles without a residual is given none."""
    bare = own.before_matching() + own.pass_through
    rest, rounded = own.published - bare, bare.rounded()
    return Rates(
        **{
            each.name: rest[each]
            for each in COMPONENTS
            if can_carry_residual(name, each) and rounded[each] != own.published[each]
        }
    )


def _twin(name: str, component: Component) -> str:
    """The tariff that has this rate without its residual. Not every rate has one."""
    if name == DOMESTIC and component is not FIXED:
        return DOMESTIC + RELATED
    return f"{TARIFFS[name].family} No Residual"


def _cause(name: str, component: Component) -> Cause:
    tariff = TARIFFS[name]
    if component in UNIT_RATES:
        return GENERATION if tariff.is_export else DEMAND
    if component is FIXED:
        return AGGREGATED_FIXED if tariff.is_aggregated_demand else SERVICE
    return REACTIVE_POWER if component is REACTIVE else NETWORK
