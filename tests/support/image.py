"""A temporary tree that `backlightd install --root` and the package's steps work on."""

import hashlib
import sys

from support.processes import BIN


class Image:
    def __init__(self, machine):
        self._machine, self.root = machine, machine.folder / "image"
        self.config = self.root / "etc/backlightd/backlightd.toml"
        self.unit = self.root / "usr/local/lib/systemd/system/backlightd.service"
        self.packaged_unit = self.root / "usr/lib/systemd/system/backlightd.service"
        self.drop_in = self.root / "etc/systemd/system/backlightd.service.d/devices.conf"
        self.config_drop_in = self.drop_in.with_name("00-config-file.conf")
        self.link = self.root / "etc/systemd/system/multi-user.target.wants/backlightd.service"

    def run(self, *words, status=0):
        done = self._machine.run("backlightd", *words, "--root", self.root)
        assert done.returncode == status, done.stderr
        return done.stdout + done.stderr

    def package_step(self, step):
        done = self._machine.run(sys.executable, "-m", "backlightd.admin.package", step, self.root)
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    def unpack_package(self, status="install ok installed"):
        self.package_step("lay-out")
        self.put(
            "var/lib/dpkg/status",
            f"Package: backlightd\nStatus: {status}\nVersion: 1\nArchitecture: all\n"
            "Maintainer: x\nDescription: x\n",
        )

    def make_install(self, prefix, *options):
        """With a stand-in for the virtual environment."""
        self.run("install", *options)
        program = f"{prefix}/lib/backlightd/bin/backlightd"
        self.unit.write_text(self.unit.read_text().replace(f"{BIN.resolve()}/backlightd", program))
        manifest = self.root / "usr/local/share/backlightd/installed.sha256"
        with manifest.open("a") as file:
            print(hashlib.sha256(self.unit.read_bytes()).hexdigest(), file=file)
        self.put(f"{prefix}/lib/backlightd/pyvenv.cfg", "")
        notes = f"{prefix}/lib/backlightd/lib/python3.11/site-packages/backlightd-1.dist-info"
        self.put(f"{notes}/direct_url.json", '{"url": "file:///tmp/x/wheels/backlightd-1.whl"}')
        names = ("direct_url.json", "RECORD")
        self.put(f"{notes}/RECORD", "".join(f"backlightd-1.dist-info/{n},,\n" for n in names))
        self.put(f"{prefix}/bin/another-program", "")
        for name in ("backlightd", "backlightctl"):
            (self.root / f".{prefix}/bin/{name}").symlink_to(f"../lib/backlightd/bin/{name}")

    def put(self, inside, text):
        path = self.root / inside.lstrip("/")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)

    def files(self):
        return {path for path in self.root.rglob("*") if not path.is_dir()}

    def stamps(self):
        return {path: (path.lstat().st_ino, path.lstat().st_mtime_ns) for path in self.files()}
