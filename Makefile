# Each target first installs the system packages that it lacks, and says so.

CARGO ?= cargo
CLIPPY = $(CARGO) clippy --locked --all-targets
SHELL_SCRIPTS = .ci/run tests/radiosim/radiosim $(wildcard scripts/*.sh packaging/debian/p*rm packaging/debian/postinst)

.PHONY: help demo test lint deb

help:
	@echo 'make demo      run the monitor on a simulated band'
	@echo 'make test      run the tests'
	@echo 'make lint      check format and lints of Rust, shell and C'
	@echo 'make deb       build a Debian package'

demo:
	@scripts/install-packages.sh build
	$(CARGO) run --locked --release -- demo

test:
	@scripts/install-packages.sh test
	$(CARGO) test --locked --workspace

lint:
	@scripts/install-packages.sh lint
	$(CARGO) fmt --all --check
	$(CLIPPY) --workspace -- -D warnings
	$(CLIPPY) --no-default-features -- -D warnings
ifneq ($(wildcard fuzz/Cargo.toml),)
	$(CARGO) fmt --manifest-path fuzz/Cargo.toml --check
	$(CARGO) clippy --manifest-path fuzz/Cargo.toml --all-targets -- -D warnings
endif
	shellcheck $(SHELL_SCRIPTS)
	for source in tests/radiosim/*.c; do \
	    $(CC) -std=gnu11 -O2 -Wall -Wextra -Werror -c -o /dev/null "$$source" || exit; \
	done
	$(CXX) -O2 -Wall -Wextra -Werror -c -o /dev/null tests/radiosim/other.cpp

deb:
	@scripts/install-packages.sh deb
	$(CARGO) build --locked --release
	scripts/build-deb.sh
