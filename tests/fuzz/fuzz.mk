# `make fuzz` runs each libFuzzer target here under ASan and UBSan, one after another; `make fuzz-NAME` runs one.
# A target starts from corpus/NAME/ and its FUZZ_SEEDS_NAME. An input that fails is saved in $(BUILD)/fuzz/: once the
# fault is fixed, move it to corpus/NAME/, which `make test` replays.

FUZZ_SECONDS ?= 600
FUZZ_CC ?= clang
FUZZ_NAMES := $(patsubst tests/fuzz/%.c,%,$(wildcard tests/fuzz/*.c))
FUZZ_SEEDS_case := cases
FUZZ_OPTIONS_case := -max_len=4096 -dict=tests/fuzz/words.dict
FUZZ_OPTIONS_mctdh := -max_len=4096
FUZZ_OPTIONS_sharc := -max_len=4096
FUZZ_OPTIONS_dialogue := -max_len=4096
FUZZ_OPTIONS_xyz := -max_len=2048 -dict=tests/fuzz/words.dict
FUZZ_OPTIONS_formula := -max_len=1024 -dict=tests/fuzz/words.dict

.PHONY: fuzz $(FUZZ_NAMES:%=fuzz-%)

fuzz:
	$(Q)for name in $(FUZZ_NAMES); do $(MAKE) fuzz-$$name || exit; done

$(FUZZ_NAMES:%=fuzz-%): fuzz-%:
	$(Q)$(MAKE) $(PARALLEL) BUILD=$(BUILD)/fuzz CC=$(FUZZ_CC) WERROR= \
	    CFLAGS="-O1 -g -fsanitize=fuzzer-no-link $(SANITIZERS)" $(BUILD)/fuzz/fuzzers/$*
	@mkdir -p $(BUILD)/fuzz/found/$*
	$(Q)$(BUILD)/fuzz/fuzzers/$* -max_total_time=$(FUZZ_SECONDS) -timeout=25 -verbosity=0 -print_final_stats=1 \
	    -artifact_prefix=$(BUILD)/fuzz/$*- $(FUZZ_OPTIONS_$*) \
	    $(BUILD)/fuzz/found/$* $(wildcard tests/fuzz/corpus/$*) $(FUZZ_SEEDS_$*)

$(BUILD)/fuzzers/%: $(BUILD)/obj/tests/fuzz/%.o $(BUILD)/lib/internal.a
	$(SAY) LINK $@
	@mkdir -p $(@D)
	$(Q)$(LINK) -fsanitize=fuzzer $^ $(LIBS) -o $@

$(BUILD)/replay/%: $(BUILD)/obj/tests/fuzz/%.o $(BUILD)/obj/tests/support/replay.o $(BUILD)/lib/internal.a
	$(SAY) LINK $@
	@mkdir -p $(@D)
	$(Q)$(LINK) $^ $(LIBS) -o $@

test-programs: $(FUZZ_NAMES:%=$(BUILD)/replay/%)
