"""The experiments of `make reproduce`: one file each, with a `run(lab, report)`."""
