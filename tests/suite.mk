# The tests. ONLY="word ..." picks the suites and classes whose names hold one of the words.

PYTHON ?= python3
UNITS := $(patsubst tests/unit/%.c,$(BUILD)/tests/%,$(wildcard tests/unit/*.c))
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer

.PHONY: test test-programs sanitize

$(BUILD)/tests/%: $(BUILD)/obj/tests/unit/%.o $(BUILD)/obj/tests/support/unit.o $(BUILD)/lib/internal.a
	$(SAY) LINK $@
	@mkdir -p $(@D)
	$(Q)$(LINK) $(filter %.o,$^) $(BUILD)/lib/internal.a $(LIBS) -lcunit -o $@
$(UNITS): | $(CASES_LINK)
$(BUILD)/tests/library: $(API_OBJECTS)

test-programs: all $(UNITS)

test: test-programs
	$(Q)BUILD=$(BUILD) $(PYTHON) tests/run.py $(ONLY)

sanitize:
	$(Q)SANITIZE=1 $(MAKE) $(PARALLEL) BUILD=$(BUILD)/sanitize CFLAGS="-O1 -g1 $(SANITIZERS)" WERROR= test
