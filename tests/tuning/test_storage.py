import numpy as np
import optuna
import pytest

import fuzzyctl
from fuzzyctl import InputError
from fuzzyctl.tuning.study.attributes import read_attribute, write_attribute
from fuzzyctl.tuning.study.storage import open_storage, shown
from fuzzyctl.tuning.study.urls import scrubbed
from tests.tuning import databases


@pytest.fixture(scope="module")
def mariadb():
    yield from databases.mariadb()


@pytest.fixture(scope="module")
def postgresql():
    yield from databases.postgresql()


@pytest.mark.parametrize(
    "url",
    [
        "mysql://me@corp:hunter2@/db",
        "mysql://me:x@hunter2@/db",
        "mysql://me:x?y=hunter2@/db",
        "mysql://me@/db?passwd=hunter2",
        "postgresql:///db?sslmode=require&sslpassword=x@hunter2",
        "mssql+pyodbc:///?odbc_connect=UID%3Dme%3BPWD%3Dhunter2",
    ],
)
def test_secrets_are_hidden(url):
    assert "hunter2" not in shown(url) + scrubbed(f"{url} refused 'hunter2'", url)


def test_a_long_attribute_is_read_whole_or_not_at_all():
    study, value = optuna.create_study(), {"text": '"é' * 40_000}
    write_attribute(study, "key", value)
    assert read_attribute(study, "key") == value
    study.set_user_attr("key part 0", "of another value")
    assert read_attribute(study, "key") is None


@pytest.mark.parametrize("kind", ["sqlite", "mariadb", "postgresql"])
def test_each_study_has_its_own_lock(kind, tmp_path, request):
    url = f"sqlite:///{tmp_path}/a.db" if kind == "sqlite" else request.getfixturevalue(kind)
    with open_storage(url, "one"), open_storage(url, "two"):
        second = open_storage(url, "one")
        with pytest.raises(InputError, match="another tuner"):
            second.__enter__()


@pytest.mark.parametrize("kind", ["mariadb", "postgresql"])
def test_a_long_holdout_finishes_and_resumes(kind, request):
    url = request.getfixturevalue(kind)
    function = {"func": np.sum, "bounds": [(0, 1)], "maxfev": 8, "population": 4}
    options = {"functions": function, "trials": 1, "runs": 1, "holdout": 1000, "storage": url}
    assert fuzzyctl.tune("paper", **options).holdout == fuzzyctl.tune("paper", **options).holdout
    stored = optuna.load_study(study_name="paper", storage=url).user_attrs
    assert stored["fuzzyctl verdict"]["parts"] > 2
