"""Reading and writing scenario files, and reading instances as scenarios."""

import base64
import json
from pathlib import Path
from typing import Any

from stsp.core.errors import InputError
from stsp.core.graph import Graph
from stsp.files.instances.formats import FORMATS, is_json, read_instance
from stsp.plan.rules import FORMAT_1_RULES, RULE_FIELDS
from stsp.plan.scenario import FORMAT, Scenario
from stsp.streets.diagram import InstanceGraph
from stsp.streets.load import load_network
from stsp.streets.network import Network
from stsp.streets.packed import pack, unpack
from stsp.streets.samples import FORMAT_1_SAMPLES, PACKAGED, sample
from stsp.system.reading.json_file import parse_json
from stsp.system.reading.limits import read_file
from stsp.system.settings import settings

_NO_GRAPH = {"network": None, "embedded_network": None, "arcs": None, "instance": None}


def load_scenario(path: Path) -> tuple[Scenario, Network | Graph]:
    """Read a file on this machine, which may name a network file beside it."""
    return read_scenario(read_file(path), path.name, folder=path.parent)


def read_scenario(
    data: bytes, filename: str, *, folder: Path | None = None
) -> tuple[Scenario, Network | Graph]:
    """A scenario and its streets. Without `folder`, as for an upload, no path is followed."""
    if not is_json(data):
        return read_instance(data, filename)
    scenario = parse_scenario(data, filename)
    streets = _streets(scenario, filename, folder)
    rules = {"u_turns": "anywhere"} if _is_fleet_instance(scenario, streets) else {}
    return scenario.model_copy(update=_NO_GRAPH | rules), streets


def _is_fleet_instance(scenario: Scenario, streets: Network | Graph) -> bool:
    """A fleet set by node ids on a GraphML file, with no word of rules, is a problem on a graph."""
    return (
        scenario.problem == "fleet"
        and scenario.network not in (None, *PACKAGED)
        and scenario.model_fields_set.isdisjoint((*RULE_FIELDS, "mode"))
        and all(place.node is not None for place in (scenario.depot, *scenario.stops))
        and isinstance(streets, Network)
        and not (streets.signs and streets.signs.knows_bans)
    )


def parse_scenario(data: bytes, filename: str) -> Scenario:
    fields = parse_json(data, filename)
    if not isinstance(fields, dict) or "format" not in fields:
        raise InputError(
            f"{filename} is not a scenario: it has no “format” field. "
            f"The files that open are {FORMATS}."
        )
    version = fields["format"]
    if isinstance(version, str) and version.strip() in map(str, range(1, 100)):
        version = fields["format"] = int(version)
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            f"{filename} has format {version}, from a newer stsp. This one reads up to format "
            f"{FORMAT}; upgrade it to open the file."
        )
    try:
        return Scenario.checked(_from_format_1(fields) if version == 1 else fields)
    except InputError as error:
        raise InputError(f"{filename} is not a valid scenario. {error}") from None


def _from_format_1(fields: dict[str, Any]) -> dict[str, Any]:
    """The same question in today's format, so that it keeps its answer."""
    # Format 1 ignored these names, with a warning, and so they must stay ignored.
    new = {*RULE_FIELDS, "instance", "end", "loading", "order", "vehicles", "name", "examples"}
    kept = {f"{name} (format 1)" if name in new else name: value for name, value in fields.items()}
    if isinstance(network := kept.get("network"), str):
        kept["network"] = FORMAT_1_SAMPLES.get(network, network)
    return kept | FORMAT_1_RULES | {"format": FORMAT}


def write_scenario(scenario: Scenario, streets: Network | Graph | str) -> bytes:
    """A file that holds its own streets, or refers to them if `streets` is a name."""
    fields: dict[str, Any] = {"format": FORMAT, "problem": scenario.problem, "cost": scenario.cost}
    fields |= scenario.model_dump(mode="json", exclude_defaults=True, exclude=set(_NO_GRAPH))
    fields.setdefault("stops", [])
    if isinstance(streets, str):
        fields["network"] = streets
    elif isinstance(streets, InstanceGraph):
        fields["instance"] = streets.text
    elif isinstance(streets, Network) and not streets.is_diagram:
        fields["embedded_network"] = base64.b64encode(pack(streets)).decode()
    else:
        graph = streets if isinstance(streets, Graph) else streets.graph
        columns = (graph.ids[graph.tail], graph.ids[graph.head], graph.cost, graph.time)
        fields["arcs"] = list(zip(*(column.tolist() for column in columns), strict=True))
    lines = [f" {json.dumps(name)}: {json.dumps(value)}" for name, value in fields.items()]
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def _streets(scenario: Scenario, filename: str, folder: Path | None) -> Network | Graph:
    if sum(getattr(scenario, name) is not None for name in _NO_GRAPH) != 1:
        raise InputError(
            f"{filename} needs exactly one of “network”, “embedded_network”, “arcs”, “instance”."
        )
    if scenario.instance is not None:
        return read_instance(scenario.instance.encode(), f"the instance in {filename}")[1]
    if scenario.arcs is not None:
        return _bare_graph(scenario, scenario.arcs)
    if scenario.network is None:
        try:
            packed = base64.b64decode(scenario.embedded_network or "", validate=True)
        except ValueError:
            raise InputError(f"The network inside {filename} is damaged.") from None
        return unpack(packed)
    if scenario.network in PACKAGED:
        return sample(scenario.network)
    if folder is None:
        raise InputError(
            f"{filename} refers to the network file “{scenario.network}”, and an upload cannot "
            "refer to other files. Make it self-contained with: "
            "stsp solve SCENARIO --export whole.json"
        )
    return load_network(folder / scenario.network, mode=scenario.mode)


def _bare_graph(scenario: Scenario, arcs: list[tuple[int, int, float, float]]) -> Graph:
    # With no arcs at all, the depot alone is the graph.
    lone = [scenario.depot.node] if not arcs and scenario.depot.node is not None else []
    if scenario.cost == "time":
        arcs = [(tail, head, time, time) for tail, head, _, time in arcs]
    graph = Graph.from_arcs(arcs, nodes=lone)
    if graph.node_count > (limit := settings().max_junctions):
        raise InputError(
            f"The graph has {graph.node_count:,} nodes. The limit "
            f"is {limit:,} (STSP_MAX_JUNCTIONS)."
        )
    return graph
