"""What the kernel's headers say, asked of a C program built for this machine."""

import subprocess

from support.boards import TOP

_HEADERS = (
    *(
        "stddef.h",
        "stdio.h",
        "time.h",
        "asm/ioctls.h",
        "linux/fb.h",
        "linux/fcntl.h",
        "linux/gpio.h",
        "linux/timerfd.h",
    ),
    *("linux/i2c-dev.h", "linux/inotify.h", "linux/input.h", "linux/netlink.h", "linux/uleds.h"),
    "ulight.h",
)


def evaluate(expressions, folder):
    """Maps each C expression to its value. The program is built in `folder`."""
    expressions = list(expressions)
    source = [f"#include <{header}>" for header in _HEADERS]
    source += ["int main(void) {"]
    source += [f'printf("%lld\\n", (long long)({each}));' for each in expressions]
    source += ["}"]
    (folder / "abi.c").write_text("\n".join(source))
    compiler = ["gcc", "-Wall", "-Werror", "-I", TOP / "kernel", "-o", "abi", "abi.c"]
    subprocess.run(compiler, cwd=folder, check=True)
    printed = subprocess.run([folder / "abi"], stdout=subprocess.PIPE, check=True).stdout
    return dict(zip(expressions, map(int, printed.split()), strict=True))
