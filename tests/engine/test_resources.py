import socket
import tracemalloc
from types import SimpleNamespace

import psutil
import pytest

import abm
from tests.support.scenarios import small


def test_a_city_too_large_for_the_free_memory_is_refused_before_allocating(monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=10**9))
    model_class = abm.CityModel
    tracemalloc.start()
    try:
        with pytest.raises(abm.InputError, match=r"city.population is 30,000,000.*1.0 GB are free"):
            model_class({"city.population": 30_000_000})
        assert tracemalloc.get_traced_memory()[1] < 5_000_000
    finally:
        tracemalloc.stop()


def test_a_run_and_its_report_open_no_socket(monkeypatch, tmp_path):
    opened = []
    monkeypatch.setattr(socket.socket, "__init__", lambda *arguments, **options: opened.append(arguments))
    assert abm.save_results(abm.run(small()), tmp_path).is_file()
    assert not opened
