"""The negative controls' one tool: a wrong sign or index, planted in the code under proof."""

import inspect
import textwrap

import pytest


@pytest.fixture
def mutate(monkeypatch):
    """`mutate(function, right, wrong)` edits the function's source until the test ends."""

    def plant(function, right, wrong):
        source = textwrap.dedent(inspect.getsource(function))
        assert source.count(right) == 1, f"{function.__name__} has changed: update this control"
        scope = {}
        exec(source.replace(right, wrong), function.__globals__, scope)
        monkeypatch.setattr(function, "__code__", scope[function.__name__].__code__)

    return plant
