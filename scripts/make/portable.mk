# The Python package on other systems. The compilers and the builds go to target/portable/.

.PHONY: check-portable test-portable test-arm test-wine test-wine-wheel tools-cross tools-emulators

portable = scripts/portable.sh "$(PYTHON)" "$(TARGET_DIR)/portable"
# What an emulator gets through in a few minutes: the engines, the driver, the numbers and the vector code.
emulated_tests := comm:: model:: verify:: dimacs:: total_variation every_engine_agrees diagonals_agree \
	solve::grid::tests::one_core solve::tests::auto_is_exact

check-portable: tools-cross ## Build the wheels for macOS and Windows, into target/portable/wheels/
	$(portable) macos
	$(portable) windows

test-portable: test-arm test-wine test-wine-wheel ## All of the next three

test-arm: tools-cross tools-emulators ## Run the solver's main Rust tests, or ONLY others, for Arm Linux under QEMU
	$(portable) $@ $(or $(ONLY),$(emulated_tests))

test-wine: tools-cross tools-emulators ## Run those and the tests of files for Windows under Wine
	$(portable) $@ $(or $(ONLY),$(emulated_tests) io:: batch:: checkpoint)

test-wine-wheel: tools-cross tools-emulators ## Run the package's Python tests on the Windows wheel under Wine
	$(portable) windows
	$(portable) $@ $(ARGS)

tools-cross tools-emulators:
	@scripts/install.sh $(@:tools-%=%)
