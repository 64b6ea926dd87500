# Installation, the choice of MPI library, and the tests that need more than `cargo test`.

PREFIX ?= $(HOME)/.local
BUILT ?= $(RELEASE)
# The shell expands no tilde inside quotes.
destination = $(DESTDIR)$(if $(filter ~/%,$(firstword $(PREFIX))),$(HOME)$(subst ^~,,^$(PREFIX)),$(PREFIX))

.PHONY: install install-files uninstall mpi-bindings test-cluster test-slurm test-hosts \
	test-mpich test-install test-features test-examples test-large-transfer test-fresh \
	test-release

install: build ## Install the binary, man pages and shell completions below PREFIX (~/.local)
	@$(MAKE) --no-print-directory install-files

install-files:
	mkdir -p "$(destination)/bin"
	install -m 755 "$(BUILT)" "$(destination)/bin/tsdpa"
	"$(BUILT)" manual "$(destination)/share"

uninstall: ## Remove what `make install` put below PREFIX
	cd "$(destination)" && rm -f bin/tsdpa share/man/man1/tsdpa.1 share/man/man1/tsdpa-*.1 \
		share/bash-completion/completions/tsdpa share/zsh/site-functions/_tsdpa \
		share/fish/vendor_completions.d/tsdpa.fish

# Cargo does not notice that MPICC, or the module behind `mpicc`, has changed.
mpi-bindings: tools-build
	@now="$$("$${MPICC:-mpicc}" -show 2>&1) $${MPI_PKG_CONFIG-} $${CRAY_MPICH_DIR-}"; \
	stamp="$(TARGET_DIR)/mpi-library"; \
	if [ "$$now" != "$$(cat "$$stamp" 2>/dev/null)" ]; then \
		$(CARGO) clean --quiet -p mpi-sys -p tsdpa && \
		$(CARGO) clean --quiet -p mpi-sys -p tsdpa --release && \
		mkdir -p "$(TARGET_DIR)" && echo "$$now" >"$$stamp"; \
	fi

test-cluster: export TSDPA_SKIPPED = $(abspath $(TARGET_DIR))/skipped-tests
test-cluster: ## All of the next six, and at the end the tests that were skipped
	@mkdir -p "$(TARGET_DIR)" && : >"$$TSDPA_SKIPPED"
	@$(MAKE) --no-print-directory test-examples test-hosts test-slurm test-features test-mpich test-install
	@sort -u "$$TSDPA_SKIPPED" | grep . || echo "No cluster test was skipped."

test-examples: debug ## Run the programs in examples/
	tests/cluster/examples.sh "$(TARGET_DIR)/debug/examples"

test-hosts: debug ## Run across three network namespaces, over TCP
	scripts/install.sh apt iproute2
	tests/cluster/hosts.sh "$(DEBUG)"

test-slurm: debug tools-python ## Submit scripts/slurm/ to a private one-node Slurm
	tests/cluster/install-slurm.sh
	tests/cluster/slurm.sh "$(DEBUG)" "$(PYTHON)"

test-features: mpi-bindings ## Check the build without HDF5 and METIS
	$(CARGO) clippy --locked --all-targets --no-default-features -- -D warnings

mpi_tests := launch:: joining:: failure:: signals:: progress:: mpi whole_job

# A profile setting of their own gives the two crates that depend on the library a second place
# among the intermediate files. The other crates are shared, and the Open MPI build is untouched.
test-mpich: debug ## Build with MPICH, and run the MPI tests under its launcher
	scripts/install.sh apt mpich libmpich-dev
	MPICC=mpicc.mpich MPIRUN=mpirun.mpich CARGO_INCREMENTAL=0 \
	CARGO_BUILD_BUILD_DIR="$(TARGET_DIR)" CARGO_TARGET_DIR="$(TARGET_DIR)/mpich" \
		$(CARGO) test $(cargo_options) --test '*' \
		--config profile.dev.package.mpi-sys.codegen-units=4 \
		--config profile.dev.package.tsdpa.codegen-units=4 -- $(mpi_tests)
	tests/cluster/wrong-launcher.sh "$(DEBUG)" "$(TARGET_DIR)/mpich/debug/tsdpa"

test-install: debug ## Install from a git URL, from the packaged crate and below a PREFIX
	tests/cluster/install.sh "$(TARGET_DIR)"

test-release: build debug ## Run the main job with the optimised build, and verify it with the debug one
	tests/cluster/release.sh "$(RELEASE)" "$(DEBUG)"

test-fresh: tools-build ## Run the README's commands in bare Debian roots (needs root)
	scripts/install.sh apt mmdebstrap git
	$(CARGO) fetch --locked
	tests/cluster/fresh.sh $(or $(TARGETS),run install test)

test-large-transfer: mpi-bindings ## Send a message above 2 GiB (needs 5 GB of memory)
	$(CARGO) test $(cargo_options) --lib comm::mpi -- --ignored
