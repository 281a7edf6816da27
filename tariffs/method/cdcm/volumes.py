"""Stage 1. Each tariff's volumes, with those on licensed distributors' (LDNOs') networks."""

from collections.abc import Mapping
from dataclasses import replace

from tariffs.method.catalogue import TARIFFS, Tariff
from tariffs.method.cdcm.inputs import DISCOUNT_ROWS, CdcmInputs, InputTable, Key
from tariffs.method.rounding import ZERO
from tariffs.method.values import Forecast

Volumes = Mapping[str, Forecast]


def volumes(inputs: CdcmInputs) -> Volumes:
    return {name: _with_ldnos(inputs, tariff) for name, tariff in TARIFFS.items()}


def _with_ldnos(inputs: CdcmInputs, tariff: Tariff) -> Forecast:
    """Add LDNOs' demand after its discount, and their generation whole but without its MPANs."""
    combined = inputs.volumes(InputTable.VOLUMES, tariff.name)
    for (table, voltage), discount in DISCOUNT_ROWS.items():
        if voltage is not tariff.voltage:
            continue
        embedded = inputs.volumes(table, tariff.name)
        if tariff.is_export:
            combined += replace(embedded, mpans=ZERO)
        else:
            combined += embedded * (1 - inputs[Key(InputTable.DISCOUNTS, discount)])
    return combined
