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

# The paper's two files carry its scheme. These flags put the defaults back. Baths keep their own integrator.
DEFAULTS := --hops exact --start wells --dt auto --gamma auto --floor auto --eta inf
ring = --integrator bcocb --beads $(1)
THERMODYNAMICS := kinetic,potential,heat_capacity

# The checks, the longest first. All but `answers`, which was computed apart from both solvers, hold the sampler to the
# exact solver. Metropolis steps would correct for a wrong force, so `forces` and `kink-forces` run without them.
CHECKS := hops limit baths forces adiabatic thermodynamics kink-forces free-energies \
    imaginary-time cross-function dynamics harmonic-well ratio answers
check.answers = $(call case-files,$(LINES)) --against $(VERIFY)/answers.csv
check.limit = $(call case-files,$(LINES) henon-heiles jahn-teller) $(call ring,8) --relative-tolerance 0.015
check.thermodynamics = $(call case-files,$(LINES)) $(call ring,8) --relative-tolerance 0.04 --observe $(THERMODYNAMICS)
check.hops = $(call case-files,$(COUPLED) jahn-teller vibronic-pair) $(call ring,8) --relative-tolerance 0.02 --eta auto
check.adiabatic = $(call case-files,paper-2 three-level) $(call ring,4) --relative-tolerance 0.03 --eta auto \
    --basis adiabatic
check.forces = $(call case-files,rabi complex-coupling three-level henon-heiles) $(call ring,4) \
    --relative-tolerance 0.015 --metropolis off
check.kink-forces = $(call case-files,rabi three-level) $(call ring,4) --relative-tolerance 0.03 --metropolis off --eta auto
check.baths = $(call case-files,spin-boson fmo-300 bath-100 pyrazine-4)
check.free-energies = $(call case-files,complex-coupling rotor three-level spin-boson) --observe log_z
check.ratio = cases/stiff-bond.ini $(call ring,16) --ratio "hydrogen=2.01410177812 amu" --observe log_z_ratio
check.imaginary-time = $(call case-files,paper-1 spin-boson) --integrator auto --correlate coherence --kind imaginary \
    --observe coherence
check.cross-function = cases/complex-coupling.ini --correlate sigma_x,sigma_y --kind imaginary --observe sigma_y
check.dynamics = cases/two-state-oscillator.ini $(call ring,4) --correlate position --times 0,1 --observe position
# In one harmonic well the sampler's dynamics is exact at all times, so its curve is judged like another code's.
ONE_WELL := cases/two-state-oscillator.ini --levels 0 --beta 2 --correlate position
check.harmonic-well = $(ONE_WELL) --against $(VERIFY)/one-well.csv

.PHONY: verify paper $(CHECKS:%=verify-%)

# Each prints its verdict, or all of its report if that is no pass. Correct code fails each of the thirteen that sample 5.5
# times in 100,000, and the paper's studies 28 times: once in 1,000 in all, at most.
$(CHECKS:%=verify-%): verify-%: $(BUILD)/bin/ringhop-compare $(VERIFY)/answers.csv
	$(Q)$(COMPARE) check $(DEFAULTS) $(check.$*) --seed $(SEED) --false-alarm 5.5e-5 --quiet --threads 1 \
	    --junit $(VERIFY)/$*.xml --output $(VERIFY)/$*.txt && \
	    printf '%-16s%s\n' $* "$$(sed -n 's/^\(Verdict: [a-z]*\.[^.,]*\)[.,].*/\1./p' $(VERIFY)/$*.txt)" || \
	    { code=$$?; echo $*; cat $(VERIFY)/$*.txt; exit $$code; }

$(VERIFY)/answers.csv: cases/answers.csv
	$(Q)mkdir -p $(@D) && sed '1s/tolerance/ci95/; /eigenvalue/d' $< > $@

verify-harmonic-well: $(VERIFY)/one-well.csv
$(VERIFY)/one-well.csv: $(BUILD)/bin/ringhop-pimd
	$(Q)mkdir -p $(@D) && $(LAUNCH) $< $(ONE_WELL) --times 0:6:1.5 --beads 4 --observe position --tolerance 3e-3 \
	    --seed $(SEED) --quiet --threads 1 --curve $@.all > /dev/null && cut -d, -f1-4 $@.all > $@

# The checks are too small for threads to help, so they run side by side, unless MPI has the cores.
verify: $(BUILD)/bin/ringhop-compare $(BUILD)/bin/ringhop-pimd
	$(Q)rm -rf $(VERIFY)
	$(Q)$(MAKE) $(if $(LAUNCH),-j1,$(PARALLEL)) --output-sync=target $(CHECKS:%=verify-%)
	@echo
	$(Q)$(COMPARE) paper --brief --seed $(SEED) --false-alarm 2.8e-4 --out $(VERIFY)/paper

# A checkpoint holds a result of the program that made it, so a new program starts afresh.
$(PAPER_CHECKPOINTS)/started: $(BUILD)/bin/ringhop-compare
	$(Q)rm -rf $(@D) && mkdir -p $(@D) && touch $@

paper: $(PAPER_CHECKPOINTS)/started
	$(Q)$(COMPARE) paper --seed $(SEED) --checkpoint $(PAPER_CHECKPOINTS)/seed-$(SEED) --out $(REPORTS)
	$(Q)rm -rf $(PAPER_CHECKPOINTS)/seed-$(SEED)
