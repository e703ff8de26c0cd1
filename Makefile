PREFIX ?= /usr/local
DESTDIR ?=
# The system's own: the service's sandbox cannot reach an interpreter in a home directory.
PYTHON ?= /usr/bin/python3
BOARD ?= evaluation-board
# The libraries that the tests run on: next or fast for that D-Bus library and the rest from PyPI,
# or debian for Debian 13's own packages.
DBUS ?= next
NEWEST_PYTHON ?= python3.15

need = tools/need-packages
tested = .venv-$(DBUS)
pytest = $(tested)/bin/python -P -m pytest $(PYTEST_FLAGS)

.PHONY: test-arm deb test-deb test-debian13 test-newest-python test-packages test-small-kernel
.PHONY: help demo test test-desktop test-system test-sliders test-module test-long lint docs bench picture install uninstall clean

help:
	@echo 'make demo [BOARD=NAME]   try it with no hardware; the boards are in examples/boards'
	@echo 'make test [DBUS=fast]    unit and integration tests'
	@echo 'make test-debian13       the same in a chroot of Debian 13, on its own Python packages'
	@echo 'make test-newest-python  the same in a chroot of Debian unstable, on $(NEWEST_PYTHON)'
	@echo 'make test-deb            build the packages and check them with lintian'
	@echo 'make test-packages       install, upgrade, remove and purge them, in chroots and under QEMU'
	@echo 'make test-desktop        key bindings in real window managers, completions in real shells'
	@echo 'make test-system         the installed service on a real kernel, under QEMU'
	@echo 'make test-small-kernel   the same service on a kernel without namespaces, seccomp or BPF'
	@echo 'make test-sliders        the same service under GNOME, KDE, Xfce and Waybar'
	@echo 'make test-module         the kernel module on Linux 6.1, 6.12 and the newest, and under lockdep and KASAN'
	@echo 'make test-arm            the packages on Debian 13 for arm64 and armhf, under QEMU'
	@echo 'make test-long           the long forms of the stateful and kill -9 tests'
	@echo 'make lint                ruff, mypy and import-linter'
	@echo 'make docs                regenerate the tables in the manual, the man pages and the completions'
	@echo 'make bench               the table in docs/performance.md; BENCH_FLAGS=--help for more'
	@echo 'make picture             the picture in the README'
	@echo 'make deb                 the Debian 13 packages, in dist/'
	@echo 'sudo make install        the system service; honours PREFIX and DESTDIR'
	@echo 'sudo make uninstall'

.venv-demo/ready: extras =
.venv-next/ready: extras = [test]
.venv-fast/ready: extras = [test,fast,lint]
pip_install = $(@D)/bin/pip install --quiet --disable-pip-version-check --editable '.$(extras)'
# Where gpiod has no wheel, as on 32-bit ARM or a new Python, the second attempt compiles it.
.venv-%/ready: pyproject.toml
	@$(need) python3-venv
	@echo 'Setting up a virtual environment in $(@D)'
	@$(PYTHON) -m venv $(@D)
	@$(pip_install) 2>/dev/null || { $(need) gcc libc6-dev python3-dev && $(pip_install); }
	@touch $@

# With no index, pip fails unless Debian's versions are within our bounds. The tests' own tools
# then come from PyPI, because Debian's pytest-asyncio is too old.
debian_libraries = $(addprefix python3-,venv editables hatchling \
	dbus-fast dbus-next libgpiod rich smbus2 systemd)
.venv-debian/ready: pyproject.toml
	@$(need) $(debian_libraries)
	@/usr/bin/python3 -m venv --system-site-packages $(@D)
	@$(@D)/bin/pip install --quiet --no-index --no-build-isolation --editable '.[fast,systemd]'
	@$(@D)/bin/pip install --quiet --no-build-isolation --editable '.[test]'
	@touch $@

demo: .venv-demo/ready
	@$(need) dbus-daemon systemd
	@.venv-demo/bin/backlightd demo '$(BOARD)'

test_programs = dbus-daemon systemd python3-dbusmock upower umockdev groff-base git gcc libc6-dev \
	python3-dbus libglib2.0-bin tzdata
test: $(tested)/ready
	@$(need) $(test_programs)
	$(pytest) --numprocesses auto

test-debian13:
	@$(need) python3
	@tools/in-debian --packages '$(debian_libraries) $(test_programs)' trixie \
		make test DBUS=debian PYTEST_FLAGS="$$PYTEST_FLAGS"

test-newest-python:
	@$(need) python3
	@tools/in-debian --packages '$(NEWEST_PYTHON)-venv $(NEWEST_PYTHON)-dev gcc $(test_programs)' sid \
		make test PYTHON=$(NEWEST_PYTHON) PYTEST_FLAGS="$$PYTEST_FLAGS"

test-deb:
	@tools/build-deb --lintian

test-packages: test-deb
	@$(need) git python3
	tests/packages/run $(PYTEST_FLAGS)

test-desktop: $(tested)/ready
	@$(need) dbus-daemon systemd i3-wm xvfb xdotool zsh fish
	$(pytest) tests/desktop

test-system:
	@$(need) python3
	tests/system/run $(PYTEST_FLAGS)

test-small-kernel:
	@$(need) python3
	tests/system/run-small $(PYTEST_FLAGS)

test-sliders:
	@$(need) python3
	tests/sliders/run $(PYTEST_FLAGS)

test-module:
	@$(need) python3
	tests/system/run-module

test-arm: deb
	@$(need) python3
	tests/arm/run $(PYTEST_FLAGS)

test-long: $(tested)/ready
	@$(need) dbus-daemon systemd
	BACKLIGHTD_LONG=1 $(pytest) --numprocesses auto -k 'stateful or kill_9 or any_other_function'

lint: .venv-fast/ready
	.venv-fast/bin/ruff check
	.venv-fast/bin/ruff format --check
	.venv-fast/bin/mypy
	.venv-fast/bin/lint-imports --no-cache

docs: $(tested)/ready
	@for script in tools/docs_*.py; do $(tested)/bin/python $$script || exit; done

bench: .venv-next/ready .venv-fast/ready
	@$(need) dbus-daemon gcc pkg-config libsystemd-dev systemd python3-dbusmock
	@.venv-fast/bin/python bench/run.py $(BENCH_FLAGS)

picture: .venv-demo/ready
	.venv-demo/bin/python tools/picture.py docs/live-view.svg

deb:
	@tools/build-deb

install uninstall:
	@PYTHON='$(PYTHON)' PREFIX='$(PREFIX)' DESTDIR='$(DESTDIR)' tools/install $@

clean:
	rm -rf .venv-* build dist
