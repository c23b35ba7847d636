# `make verify` checks both solvers and writes under $(BUILD)/verify. `make paper` reruns the paper into reports/.
# Both take SEED=..., and LAUNCH="mpirun -n 4" to run under MPI.

SEED ?= 1
REPORTS ?= reports
COMPARE = $(LAUNCH) $(BUILD)/bin/ringhop-compare
PAPER_CHECKPOINTS := $(BUILD)/paper-checkpoints
VERIFY := $(BUILD)/verify

case-files = $(patsubst %,cases/%.ini,$(1))
COUPLED := paper-1 paper-2 alexander complex-coupling rabi rotor three-level
LINES := $(COUPLED) mathieu quartic
BATHS := spin-boson fmo-300 bath-100

# The paper's two files carry its scheme. These flags put the defaults back. Baths keep their own integrator.
DEFAULTS := --hops exact --start wells --dt auto --gamma auto --floor auto --eta inf
ring = --integrator bcocb --beads $(1)
THERMODYNAMICS := kinetic,potential,heat_capacity

# $(call check,NAME,CASES,FLAGS) prints the verdict, or all of the report if that is no pass. Correct code fails one of
# the seven that sample once in 10,000, and the paper's studies three times as often: once in 1,000 in all, at most.
check = $(Q)printf '%-16s' $(1); \
    $(COMPARE) check $(call case-files,$(2)) $(DEFAULTS) --seed $(SEED) --false-alarm 1e-4 --quiet $(3) \
        --junit $(VERIFY)/$(1).xml --output $(VERIFY)/$(1).txt && tail -n 1 $(VERIFY)/$(1).txt || \
    { code=$$?; echo; cat $(VERIFY)/$(1).txt; exit $$code; }

.PHONY: verify paper

# First the exact solver against answers computed apart from it, then the sampler against the exact solver.
# Metropolis steps would correct for a wrong force, so `forces` and `kink-forces` run without them.
verify: $(BUILD)/bin/ringhop-compare
	$(Q)rm -rf $(VERIFY) && mkdir -p $(VERIFY)
	$(Q)sed '1s/tolerance/ci95/; /eigenvalue/d' cases/answers.csv > $(VERIFY)/answers.csv
	$(call check,answers,$(LINES),--against $(VERIFY)/answers.csv)
	$(call check,limit,$(LINES) henon-heiles jahn-teller,$(call ring,8) --relative-tolerance 0.015)
	$(call check,thermodynamics,$(LINES),$(call ring,8) --relative-tolerance 0.04 --observe $(THERMODYNAMICS))
	$(call check,hops,$(COUPLED) jahn-teller vibronic-pair,$(call ring,8) --relative-tolerance 0.02 --eta auto)
	$(call check,adiabatic,paper-2 three-level,$(call ring,4) --relative-tolerance 0.03 --eta auto --basis adiabatic)
	$(call check,forces,rabi complex-coupling three-level henon-heiles,$(call ring,4) --relative-tolerance 0.015 --metropolis off)
	$(call check,kink-forces,rabi three-level,$(call ring,4) --relative-tolerance 0.03 --metropolis off --eta auto)
	$(call check,baths,$(BATHS),--relative-tolerance 0.01)
	@echo
	$(Q)$(COMPARE) paper --brief --seed $(SEED) --false-alarm 3e-4 --out $(VERIFY)/paper

# A checkpoint holds a result of the program that made it, so a new program starts afresh.
$(PAPER_CHECKPOINTS)/started: $(BUILD)/bin/ringhop-compare
	$(Q)rm -rf $(@D) && mkdir -p $(@D) && touch $@

paper: $(PAPER_CHECKPOINTS)/started
	$(Q)$(COMPARE) paper --seed $(SEED) --checkpoint $(PAPER_CHECKPOINTS)/seed-$(SEED) --out $(REPORTS)
	$(Q)rm -rf $(PAPER_CHECKPOINTS)/seed-$(SEED)
