# The Python package.

.PHONY: wheel package-debug package-release test-package test-pip tools-package

wheel: package-release ## Build the Python package's wheel, into target/release/wheel/

# Each also installs its wheel in python/ beside it, where the benchmark looks.
package-debug package-release: package-%: tools-package
	rm -rf "$(TARGET_DIR)/$*/wheel" "$(TARGET_DIR)/$*/python"
	$(VENV)/bin/maturin build --quiet --profile $(subst debug,dev,$*) \
		--interpreter "$(PYTHON)" --out "$(TARGET_DIR)/$*/wheel"
	$(PYTHON) -m pip install --quiet --disable-pip-version-check --no-deps --no-index \
		--target "$(TARGET_DIR)/$*/python" "$(TARGET_DIR)/$*"/wheel/*.whl

test-package: package-debug ## Test the Python package, from a wheel installed outside the checkout
	tests/package/run.sh "$(PYTHON)" "$(TARGET_DIR)"/debug/wheel/*.whl

test-pip: tools-package ## Install the Python package from its sdist and from a git URL
	tests/package/install.sh "$(PYTHON)" "$(TARGET_DIR)"

tools-package:
	@scripts/install.sh package
