"""What `backlightd check` says about the banks that are exported as kernel devices."""

import os
from collections.abc import Iterator
from typing import Literal

from backlightd.core.config import Config
from backlightd.exports.plan import Export, plan
from backlightd.ports.errors import InUseError

# A note is something that was not asked for, and that the daemon does without.
Verdict = Literal["ok", "note", "FAILED"]


def export_findings(config: Config) -> Iterator[tuple[Verdict, str]]:
    kernel_chips = [name for name, chip in config.chips.items() if chip.is_kernel_light]
    exports = plan(config.banks, config.default_bank, kernel_chips)
    optional = [each for each in exports if not each.is_asked_for and not each.loaded_module()]
    for export in exports:
        if export not in optional:
            yield _judge(export)
    if optional:
        banks = ", ".join(each.bank for each in optional)
        yield "note", f"export: desktops cannot see {banks}, as {optional[0].what_is_missing()}"


def _judge(export: Export) -> tuple[Verdict, str]:
    what, module = f"export {export.bank}", export.loaded_module()
    if module is None:
        return "FAILED", f"{what}: {export.what_is_missing()}"
    # A device that one of these modules made is most likely the running service's.
    if not {"ulight", "uleds"} & set(os.path.realpath(export.folder).split("/")[:-1]):
        try:
            export.require_free()
        except InUseError as error:
            return "FAILED" if export.is_asked_for else "note", f"{what}: {error}"
    return "ok", f"{what}: {export.folder}, through {module.name.lower()}"
