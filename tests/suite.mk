# The tests. ONLY="word ..." picks the suites and classes whose names hold one of the words; -word drops them.

PYTHON ?= python3
UNITS := $(patsubst tests/unit/%.c,$(BUILD)/tests/%,$(wildcard tests/unit/*.c))
# These test the build and its tools, not the C code.
SANITIZE_LEAVES_OUT ?= test_install test_layers test_tools
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer

.PHONY: test test-programs sanitize

$(BUILD)/tests/%: $(BUILD)/obj/tests/unit/%.o $(BUILD)/obj/tests/support/unit.o $(BUILD)/lib/internal.a
	$(SAY) LINK $@
	@mkdir -p $(@D)
	$(Q)$(LINK) $(filter %.o,$^) $(BUILD)/lib/internal.a $(LIBS) -lcunit -o $@
$(UNITS): | $(CASES_LINK)
$(BUILD)/tests/library: $(API_OBJECTS)

$(BUILD)/tests/plugins/%.so: tests/plugins/%.c include/ringhop.h
	$(SAY) CC $<
	@mkdir -p $(@D)
	$(Q)$(COMPILE) -shared $< -o $@ -lm

$(BUILD)/tests/rehearsal: $(BUILD)/obj/tests/support/rehearsal.o $(BUILD)/lib/internal.a
	$(SAY) LINK $@
	@mkdir -p $(@D)
	$(Q)$(LINK) $^ $(LIBS) -o $@

test-programs: all $(UNITS) $(BUILD)/tests/plugins/twisted.so $(BUILD)/tests/rehearsal

test: test-programs
	$(Q)BUILD=$(BUILD) $(PYTHON) tests/run.py $(ONLY)

sanitize:
	$(Q)SANITIZE=1 $(MAKE) $(PARALLEL) BUILD=$(BUILD)/sanitize CFLAGS="-O1 -g1 $(SANITIZERS)" WERROR= \
	    ONLY="$(ONLY) $(SANITIZE_LEAVES_OUT:%=-%)" test
