# The kernel and the estimators are compiled once for each instruction set. No other file gets such flags.
KERNELS := generic $(if $(filter x86_64-%,$(shell $(CC) -dumpmachine 2>/dev/null)),avx2 avx512)
KERNEL_SOURCES := $(wildcard pimd/kernel/*.c pimd/estimators/*.c)
KERNEL_OBJECTS := $(foreach kernel,$(KERNELS),$(KERNEL_SOURCES:%.c=$(BUILD)/obj/%.$(kernel).o))

KERNEL_FLAGS_avx2 := -DRH_KERNEL_AVX2_BUILD -mavx2 -mfma
KERNEL_FLAGS_avx512 := -DRH_KERNEL_AVX512_BUILD -mavx512f -mavx512dq -mfma
KERNEL_TUNING ?= -O3 -fno-tree-vectorize -ffp-contract=fast

define KERNEL_RULE
$$(BUILD)/obj/pimd/%.$(1).o: pimd/%.c
	$$(SAY) CC "$$< ($(1))"
	@mkdir -p $$(@D)
	$$(Q)$$(COMPILE) $$(if $$(findstring -fsanitize,$$(CFLAGS)),,$$(KERNEL_TUNING)) $$(KERNEL_FLAGS_$(1)) -c $$< -o $$@
endef
$(foreach kernel,$(KERNELS),$(eval $(call KERNEL_RULE,$(kernel))))
