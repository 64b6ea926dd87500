# `make help` lists the targets. Each installs what it needs, or says what is missing.

CARGO ?= cargo
MPIRUN ?= mpirun
FEATURES ?= hdf5,metis
VENV ?= .venv
BUILD ?= release
RANKS ?= 2
SWEEP ?= results/sweep
# What `run` generates if no NETWORK is given. A debug build takes a smaller one.
SAMPLE ?= rlg-long $(if $(filter debug,$(BUILD)),--columns 2600 --rows 8)
TARGET_DIR := $(or $(CARGO_TARGET_DIR),target)
RELEASE := $(TARGET_DIR)/release/tsdpa
DEBUG := $(TARGET_DIR)/debug/tsdpa
PYTHON := $(VENV)/bin/python

export MPIRUN FEATURES VENV SWEEP
export PATH := $(PATH):$(or $(CARGO_HOME),$(HOME)/.cargo)/bin

# The default features are left to Cargo, so that plain `cargo` commands share the build.
cargo_options := --locked
ifneq ($(FEATURES),hdf5,metis)
cargo_options += --no-default-features --features "$(FEATURES)"
endif
# BUILD=debug spares `run` and `corpus` the release build.
chosen_build := $(if $(filter debug,$(BUILD)),debug,build)
chosen_binary := $(if $(filter debug,$(BUILD)),$(DEBUG),$(RELEASE))
script_options = $(ONLY) $(if $(CORPUS),--corpus "$(CORPUS)") \
	$(if $(NETWORKS),--networks "$(NETWORKS)") $(ARGS)
shell_scripts = .ci/run $(shell find scripts tests -name '*.sh' -o -name '*.sbatch')

.DEFAULT_GOAL := build
# Two installers or two measurements at once would get in each other's way.
.NOTPARALLEL:
.PHONY: help build debug run test lint format corpus fuzz bench reproduce quick performance-page clean \
	networks sweep speedup tools-build tools-test tools-lint tools-bench tools-scans tools-python tools-fuzz

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  %-20s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

build: mpi-bindings ## Build target/release/tsdpa
	$(CARGO) build $(cargo_options) --release

# With the examples, the dependencies have the features that the tests give them, so one build serves both.
debug: mpi-bindings
	$(CARGO) build $(cargo_options) --bins --examples

run: $(chosen_build) ## Time a sample on one rank and on RANKS under MPIRUN, or solve NETWORK
ifdef NETWORK
	@scripts/launch.sh "$(RANKS)" "$(chosen_binary)" "$$NETWORK" $(ARGS)
else
	@scripts/sample.sh "$(RANKS)" "$(chosen_binary)" inputs/generated/sample.max "$(SAMPLE)" $(ARGS)
endif

test: mpi-bindings tools-test test-package ## Run the Rust and Python tests
	$(CARGO) test $(cargo_options)
	TSDPA="$$(realpath "$(DEBUG)")" $(PYTHON) -m pytest -q

lint: mpi-bindings tools-lint ## Check the format, the lints and the types
	$(CARGO) fmt --all --check
	$(CARGO) clippy $(cargo_options) --all-targets -- -D warnings
	PYO3_PYTHON="$(abspath $(PYTHON))" $(CARGO) clippy --locked -p tsdpa-python -- -D warnings
	RUSTDOCFLAGS="-D warnings" $(CARGO) doc $(cargo_options) --no-deps --lib
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m ruff check .
	$(PYTHON) -m mypy
	shellcheck -x $(shell_scripts)

format: tools-build tools-lint ## Format the Rust and Python sources
	$(CARGO) fmt --all
	$(PYTHON) -m ruff format .

corpus: $(chosen_build) tools-python ## Check CORPUS/answers.tsv and CORPUS/saved.tsv at 1, 2 and 5 ranks
	$(PYTHON) scripts/corpus.py "$(or $(CORPUS),tests/cases)" --binary "$(chosen_binary)" $(ARGS)

fuzz: mpi-bindings tools-fuzz ## Fuzz every reader, or ONLY some, for FUZZ_SECONDS each
	scripts/fuzz.sh $(ONLY)

bench: build package-release tools-bench tools-scans ## Measure against the peers and the targets, into results/bench/
	$(PYTHON) scripts/bench.py $(script_options) --binary "$(RELEASE)"

reproduce: build tools-python ## Repeat the papers' experiments, into results/reproduce/
ifdef NETWORK
	@echo "warning: no experiment reads $$NETWORK; \`make sweep NETWORK=FILE\` measures it" >&2
endif
	$(PYTHON) scripts/reproduce.py $(script_options) --binary "$(RELEASE)" \
		$(if $(filter file,$(origin SWEEP)),,--sweep "$$SWEEP")

sweep: $(chosen_build) tools-python ## Time NETWORK on 1 to 16 ranks of this machine, into the folder SWEEP
	@$(PYTHON) scripts/sweep.py --binary "$(chosen_binary)" $(ARGS) -- "$$SWEEP" \
		"$${NETWORK:?name your file with NETWORK=FILE}"

speedup: tools-python ## Make a table and a plot from the runs in the folder SWEEP
	@$(PYTHON) scripts/speedup.py -- "$$SWEEP"

networks: tools-python ## Write the real, awkward and large networks from the files in DATA, into NETWORKS
	$(PYTHON) scripts/workloads/awkward.py "$${NETWORKS:?name a folder}/awkward"
	$(PYTHON) scripts/workloads/real.py "$${DATA:?name the folder of raw files}" "$$NETWORKS/real"
	PYTHONPATH=scripts $(PYTHON) -m workloads.large "$$DATA" "$$NETWORKS/large"
	cp "$$DATA/bauxitemed.dat.xz" "$$DATA/soc-Slashdot0902.txt.gz" "$$NETWORKS"

quick: debug package-debug tools-bench ## Try every experiment and benchmark on tiny networks
	$(PYTHON) scripts/reproduce.py --quick --no-resume --binary "$(DEBUG)"
	$(PYTHON) scripts/bench.py --quick --binary "$(DEBUG)"
	$(PYTHON) scripts/performance_page.py --results target/quick/bench -o target/quick/performance.md

performance-page: tools-python ## Copy the main figures of results/bench/ into docs/performance.md
	$(PYTHON) scripts/performance_page.py

clean: ## Remove the builds, the generated networks and the saved measurements
	rm -rf "$(TARGET_DIR)" inputs/generated results/cells

tools-build tools-test tools-lint tools-bench tools-scans tools-python tools-fuzz:
	@scripts/install.sh $(@:tools-%=%)

include scripts/make/*.mk
