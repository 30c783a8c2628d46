# Targets: all, man, test, test-slurm, lint, format, demo, bench, install, uninstall, dist, deb, clean.
# Plain `make` installs nothing; scripts/bootstrap installs the packages that a target needs, then makes it.

PREFIX ?= /usr/local
BUILD  ?= build
CFLAGS ?= -O2 -g

# Fused multiply-adds would make a result depend on the machine that computed it.
ALL_CFLAGS   = -std=c11 -Wall -Wextra -Wshadow -fopenmp -ftree-vectorize -ffp-contract=off $(WERROR) $(SANITIZE) $(CFLAGS)
ALL_CPPFLAGS = -D_GNU_SOURCE -Ilib -I. $(CPPFLAGS)
LIBS         = -Wl,--as-needed -lcsv -ljansson -ldeflate -lzstd -lz -lxxhash -ldl -lm $(LDLIBS)

LIB_SOURCES := $(wildcard lib/*/*.c formats/*.c cmd/common/*.c)
LIB_OBJECTS := $(LIB_SOURCES:%.c=$(BUILD)/obj/%.o)
TOOLS       := $(patsubst cmd/%.c,$(BUILD)/bin/%,$(wildcard cmd/*.c))
SCRIPTS     := $(patsubst scripts/%,$(BUILD)/bin/%,$(wildcard scripts/sdql-*))
MANUALS     := $(patsubst man/%.scd,$(BUILD)/man/%,$(wildcard man/*.scd))
VERSION      = $(shell sed -n 's/.*define SDQL_VERSION "\(.*\)"/\1/p' cmd/common/cli.h)
UNITS       := $(patsubst tests/unit/%.c,$(BUILD)/tests/%,$(wildcard tests/unit/*.c))
GENERATOR   := $(addprefix tests/random/,dice.c forms.c generate.c outcome.c)
RANDOMS     := $(patsubst tests/random/%.c,$(BUILD)/tests/random-%,$(filter-out $(GENERATOR),$(wildcard tests/random/*.c)))

.PHONY: all man test-programs test test-slurm lint format demo bench install uninstall dist deb clean
.SECONDARY:
.DELETE_ON_ERROR:

all: $(TOOLS) $(SCRIPTS)

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) -MMD -MP -c $< -o $@

# The runtime's text is embedded by the assembler, which the dependency files do not see.
$(BUILD)/obj/lib/emit/runtime.o: $(wildcard lib/runtime/*.h)

$(BUILD)/libsdql.a: $(LIB_OBJECTS)
	@rm -f $@
	$(AR) qcs $@ $^

$(BUILD)/bin/%: $(BUILD)/obj/cmd/%.o $(BUILD)/libsdql.a
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) $^ $(LIBS) -o $@

$(SCRIPTS): $(BUILD)/bin/%: scripts/%
	install -D -m 755 $< $@

man: $(MANUALS)

$(BUILD)/man/%: man/%.scd
	@mkdir -p $(@D)
	scdoc <$< >$@

$(BUILD)/tests/%: $(BUILD)/obj/tests/unit/%.o $(BUILD)/libsdql.a
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) $^ $(LIBS) -lcmocka -o $@

$(BUILD)/tests/random-%: $(BUILD)/obj/tests/random/%.o $(GENERATOR:%.c=$(BUILD)/obj/%.o) $(BUILD)/libsdql.a
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) $^ $(LIBS) -o $@

test-programs: all $(UNITS) $(RANDOMS)

test:
	+scripts/test

test-slurm:
	+scripts/test slurm

lint:
	scripts/lint

format:
	git ls-files -co --exclude-standard '*.c' '*.h' | xargs clang-format -i

demo: all
	scripts/demo

bench: all
	scripts/bench/run

# The path is quoted for its spaces, so the shell would not expand a ~.
INSTALL_ROOT = "$(DESTDIR)$(if $(filter ~/%,$(firstword $(PREFIX))),$(subst ~/,$(HOME)/,$(PREFIX)),$(PREFIX))"

install: all man
	scripts/install add $(INSTALL_ROOT) $(TOOLS) $(SCRIPTS) $(MANUALS)

uninstall:
	scripts/install remove $(INSTALL_ROOT) $(TOOLS) $(SCRIPTS) $(MANUALS)

dist:
	@mkdir -p $(BUILD)
	git archive --prefix=sdql-$(VERSION)/ -o $(BUILD)/sdql-$(VERSION).tar.gz HEAD

deb: all man
	rm -rf $(BUILD)/deb
	scripts/install add $(BUILD)/deb/usr $(TOOLS) $(SCRIPTS) $(MANUALS)
	scripts/deb $(BUILD)/deb $(VERSION) $(BUILD)

clean:
	rm -rf $(BUILD)

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
