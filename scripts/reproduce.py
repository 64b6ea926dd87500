"""Repeats the experiments of the papers that tsdpa implements."""

from harness import driver

if __name__ == "__main__":
    raise SystemExit(driver.main(driver.REPRODUCE, __doc__))
