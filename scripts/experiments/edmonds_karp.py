"""Distributed Edmonds-Karp: time against edges and diameter, and messages against their bound."""

from harness import Cell, Figure, Lab, Report, Sample, plot

ORDER = 60

RANKS = [1, 3]
LOGNORMAL_NODES = [400, 1000, 2000, 4000, 7000, 10_240]
# Three arcs leave each node of a mesh, so this gives the paper's quarter of a million edges.
MESH_NODES = 82_944
MESH_ROWS = [288, 144, 72, 36, 18, 9]


def run(lab: Lab, report: Report) -> None:
    report.text(
        "The experiments of Ramesh, Nagarajan, Jung and Mukherjee (2017), with "
        "`--algorithm edmonds-karp`. Times are `seconds.solve`."
    )
    samples = [
        [
            lab.solve(lab.network("lognormal", nodes=nodes), algorithm="edmonds-karp", ranks=ranks)
            for ranks in RANKS
        ]
        for nodes in lab.each([200, 300] if lab.quick else LOGNORMAL_NODES)
    ]
    against_edges(report, samples)
    against_bound(report, [three for _, three in samples])
    against_diameter(lab, report)


def against_edges(report: Report, samples: list[list[Sample]]) -> None:
    edges = [one.median("arcs") for one, _ in samples]
    rows: list[list[Cell]] = [
        [count, one.median("value"), one.seconds, three.seconds, three.median("seconds.stage1")]
        for count, (one, three) in zip(edges, samples, strict=True)
    ]
    headers = ["edges", "flow", "one rank", "three ranks", "of which supersteps"]
    report.heading("Time against edges")
    report.text(
        "Lognormal out-degrees of mean 127.1 and unit capacities. The paper finds time nearly "
        "linear in the edges, and three machines faster than one except on the smallest graphs. "
        "Here a search stops before it sends from the level that reaches the sink, so it touches "
        "few edges, and building the regions takes most of the time."
    )
    report.table(headers, rows)
    report.csv(headers, rows, "edges")
    canvas, (panel,) = plot.panels(width=1.5)
    millions = [count.value / 1e6 for count in edges]
    for column, label in enumerate(headers[2:4]):
        plot.line(panel, millions, [pair[column].seconds for pair in samples], label)
    panel.set(xlabel="edges, millions", ylabel="seconds")
    panel.set_ylim(0, 1.1 * panel.get_ylim()[1])
    plot.legend(panel)
    report.plot(canvas, "edges", "Time against edges on one rank and on three")


def against_bound(report: Report, samples: list[Sample]) -> None:
    rows: list[list[Cell]] = []
    for sample in samples:
        edges, flow, sent = map(sample.median, ["arcs", "value", "node_messages"])
        between_ranks = map(sample.median, ["supersteps", "messages", "bytes"])
        rows.append([edges, flow * edges, sent, sent / (flow * edges) * 100, *between_ranks])
    headers = ["edges", "c m", "node messages", "% of c m", "supersteps", "rank messages", "bytes"]
    report.heading("Messages against the O(cm) bound")
    report.text(
        "On three ranks; c is the flow and m the number of edges. A node message is one of "
        "Pregel's, whether or not it leaves its rank. Rank messages and bytes include sending the "
        "regions out. The paper calls the bound pessimistic."
    )
    report.table(headers, rows)
    report.csv(headers, rows, "messages")


def against_diameter(lab: Lab, report: Report) -> None:
    nodes, heights = (576, [24, 6]) if lab.quick else (MESH_NODES, MESH_ROWS)
    lengths = [nodes // height for height in heights]
    rows: list[list[Cell]] = []
    times: list[list[Figure]] = []
    for height, length in lab.each(zip(heights, lengths, strict=True)):
        network = lab.network("mesh", rows=height, columns=length, max_capacity=1)
        ends = ["--source", "2", "--sink", str(2 + nodes - height)]
        one, three = (
            lab.solve(network, *ends, algorithm="edmonds-karp", ranks=ranks) for ranks in RANKS
        )
        times.append([one.seconds, three.seconds])
        rows.append([length, *map(three.median, ["arcs", "value", "supersteps"]), *times[-1]])
    headers = ["columns", "edges", "flow", "supersteps", "one rank", "three ranks"]
    report.heading("Time against diameter")
    report.text(
        "Washington meshes of equal size and degree with unit capacities, from one node of the "
        "first column to one of the last, so the flow is the same and the diameter is about the "
        "number of columns. The paper, which uses real-world graphs, finds that time grows slowly "
        "with the diameter."
    )
    report.table(headers, rows)
    report.csv(headers, rows, "diameter")
    canvas, (panel,) = plot.panels(width=1.5)
    for column, label in enumerate(headers[-2:]):
        plot.line(panel, lengths, [pair[column] for pair in times], label)
    panel.set(xlabel="diameter", ylabel="seconds")
    panel.set_ylim(0, 1.1 * panel.get_ylim()[1])
    plot.legend(panel)
    report.plot(canvas, "diameter", "Time against diameter")
