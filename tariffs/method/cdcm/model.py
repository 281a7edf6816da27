"""Running the stages in order."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from tariffs.method.catalogue import TARIFFS
from tariffs.method.cdcm.expenditure import costs
from tariffs.method.cdcm.inputs import CdcmInputs, InputTable
from tariffs.method.cdcm.load import loads
from tariffs.method.cdcm.matching import Matching, match_revenue, pass_through
from tariffs.method.cdcm.network import network_model
from tariffs.method.cdcm.shares import Costing, level_shares
from tariffs.method.cdcm.standing import standing_charges
from tariffs.method.cdcm.use import use_of_levels
from tariffs.method.cdcm.volumes import volumes
from tariffs.method.rates import total_rates
from tariffs.method.rounding import round_to
from tariffs.method.values import Forecast, TariffValues

RATE_PLACES = 8
VOLUME_PLACES = 4


@dataclass(frozen=True)
class ModelRun:
    """Every stage's working, and each tariff's values. Only their `published` rates are rounded."""

    costing: Costing
    matching: Matching
    tariffs: Mapping[str, TariffValues]

    def as_stored(self) -> dict[str, TariffValues]:
        """The values, to the places at which they are printed and kept."""
        return {
            name: replace(
                own,
                levels={level: rates.to_places(RATE_PLACES) for level, rates in own.levels.items()},
                residual=own.residual.to_places(RATE_PLACES),
                pass_through=own.pass_through.to_places(RATE_PLACES),
                forecast=Forecast(*(round_to(volume, VOLUME_PLACES) for volume in own.forecast)),
            )
            for name, own in self.tariffs.items()
        }


def run_model(inputs: CdcmInputs) -> ModelRun:
    """Run all eight stages. Raises `ArithmeticError` only for inputs that have `checks.faults`."""
    costing = cost_network(inputs)
    shares = {name: level_shares(costing, tariff) for name, tariff in TARIFFS.items()}
    levels = {name: total_rates(own.values()) for name, own in shares.items()}
    adders = {name: pass_through(inputs, tariff) for name, tariff in TARIFFS.items()}
    matching = match_revenue(inputs, costing.volumes, levels, adders)
    tariffs = {
        name: TariffValues(
            levels=shares[name],
            residual=matching.residual(name),
            pass_through=adders[name],
            published=(levels[name] + matching.residual(name) + adders[name]).rounded(),
            forecast=inputs.volumes(InputTable.VOLUMES, name),
        )
        for name in TARIFFS
    }
    return ModelRun(costing, matching, tariffs)


def cost_network(inputs: CdcmInputs) -> Costing:
    """Run stages 1 to 6, which give what each level costs."""
    all_volumes = volumes(inputs)
    use = use_of_levels(inputs, with_generation_at_supply=False)
    reactive_use = use_of_levels(inputs, with_generation_at_supply=True)
    network = network_model(inputs)
    load = loads(inputs, all_volumes, use)
    standing = standing_charges(inputs, all_volumes, use, network, load)
    cost = costs(inputs, all_volumes, network, standing.peak_kw)
    return Costing(inputs, all_volumes, use, reactive_use, network, load, standing, cost)
