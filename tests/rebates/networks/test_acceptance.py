from dataclasses import replace
from datetime import date

import pytest
from django.core.exceptions import PermissionDenied

from portal.models import Role
from rebates.networks.acceptance import ListChanged, accept_supplies, list_digest, unaccepted_mpans
from rebates.networks.corrections import CorrectedByReviewer
from rebates.networks.list_rows import remove_row, save_row
from rebates.networks.models import Network
from rebates.networks.registration import save_extract
from rebates.networks.services import end_network
from rebates.networks.supplies import effective_supplies, labels_of, listed_supplies, replace_list
from tariffs.method.periods import Period, charging_year
from tests import build

FIRST = date(2022, 5, 1)


@pytest.fixture
def homes():
    return build.homes(2, period=Period(FIRST, date.max))


@pytest.fixture
def network(homes, reviewer):
    network = build.network(supplies=homes)
    assert accept_supplies(network=network, reviewer=reviewer) == 2
    return network


def relist(network, *supplies, by=None):
    replace_list(network=network, user=by or build.owner(network), supplies=supplies)


def dated(supply, first=FIRST, last=date.max):
    return replace(supply, period=Period(first, last))


def test_a_new_mpan_needs_accepting_but_a_new_label_or_tariff_does_not(network, homes):
    [new] = build.homes()
    relist(network, replace(homes[0], label="Flat 1"), replace(homes[1], tariff=""), new)

    assert unaccepted_mpans(network) == [new.mpan]
    assert labels_of(network) == {homes[0].mpan: "Flat 1"}


@pytest.mark.parametrize(
    "periods",
    [
        [(date(2022, 4, 30), date.max)],
        [(date(2022, 5, 2), date.max)],
        [(FIRST, date(2022, 5, 1))],
        [(FIRST, date(2022, 5, 1)), (date(2022, 5, 2), date.max)],
    ],
    ids=["earlier", "later", "one day", "split"],
)
def test_changed_dates_need_accepting_again(network, homes, periods):
    relist(network, *(dated(homes[0], *days) for days in periods), homes[1])
    assert unaccepted_mpans(network, charging_year(2022)) == [homes[0].mpan]


def test_saying_that_a_row_was_de_energised_changes_its_dates(network, homes, reviewer):
    day, rest = dated(homes[0], last=FIRST), dated(homes[0], date(2022, 5, 2))
    relist(network, day, rest)
    accept_supplies(network=network, reviewer=reviewer)

    relist(network, replace(day, is_energised=False), rest)

    assert unaccepted_mpans(network) == [homes[0].mpan]


def test_a_change_in_one_year_leaves_the_others_accepted(network, homes, reviewer):
    relist(network, dated(homes[0], last=date(2024, 6, 30)), homes[1])
    assert unaccepted_mpans(network, charging_year(2023)) == []

    assert accept_supplies(network=network, reviewer=reviewer, within=charging_year(2024)) == 1
    assert unaccepted_mpans(network, charging_year(2024)) == []


def test_moving_the_networks_last_day_changes_every_mpans_dates(network, homes):
    end_network(
        network=network, user=build.owner(network), last_day=FIRST, ending=Network.Ending.CLOSED
    )
    assert unaccepted_mpans(network) == [home.mpan for home in homes]


def test_a_list_that_changed_since_the_reviewer_saw_it_is_not_accepted(network, homes, reviewer):
    seen = list_digest(network)
    relist(network, *homes, *build.homes())
    with pytest.raises(ListChanged):
        accept_supplies(network=network, reviewer=reviewer, seen=seen)


def test_only_the_areas_reviewers_accept(network, finance):
    for user in (build.owner(network), finance, build.staff(Role.REVIEWER, areas=[12])):
        with pytest.raises(PermissionDenied):
            accept_supplies(network=network, reviewer=user)


def test_sending_the_old_list_again_does_not_undo_a_reviewers_corrections(network, homes, reviewer):
    corrected, [added] = dated(homes[0], date(2022, 9, 1)), build.homes()
    relist(network, corrected, by=reviewer)

    relist(network, *homes, added)

    assert set(listed_supplies(network)) == {corrected, added}


def test_an_operator_can_only_label_a_corrected_row_or_end_it_sooner(network, homes, reviewer):
    owner, corrected = build.owner(network), dated(homes[0], date(2022, 9, 1))
    row = save_row(
        network=network, user=reviewer, supply=corrected, replacing=network.supplies.first()
    )

    with pytest.raises(CorrectedByReviewer):
        save_row(network=network, user=owner, supply=homes[0], replacing=row)
    with pytest.raises(CorrectedByReviewer):
        remove_row(row=row, user=owner)
    ended = replace(dated(corrected, date(2022, 9, 1), date(2023, 1, 1)), label="Flat 1")
    assert save_row(network=network, user=owner, supply=ended, replacing=row).label == "Flat 1"


def test_the_extract_adds_no_days_to_a_reviewers_correction(network, homes, reviewer):
    corrected = dated(homes[0], date(2023, 1, 1))
    relist(network, corrected, homes[1], by=reviewer)

    save_extract(reviewer=reviewer, supplies=[dated(homes[0], date(2015, 1, 1))])

    assert effective_supplies(network)[0] == corrected
