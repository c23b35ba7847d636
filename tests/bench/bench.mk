# Measurements that take too long for CI. ONLY="word ..." picks benchmarks, parts or mutants by name.

SEEDS ?= 1000
MEASURE = $(Q)BUILD=$(BUILD) PYTHONDONTWRITEBYTECODE=1 $(PYTHON)

.PHONY: bench calibrate exact-values mutants tree-errors

# The baseline is built as its own header says, and with none of our flags.
$(BUILD)/bench/plain: tests/bench/plain.c
	@mkdir -p $(@D)
	$(Q)$(CC) -O2 -o $@ $< -lm

$(BUILD)/bench/reading: $(BUILD)/obj/tests/bench/reading.o $(BUILD)/lib/internal.a
	@mkdir -p $(@D)
	$(Q)$(LINK) $^ $(LIBS) -o $@

bench: all $(BUILD)/bench/plain $(BUILD)/bench/reading
	$(MEASURE) tests/bench/bench.py $(ONLY)

calibrate: all
	$(MEASURE) tests/bench/calibrate.py $(SEEDS) $(ONLY)

tree-errors: all
	$(MEASURE) tests/bench/tree_errors.py

exact-values: all
	$(MEASURE) tests/bench/exact_values.py $(PIBRONIC)

mutants:
	$(MEASURE) tests/bench/mutants.py $(ONLY)
