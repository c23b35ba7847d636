# `make lint` checks format, layers, compiler warnings, clang-tidy and flake8. It goes back only to changed files.
# `make format` applies the format. A file that needs flags of its own gets them through LINT_FLAGS on its stamp.

CLANG_FORMAT ?= clang-format
CLANG_TIDY ?= clang-tidy
FLAKE8 ?= flake8
# How far the static analyser follows each function. Its own default, 225000, takes about five times as long.
TIDY_NODES ?= 20000

# What a release shipped stays as it was.
C_FILES = $(shell find $(CODE_FOLDERS) -name '*.[ch]' -not -path 'tests/release/*' | sort)
LINT_STAMPS = $(patsubst %,$(BUILD)/lint/%.ok,$(filter-out $(if $(HAS_MPI),,common/mpi/%),$(filter %.c,$(C_FILES))))

$(BUILD)/lint/examples/%: LINT_FLAGS = -Iinclude
$(BUILD)/lint/common/mpi/%: LINT_FLAGS = $(patsubst -I%,-isystem %,$(filter -I%,$(shell $(MPICC) -show)))

.PHONY: lint lint-format lint-layers lint-python lint-c format

lint:
	$(Q)$(MAKE) $(PARALLEL) --keep-going --output-sync=target lint-format lint-layers lint-python lint-c

lint-format:
	$(SAY) FORMAT '*.c *.h'
	$(Q)$(CLANG_FORMAT) --dry-run --Werror $(C_FILES)

lint-layers:
	$(SAY) LAYERS "*/LAYERS"
	$(Q)$(PYTHON) tools/layers.py

lint-python:
	$(SAY) FLAKE8 '*.py'
	$(Q)$(FLAKE8) --max-line-length 120 $(CODE_FOLDERS)

# The kernel's files are checked in their generic build, and one of them again for each instruction set's own header.
lint-c: $(LINT_STAMPS) $(patsubst %,$(BUILD)/lint/kernel-%.ok,$(filter-out generic,$(KERNELS)))

define LINT_ONE
$(SAY) TIDY $<
@mkdir -p $(@D)
$(Q)$(COMPILE) $(LINT_FLAGS) -Werror -fsyntax-only -MF $@.d -MT $@ $<
$(Q)$(CLANG_TIDY) --quiet $< -- $(RH_CPPFLAGS) $(CPPFLAGS) $(LINT_FLAGS) -std=c11 -fopenmp \
    -Xclang -analyzer-config -Xclang max-nodes=$(TIDY_NODES) > $@.log 2>&1 || { cat $@.log; exit 1; }
@touch $@
endef

$(BUILD)/lint/%.c.ok: %.c .clang-tidy
	$(LINT_ONE)

$(BUILD)/lint/kernel-%.ok: LINT_FLAGS = $(KERNEL_FLAGS_$*)
$(BUILD)/lint/kernel-%.ok: pimd/kernel/run_tape.c .clang-tidy
	$(LINT_ONE)

format:
	$(Q)$(CLANG_FORMAT) -i $(C_FILES)
