"""The benchmark: `python -m benchmarks`. Each part has a `measure` and a `table` function."""

from types import ModuleType

from benchmarks import bracket, large_graph, online_update, scaling, workers

PARTS: dict[str, ModuleType] = {
    "bracket": bracket,
    "online_update": online_update,
    "scaling": scaling,
    "large_graph": large_graph,
    "workers": workers,
}
