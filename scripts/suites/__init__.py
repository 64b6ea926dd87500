"""The suites of `make bench`: one file each, with a `run(lab, report)`."""
