# Each target first installs the system packages that it lacks, and says so.

CARGO ?= cargo
CLIPPY = $(CARGO) clippy --locked --all-targets
NPM_INSTALL = npm ls >/dev/null 2>&1 || npm ci --no-audit --no-fund
BUILT = $(or $(CARGO_TARGET_DIR),target)
FIT = $(CARGO) run --locked --release -p cbmon-fit --
VOICES ?= $(BUILT)/voices
SCENES ?= 1600
EXAMPLES = $(BUILT)/examples-$(SCENES).bin
SHELL_SCRIPTS = .ci/run sim/speech/make.sh tests/radiosim/radiosim $(wildcard scripts/*.sh packaging/debian/p*rm packaging/debian/postinst)

.PHONY: help demo test lint compatible picture deb fit accuracy bench compare

help:
	@echo 'make demo        run the monitor on a simulated band'
	@echo 'make test        run the tests'
	@echo 'make lint        check format and lints of Rust, JavaScript, shell and C'
	@echo 'make compatible  check the libraries against the last release'
	@echo 'make picture     make the README'\''s picture of the page'
	@echo 'make deb         build a Debian package'
	@echo 'make fit         fit the classifier anew, into dsp/src/classify/model.bin'
	@echo 'make accuracy    print the accuracy tables of docs/method.md'
	@echo 'make bench       time each stage of the signal path'
	@echo 'make compare     time the whole analysis beside a bare filter bank'

demo:
	@scripts/install-packages.sh build
	$(CARGO) run --locked --release -- demo

test:
	@scripts/install-packages.sh test
	$(CARGO) test --locked --workspace
	$(NPM_INSTALL)
	npm test

lint:
	@scripts/install-packages.sh lint
	$(CARGO) fmt --all --check
	$(CLIPPY) --workspace -- -D warnings
	$(CLIPPY) --no-default-features -- -D warnings
ifneq ($(wildcard fuzz/Cargo.toml),)
	$(CARGO) fmt --manifest-path fuzz/Cargo.toml --check
	$(CARGO) clippy --manifest-path fuzz/Cargo.toml --all-targets -- -D warnings
endif
	$(NPM_INSTALL)
	npm run lint
	shellcheck $(SHELL_SCRIPTS)
	for source in scripts/*.c tests/radiosim/*.c; do \
	    $(CC) -std=gnu11 -O2 -Wall -Wextra -Werror -c -o /dev/null "$$source" || exit; \
	done
	for source in tests/radiosim/*.cpp; do \
	    $(CXX) -std=c++17 -O2 -Wall -Wextra -Werror -c -o /dev/null "$$source" || exit; \
	done

compatible:
	@scripts/install-packages.sh build
	scripts/check-release.sh

picture:
	@scripts/install-packages.sh test
	$(CARGO) build --locked
	$(NPM_INSTALL)
	node tests/browser/picture.js

deb:
	@scripts/install-packages.sh deb
	$(CARGO) build --locked --release
	scripts/build-deb.sh

$(VOICES)/complete:
	@scripts/install-packages.sh fit
	scripts/fetch-voices.sh $(VOICES)

$(EXAMPLES): $(VOICES)/complete $(shell find dsp/src sim/src fit/src -name '*.rs')
	$(FIT) examples $(VOICES) $(SCENES) $@

fit: $(EXAMPLES)
	$(FIT) fit $(EXAMPLES) dsp/src/classify/model.bin

accuracy: $(EXAMPLES)
	$(CARGO) build --locked --release
	$(FIT) modes $(VOICES) $(BUILT)/release/cbmon
	$(FIT) lawful $(VOICES) $(BUILT)/release/cbmon
	$(FIT) left-out $(VOICES) $(BUILT)/release/cbmon $(EXAMPLES)

bench:
	$(CARGO) bench --locked -p cbmon-dsp

compare:
	@scripts/install-packages.sh compare
	$(CARGO) build --locked --release --workspace --bins --example busy_band
	scripts/compare.sh
