# make deps      install what is missing      make test       run the tests
# make           build into $(BUILD)          make sanitize   run them under ASan and UBSan
# make verify    check the solvers            make lint       check format, warnings and style
# make paper     rerun the paper in full      make install    also uninstall, dist and deb
#
# Variables: BUILD, PREFIX, DESTDIR, CC, CFLAGS, CPPFLAGS, LDFLAGS, MPICC (empty for no MPI); V=1 shows the commands.

MAKEFLAGS += --no-builtin-rules --no-print-directory
.DEFAULT_GOAL := all

# For a make that this one starts: all cores, unless the user has chosen a number.
PARALLEL = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc 2>/dev/null || echo 2))

ifneq ($(filter deps,$(MAKECMDGOALS)),)

# The build cannot even be planned before the compiler and pkg-config are there, so a second make takes the other goals.
LATER_GOALS := $(filter-out deps,$(MAKECMDGOALS))
.PHONY: deps later-goals $(LATER_GOALS)
deps:
	@tools/deps.sh $(LATER_GOALS) $(WITH)
later-goals: deps
	@$(MAKE) $(LATER_GOALS)
$(LATER_GOALS): later-goals
	@:

else

BUILD ?= build
CFLAGS ?= -O2 -g
MPICC ?= mpicc
OBJCOPY ?= objcopy
NM ?= nm
VERSION := $(shell sed -n 's/.*RH_VERSION "\(.*\)"/\1/p' common/base/version.h)
SONAME := libringhop.so.0

Q := $(if $(filter 1,$(V)),,@)
SAY = $(if $(Q),@printf '  %-7s %s\n',@:)

# Debian prefers the OpenBLAS that has threads of its own, which would fight with ours.
OPENMP_BLAS := $(wildcard /usr/lib/$(shell $(CC) -print-multiarch 2>/dev/null)/openblas-openmp/pkgconfig)
PKG_CONFIG ?= pkg-config
ASK_PACKAGES = $(shell PKG_CONFIG_PATH="$$PKG_CONFIG_PATH:$(OPENMP_BLAS)" $(PKG_CONFIG) $(1) $(PACKAGES) 2>/dev/null)
PACKAGES := fftw3 lapacke openblas jansson gsl sleef
PACKAGE_LIBS := $(filter-out -lgslcblas,$(call ASK_PACKAGES,--libs))
RUN_PATH := -Wl,-rpath,%
BLAS_PATH := $(patsubst -L%,$(RUN_PATH),$(filter %/openblas-openmp/,$(PACKAGE_LIBS)))
# The product loads these two as it runs (common/host/blas.h). Only a test that calls other routines needs them linked.
BLAS_LIBS := $(filter -llapacke -lopenblas,$(PACKAGE_LIBS))
PRODUCT_LIBS := $(filter-out $(BLAS_LIBS),$(PACKAGE_LIBS)) $(BLAS_PATH) -ldl -lm
LIBS := -Wl,--push-state,--as-needed $(BLAS_LIBS) -Wl,--pop-state $(PRODUCT_LIBS)
# FFTW's planner and OpenMP's last threads may run the library's code, or that of libgomp, after dlclose.
STAY_LOADED := -Wl,-z,nodelete

RH_CPPFLAGS := -I. -D_GNU_SOURCE $(call ASK_PACKAGES,--cflags)
RH_CFLAGS := -std=c11 -fopenmp -fPIC -fno-semantic-interposition -fno-math-errno -Wall -Wextra -Wconversion -Wshadow \
    -Wcast-qual -Wvla -Wstrict-prototypes -Wmissing-prototypes -Wdouble-promotion -Wformat=2 $(if $(WERROR),-Werror)
COMPILE = $(CC) $(RH_CPPFLAGS) $(CPPFLAGS) $(RH_CFLAGS) $(CFLAGS) -MMD -MP
LINK = $(CC) -fopenmp $(CFLAGS) $(LDFLAGS)

CODE_FOLDERS := api common compare examples include pimd reference tests tools
SOURCES := $(filter-out %/main.c pimd/kernel/% pimd/estimators/% common/mpi/%,$(sort $(shell find common reference pimd compare -name '*.c')))
OBJECTS := $(SOURCES:%.c=$(BUILD)/obj/%.o)
API_OBJECTS := $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard api/*.c))
PROGRAMS := $(patsubst %/main.c,$(BUILD)/bin/ringhop-%,$(wildcard */main.c))
LIBRARIES := $(BUILD)/lib/libringhop.a $(BUILD)/lib/libringhop.so
HAS_MPI := $(and $(MPICC),$(shell $(MPICC) -show >/dev/null 2>&1 && echo yes))
MPI_MODULE := $(if $(HAS_MPI),$(BUILD)/lib/ringhop/mpi.so)
CASES_LINK := $(BUILD)/share/ringhop/cases

.PHONY: all clean missing-packages FORCE
all: $(PROGRAMS) $(LIBRARIES) $(CASES_LINK) $(MPI_MODULE)

# Sets KERNEL_OBJECTS, with a rule for each instruction set.
-include pimd/kernel/kernels.mk

ifeq ($(PACKAGE_LIBS),)
$(OBJECTS) $(KERNEL_OBJECTS) $(API_OBJECTS): | missing-packages
missing-packages:
	@echo "pkg-config does not find all of: $(PACKAGES). Run \`make deps\`." >&2; exit 1
endif

$(BUILD)/obj/%.o: %.c
	$(SAY) CC $<
	@mkdir -p $(@D)
	$(Q)$(COMPILE) -c $< -o $@

# A source archive has the commit in a file. Rerunning the paper changes reports/, but not the code.
$(BUILD)/commit: FORCE
	@mkdir -p $(@D)
	@if [ -e .git ] && commit=$$(git rev-parse --short=12 HEAD 2>/dev/null); then \
	    [ -z "$$(git --no-optional-locks status --porcelain -uno -- . ':!reports')" ] || commit=$$commit-modified; \
	else commit=$$(cat .commit 2>/dev/null || echo unknown); fi; \
	[ "$$commit" = "$$(cat $@ 2>/dev/null)" ] || echo "$$commit" > $@
$(BUILD)/obj/common/base/version.o: $(BUILD)/commit
$(BUILD)/obj/common/base/version.o: private RH_CPPFLAGS += -DRH_COMMIT=\"$$(cat $(BUILD)/commit)\"

$(BUILD)/lib/internal.a: $(OBJECTS) $(KERNEL_OBJECTS)
	$(SAY) AR $@
	@mkdir -p $(@D)
	$(Q)rm -f $@ && $(AR) qcs $@ $^

# The programs find the cases and the MPI module beside their own folder, here as where they are installed.
$(BUILD)/bin/ringhop-%: $(BUILD)/obj/%/main.o $(BUILD)/lib/internal.a
	$(SAY) LINK $@
	@mkdir -p $(@D)
	$(Q)$(LINK) $^ $(LIBS) -o $@
$(PROGRAMS): | $(CASES_LINK) $(MPI_MODULE)

$(CASES_LINK):
	@mkdir -p $(@D)
	$(Q)ln -sfnr cases $@

$(BUILD)/lib/ringhop/mpi.so: common/mpi/transport.c common/mpi/transport.h
	$(SAY) MPICC $<
	@mkdir -p $(@D)
	$(Q)$(MPICC) -I. -D_GNU_SOURCE -std=c11 -O2 -fPIC -shared $< -o $@

# Both libraries show only what api/ defines.
$(BUILD)/lib/libringhop.so: $(API_OBJECTS) $(BUILD)/lib/internal.a
	$(SAY) LINK $@
	$(Q)$(LINK) -shared -Wl,-soname,$(SONAME) -Wl,--exclude-libs,ALL $(STAY_LOADED) $^ $(LIBS) -o $@.$(VERSION)
	$(Q)ln -sf libringhop.so.$(VERSION) $(@D)/$(SONAME) && ln -sf $(SONAME) $@

$(BUILD)/lib/libringhop.a: $(API_OBJECTS) $(BUILD)/lib/internal.a
	$(SAY) AR $@
	$(Q)$(CC) -r -nostdlib -Wl,-d $^ -o $(BUILD)/obj/libringhop.o
	$(Q)$(OBJCOPY) $$($(NM) -g --defined-only $(API_OBJECTS) | sed -n 's/.* T /-G /p') $(BUILD)/obj/libringhop.o
	$(Q)rm -f $@ && $(AR) rcs $@ $(BUILD)/obj/libringhop.o

clean:
	rm -rf $(BUILD)

include $(wildcard tests/*.mk compare/*.mk tests/*/*.mk tools/*.mk)

.SECONDARY:
.DELETE_ON_ERROR:
-include $(shell find $(BUILD)/obj $(BUILD)/lint -name '*.d' 2>/dev/null)

endif
