# `make verify` checks both solvers and writes under $(BUILD)/verify. `make paper` reruns the paper into reports/.
# Both take SEED=..., and LAUNCH="mpirun -n 4" to run under MPI.

SEED ?= 1
REPORTS ?= reports
COMPARE = $(LAUNCH) $(BUILD)/bin/ringhop-compare
PAPER_CHECKPOINTS := $(BUILD)/paper-checkpoints

.PHONY: verify paper

# A checkpoint holds a result of the program that made it, so a new program starts afresh.
$(PAPER_CHECKPOINTS)/started: $(BUILD)/bin/ringhop-compare
	$(Q)rm -rf $(@D) && mkdir -p $(@D) && touch $@

paper: $(PAPER_CHECKPOINTS)/started
	$(Q)$(COMPARE) paper --seed $(SEED) --checkpoint $(PAPER_CHECKPOINTS)/seed-$(SEED) --out $(REPORTS)
	$(Q)rm -rf $(PAPER_CHECKPOINTS)/seed-$(SEED)
