"""Measures tsdpa against its targets and its peers."""

from harness import driver

if __name__ == "__main__":
    raise SystemExit(driver.main(driver.BENCH, __doc__))
