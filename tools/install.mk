# Installing and packaging. The programs look for share/ringhop and lib/ringhop beside their bin/, so those three
# always lie under PREFIX.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
DEB_MAINTAINER ?= The ringhop project

ROOT = $(DESTDIR)$(PREFIX)
PROGRAM_NAMES := $(notdir $(PROGRAMS))
MAN_PAGES := $(PROGRAM_NAMES:%=$(BUILD)/share/man/man1/%.1)
LIBRARY_FILES := libringhop.a libringhop.so libringhop.so.$(VERSION) $(SONAME) pkgconfig/ringhop.pc
RELEASE := ringhop-$(VERSION)
DIST_FILES := $(wildcard Makefile *.md .ci .clang-format .clang-tidy .gitignore cases docs reports) $(CODE_FOLDERS)

# $(call install-tree,FILES,FOLDER) copies files and folders, readable by all whatever the umask.
install-tree = find $(1) -type f -exec sh -c 'install -D -m 644 "$$1" "$$0/$$1"' "$(2)" {} \;

.PHONY: install uninstall dist deb

$(BUILD)/share/man/man1/%.1: $(BUILD)/bin/%
	$(SAY) MAN $@
	@mkdir -p $(@D)
	$(Q)RINGHOP_MPI=0 $< --man > $@
all: $(MAN_PAGES)

install: all
	$(SAY) INSTALL "$(ROOT)"
	$(Q)install -D -m 755 -t "$(ROOT)/bin" $(PROGRAMS)
	$(Q)install -D -m 644 -t "$(ROOT)/include" include/ringhop.h
	$(Q)install -D -m 644 -t "$(ROOT)/share/man/man1" $(MAN_PAGES)
	$(Q)$(if $(MPI_MODULE),install -D -m 644 -t "$(ROOT)/lib/ringhop" $(MPI_MODULE))
	$(Q)install -D -m 644 -t "$(DESTDIR)$(LIBDIR)" $(BUILD)/lib/libringhop.a $(BUILD)/lib/libringhop.so.$(VERSION)
	$(Q)ln -sf libringhop.so.$(VERSION) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	$(Q)ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libringhop.so"
	$(Q)printf '%s\n' 'prefix=$(PREFIX)' 'libdir=$(subst $(PREFIX)/,$${prefix}/,$(LIBDIR))' \
	    'includedir=$${prefix}/include' '' 'Name: ringhop' \
	    'Description: Quantum thermal averages on coupled electronic surfaces' 'Version: $(VERSION)' \
	    'Cflags: -I"$${includedir}"' 'Libs: -L"$${libdir}" -lringhop' 'Libs.private: -fopenmp $(PRODUCT_LIBS) $(STAY_LOADED)' | \
	    install -D -m 644 /dev/stdin "$(DESTDIR)$(LIBDIR)/pkgconfig/ringhop.pc"
	$(Q)$(call install-tree,cases,$(ROOT)/share/ringhop)
	$(Q)$(call install-tree,$(wildcard README.md docs examples),$(ROOT)/share/doc/ringhop)
	$(Q)case "$$(id -u):$(ROOT)" in 0:/usr | 0:/usr/local) ldconfig || true ;; esac

# Cases that a user has added beside ours stay.
uninstall:
	$(SAY) REMOVE "$(ROOT)"
	$(Q)for name in $(PROGRAM_NAMES); do rm -f "$(ROOT)/bin/$$name" "$(ROOT)/share/man/man1/$$name.1"; done
	$(Q)for name in $(LIBRARY_FILES); do rm -f "$(DESTDIR)$(LIBDIR)/$$name"; done
	$(Q)rm -f "$(ROOT)/include/ringhop.h" "$(ROOT)/lib/ringhop/mpi.so"
	$(Q)find cases -type f -exec sh -c 'rm -f "$$0/$$1"' "$(ROOT)/share/ringhop" {} \;
	$(Q)rm -rf "$(ROOT)/share/doc/ringhop"
	$(Q)for folder in "$(ROOT)/share/ringhop" "$(ROOT)/lib/ringhop"; do \
	    [ ! -d "$$folder" ] || find "$$folder" -type d -empty -delete; done

dist: $(BUILD)/commit
	$(SAY) TAR $(BUILD)/$(RELEASE).tar.gz
	$(Q)cp $(BUILD)/commit $(BUILD)/.commit
	$(Q)tar -czf $(BUILD)/$(RELEASE).tar.gz --sort=name --owner=0 --group=0 --numeric-owner --exclude=__pycache__ \
	    --transform 's|^|$(RELEASE)/|S' $(DIST_FILES) -C $(BUILD) .commit

deb: all
	$(Q)rm -rf $(BUILD)/deb
	$(Q)$(MAKE) install DESTDIR=$(BUILD)/deb/debian/ringhop PREFIX=/usr LIBDIR=/usr/lib/$$($(CC) -print-multiarch)
	$(Q)tools/deb.sh $(BUILD)/deb $(VERSION) "$(DEB_MAINTAINER)"
