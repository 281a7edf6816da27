"""Which networks can earn a rebate (187), in words for someone who has never read the rules."""

from dataclasses import dataclass

from rebates.networks.models import Network


@dataclass(frozen=True)
class NoRebate:
    why: str
    instead: str
    paragraphs: str


def why_no_rebate(*, arrangement: str, boundary: str, wires_owner: str = "") -> NoRebate | None:
    """Why such a network earns no rebate, or None if it can earn one."""
    if wires_owner == Network.WiresOwner.DISTRIBUTOR:
        return NoRebate(
            "A licensed distributor owns the wires all the way to each meter, so this is not a "
            "private network. The rebate is only for wires that a distributor does not provide.",
            "The distributor looks after those wires, and your customers' suppliers pay it for "
            "them. You provide no part of the network, so there is nothing to give back.",
            "185, 187",
        )
    if arrangement == Network.Arrangement.DIFFERENCE:
        return NoRebate(
            "There is a meter where your network meets ours, and some customers' use is taken off "
            "its readings. This is called Difference Metering, and it earns no rebate.",
            "We charge the supplier of the boundary meter for what flows through it, so nobody "
            "pays us for your wires and there is nothing to give back.",
            "146A, 187",
        )
    if arrangement == Network.Arrangement.SHARED:
        return NoRebate(
            "There is a meter where your network meets ours, and its readings are shared out "
            "between suppliers. This is called Shared Metering, and it earns no rebate.",
            "We charge the main supplier for what flows through the boundary meter, so nobody "
            "pays us for your wires and there is nothing to give back.",
            "146B, 187",
        )
    if boundary == Network.Boundary.EHV:
        return NoRebate(
            "Your network meets ours at extra high voltage (22,000 volts or more, or at a "
            "substation fed at that voltage). The rebate covers only low and high voltage.",
            "Your customers' suppliers are instead charged tariffs that already leave out the "
            "part of the network that you provide.",
            "Schedules 17 and 18, 28.5 and 28.6",
        )
    return None


def no_rebate_for(network: Network) -> NoRebate | None:
    return why_no_rebate(
        arrangement=network.arrangement, boundary=network.boundary, wires_owner=network.wires_owner
    )
