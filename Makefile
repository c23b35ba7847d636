BUILD ?= build
CFLAGS ?= -O2 -g
PACKAGES := fftw3 lapacke openblas jansson gsl sleef
RH_CPPFLAGS := -I. -D_GNU_SOURCE $(shell pkg-config --cflags $(PACKAGES))
RH_CFLAGS := -std=c11 -fopenmp -fPIC -fno-math-errno -Wall -Wextra -Wconversion -Wshadow -Wcast-qual -Wvla \
    -Wstrict-prototypes -Wmissing-prototypes -Wdouble-promotion -Wformat=2
LIBS := -lfftw3_threads $(filter-out -lgslcblas,$(shell pkg-config --libs $(PACKAGES))) -ldl -lm

SOURCES := $(filter-out %/main.c,$(wildcard common/*.c reference/*.c pimd/*.c compare/*.c))
OBJECTS := $(SOURCES:%.c=$(BUILD)/obj/%.o)
PROGRAMS := $(patsubst %/main.c,$(BUILD)/bin/ringhop-%,$(wildcard */main.c))
UNITS := $(patsubst tests/unit/%.c,$(BUILD)/tests/%,$(wildcard tests/unit/*.c))

all: $(PROGRAMS) $(BUILD)/share/ringhop/cases
$(BUILD)/share/ringhop/cases:
	@mkdir -p $(@D)
	ln -sfn $(CURDIR)/cases $@
-include pimd/kernel/kernels.mk

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(RH_CPPFLAGS) $(CPPFLAGS) $(RH_CFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/lib/internal.a: $(OBJECTS) $(KERNEL_OBJECTS)
	@mkdir -p $(@D)
	rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/bin/ringhop-%: $(BUILD)/obj/%/main.o $(BUILD)/lib/internal.a
	@mkdir -p $(@D)
	$(CC) -fopenmp $(CFLAGS) $(LDFLAGS) $^ $(LIBS) -o $@

$(BUILD)/tests/%: $(BUILD)/obj/tests/unit/%.o $(BUILD)/obj/tests/support/unit.o $(BUILD)/lib/internal.a
	@mkdir -p $(@D)
	$(CC) -fopenmp $(CFLAGS) $(LDFLAGS) $^ $(LIBS) -lcunit -o $@

.SECONDARY:
-include $(shell find $(BUILD) -name '*.d' 2>/dev/null)
