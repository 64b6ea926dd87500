"""The planarity test and the planar solver, against NetworkX."""

import json
import os
import random
import subprocess

import networkx as nx
import pytest


def tsdpa(graph, *words):
    lines = [f"p max {len(graph)} {graph.number_of_edges()}", "n 1 s", f"n {len(graph)} t"]
    lines += [f"a {tail + 1} {head + 1} {it}" for tail, head, it in graph.edges(data="capacity")]
    command = [os.environ["TSDPA"], words[0], "-", "--json", *words[1:]]
    text = "\n".join(lines) + "\n"
    return subprocess.run(command, input=text, capture_output=True, text=True, timeout=60)


def nearly_planar(seed):
    """A thinned triangular lattice with its nodes shuffled, and perhaps a stray edge or two."""
    draw = random.Random(seed)
    lattice = nx.triangular_lattice_graph(draw.randint(2, 14), draw.randint(4, 24))
    names = dict(zip(lattice, draw.sample(range(len(lattice)), len(lattice)), strict=True))
    kept = draw.uniform(0.45, 1)
    edges = [(names[one], names[other]) for one, other in lattice.edges if draw.random() < kept]
    edges += [draw.sample(range(len(lattice)), 2) for _ in range(seed % 3)]
    graph = nx.empty_graph(len(lattice), nx.DiGraph)
    for one, other in edges:
        graph.add_edge(one, other, capacity=draw.randint(0, 9))
        graph.add_edge(other, one, capacity=draw.randint(0, 9))
    return graph


@pytest.mark.parametrize("seed", range(45))
def test_verdict_and_value_agree_with_networkx(seed):
    graph = nearly_planar(seed)
    is_planar = nx.is_planar(graph)
    assert json.loads(tsdpa(graph, "info").stdout)["planar"] == is_planar
    solved = tsdpa(graph, "solve", "--algorithm", "planar")
    if is_planar:
        assert json.loads(solved.stdout)["value"] == nx.maximum_flow_value(graph, 0, len(graph) - 1)
    else:
        assert solved.returncode == 2
        assert "not planar" in solved.stderr
