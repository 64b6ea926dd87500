"""Reading a network from DIMACS, HDF5 and CSV."""

from harness import Cell, Figure, Lab, Report

ORDER = 50

NETWORKS = ["rlg-long", "line-moderate", "genrmf-long", "grid"]
MEGABYTE = 1e6


def run(lab: Lab, report: Report) -> None:
    gains = {}
    rows: list[list[Cell]] = []
    for name in lab.each(NETWORKS):
        network = lab.network(name)
        files = [network, lab.converted(network, ".h5"), lab.converted(network, ".csv")]
        dimacs, hdf5, csv = (lab.solve(file).median("seconds.read") for file in files)
        gains[name] = dimacs / hdf5
        rate = Figure(network.stat().st_size / MEGABYTE) / dimacs
        rows.append([name, dimacs, rate, hdf5, gains[name], csv])
    report.text("`seconds.read` on one core, with the file in the page cache.")
    headers = ["network", "DIMACS", "DIMACS, MB/s", "HDF5", "DIMACS over HDF5", "CSV"]
    report.table(headers, rows)
    report.csv(headers, rows)
    report.worst_case("loading from HDF5, against DIMACS", gains, at_least=3)
