"""A result is kept until a table that it was read from changes, however that is done."""

from contextlib import contextmanager
from datetime import timedelta

import psycopg
import pytest
from django.db import connection, transaction

from portal.bulk import insert_rows
from portal.caching import cache_until_changed
from portal.models import Grant, Job, Role, TableVersion, User
from tests import build

pytestmark = [pytest.mark.postgresql, pytest.mark.django_db(transaction=True)]


@pytest.fixture
def areas():
    """Lists the areas of active people's grants. A result that was kept is the same object."""

    @cache_until_changed(maxsize=2)
    def areas(role=Role.REVIEWER):
        grants = Grant.objects.filter(role=role, user__is_active=True)
        return sorted(grants.values_list("area", flat=True))

    build.staff(Role.REVIEWER, areas=[22])
    return areas


@contextmanager
def another_program():
    """A transaction on a connection of its own, which fails rather than wait for a lock."""
    with psycopg.connect(**connection.get_connection_params()) as other:
        other.execute("SET lock_timeout = '2s'")
        yield other


def test_a_result_outlives_changes_to_other_tables(areas):
    build.operator()
    kept = areas()

    with another_program() as other:
        other.execute("UPDATE operators_operator SET name = 'Renamed'")

    assert kept == [22]
    assert areas() is kept


@pytest.mark.parametrize(
    ("sql", "expected"),
    [
        ("UPDATE portal_grant SET area = 18", [18]),
        ("DELETE FROM portal_grant", []),
        ("TRUNCATE portal_grant", []),
        ("UPDATE portal_user SET is_active = false", []),
    ],
)
def test_any_change_shows_as_soon_as_it_is_committed(areas, sql, expected):
    assert areas() == [22]

    with another_program() as other:
        other.execute(sql)

    assert areas() == expected


def test_rows_that_are_copied_in_show(areas):
    assert areas() == [22]

    insert_rows(Grant, ("user_id", "role", "area"), [(User.objects.get().pk, "reviewer", 10)])

    assert areas() == [10, 22]


def test_writers_do_not_wait_for_each_other_and_may_commit_in_any_order(areas):
    add = (
        "INSERT INTO portal_grant (user_id, role, area) SELECT id, 'reviewer', %s FROM portal_user"
    )

    for _ in range(2):
        Grant.objects.exclude(area=22).delete()
        with another_program() as slow:
            slow.execute(add, [10])
            with another_program() as quick:
                quick.execute(add, [11])
            assert areas() == [11, 22]
        assert areas() == [10, 11, 22]

    assert TableVersion.objects.filter(table_name="portal_grant").count() == 2


def test_a_change_after_a_savepoint_is_rolled_back_still_shows(areas):
    assert areas() == [22]

    with transaction.atomic():
        with transaction.atomic():
            Grant.objects.update(area=10)
            transaction.set_rollback(True)
        Grant.objects.update(area=11)

    assert areas() == [11]


def test_a_transaction_sees_its_own_changes_and_leaves_none_behind(areas):
    kept = areas()

    with transaction.atomic():
        for area in (10, 11):
            Grant.objects.update(area=area)
            assert areas() == [area]
        transaction.set_rollback(True)

    assert areas() is kept


def test_a_change_made_while_the_result_is_worked_out_is_not_missed():
    build.staff(Role.REVIEWER, areas=[22])

    @cache_until_changed(maxsize=1)
    def overtaken():
        area = Grant.objects.get().area
        with another_program() as other:
            other.execute("UPDATE portal_grant SET area = 18")
        return area

    assert [overtaken(), overtaken()] == [22, 18]


def test_nothing_is_kept_from_a_table_that_has_no_version():
    count = cache_until_changed(maxsize=1)(lambda: Job.objects.count())
    before = count()

    Job.objects.create(function="portal.jobs.upkeep.tidy")

    assert count() == before + 1


def test_a_result_lasts_a_day_at_most(areas, clock):
    kept = areas()

    clock.shift(timedelta(days=1))

    assert areas() is not kept


def test_the_least_recently_used_result_goes_first(areas):
    first, second = areas(Role.REVIEWER), areas(Role.FINANCE)
    areas(Role.REVIEWER), areas(Role.AUDITOR)

    assert areas(Role.REVIEWER) is first
    assert areas(Role.FINANCE) is not second


def test_a_loaded_row_is_refused_as_an_argument(areas):
    with pytest.raises(TypeError, match="Pass ids"):
        areas(User.objects.get())
