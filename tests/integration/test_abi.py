"""Every kernel number and structure that the daemon spells out, against the kernel's headers.

`make test-arm` runs this file on arm64 and armhf too.
"""

import ast
import ctypes
import re
import struct
from enum import EnumType
from importlib import import_module
from pathlib import Path

import pytest

import backlightd
from support.headers import evaluate

# By module, each name and its value in C. A list stands for a set.
NUMBERS = {
    "chips.kernel": {"_POWER_ON": "FB_BLANK_UNBLANK", "_POWER_OFF": "FB_BLANK_POWERDOWN"},
    "core.readings": {
        "Key.BRIGHTNESS_DOWN": "KEY_BRIGHTNESSDOWN",
        "Key.BRIGHTNESS_UP": "KEY_BRIGHTNESSUP",
        "Key.KEYBOARD_TOGGLE": "KEY_KBDILLUMTOGGLE",
        "Key.KEYBOARD_DOWN": "KEY_KBDILLUMDOWN",
        "Key.KEYBOARD_UP": "KEY_KBDILLUMUP",
    },
    "demo.world": {"_KEY_A": "KEY_A"},
    "ports.evdev": {
        **{name: name for name in ("EV_SYN", "EV_KEY", "EV_REL", "EV_ABS", "EV_REP")},
        **{name: name for name in ("SYN_REPORT", "SYN_DROPPED", "ABS_MT_TRACKING_ID")},
        "_KEY_COUNT": "KEY_CNT",
        "_WORD_BITS": "__BITS_PER_LONG",
        "_EVIOCSMASK": "EVIOCSMASK",
        "_EVIOCGRAB": "EVIOCGRAB",
        "_EVIOCSCLOCKID": "EVIOCSCLOCKID",
        "_CLOCK_ID.size": "_IOC_SIZE(EVIOCSCLOCKID)",
        "_EVIOCGABS": "EVIOCGABS(0)",
        "_EVIOCGKEY": "EVIOCGKEY(KEY_CNT / 8)",
        "_EVIOCGMTSLOTS": "EVIOCGMTSLOTS(sizeof(struct { __u32 code; __s32 slots[63]; }))",
    },
    "ports.gpio": {
        "_GET_VALUES": "GPIO_V2_LINE_GET_VALUES_IOCTL",
        "_SET_VALUES": "GPIO_V2_LINE_SET_VALUES_IOCTL",
    },
    "ports.i2c": {"_I2C_SLAVE": "I2C_SLAVE"},
    "ports.inotify": {
        **{name: f"IN_{name}" for name in ("MODIFY", "ATTRIB", "CREATE", "DELETE", "MOVED_TO")},
        **{name: f"IN_{name}" for name in ("OPEN", "CLOSE_WRITE", "CLOSE_NOWRITE")},
    },
    "ports.timerfd": {
        "_ABSOLUTE": "TFD_TIMER_ABSTIME",
        "_CANCEL_ON_SET": "TFD_TIMER_CANCEL_ON_SET",
        "_ITIMERSPEC.size": "sizeof(struct itimerspec)",
    },
    "ports.uart": {"_TIOCSBRK": "TIOCSBRK", "_TIOCCBRK": "TIOCCBRK"},
    "ports.uleds": {"EVENT.size": "sizeof(int)"},
    "ports.ulight": {
        "NAME_BYTES": "ULIGHT_NAME_SIZE - 1",
        "ULIGHT_SHOW": "ULIGHT_SHOW",
        "REQUESTED": "ULIGHT_REQUESTED",
        "BLANKED": "ULIGHT_BLANKED",
        "SCALE_LINEAR": "ULIGHT_SCALE_LINEAR",
        "SCALE_NON_LINEAR": "ULIGHT_SCALE_NON_LINEAR",
        "LightKind.BACKLIGHT": "ULIGHT_KIND_BACKLIGHT",
        "LightKind.LED": "ULIGHT_KIND_LED",
        "KIND_RAW_BACKLIGHT": "ULIGHT_KIND_RAW_BACKLIGHT",
    },
    "sources.activity_device": {
        "_HOVERING_TOOLS": ["BTN_TOOL_PEN..BTN_TOOL_AIRBRUSH", "BTN_TOOL_MOUSE", "BTN_TOOL_LENS"],
        "_FINGER_COUNTS": [
            *("BTN_TOOL_FINGER", "BTN_TOOL_QUINTTAP"),
            "BTN_TOOL_DOUBLETAP..BTN_TOOL_QUADTAP",
        ],
        "_TRIGGERS": ["ABS_Z", "ABS_RZ", "ABS_GAS", "ABS_BRAKE"],
    },
    "sources.input_kinds": {
        **{
            f"_{name}": name for name in ("MSC_SCAN", "REL_MISC", "BTN_TOOL_PEN", "BTN_TOOL_FINGER")
        },
        **{f"_KEY_{key}": f"KEY_{key}" for key in ("WAKEUP", "CAMERA", "VIDEO_NEXT", "CHANNELUP")},
        "_PROP_DIRECT": "INPUT_PROP_DIRECT",
        "_PROP_ACCELEROMETER": "INPUT_PROP_ACCELEROMETER",
        "BTN_TOUCH": "BTN_TOUCH",
        "XY": ["ABS_X", "ABS_Y", "REL_X", "REL_Y"],
        "_XYZ": ["ABS_X..ABS_Z", "REL_X..REL_Z"],
        "MULTI_TOUCH_XY": ["ABS_MT_POSITION_X", "ABS_MT_POSITION_Y"],
        "_NO_SUCH_AXIS": "ABS_MT_SLOT - 1",
        "_STICKS": ["ABS_X..ABS_BRAKE"],
        "HATS": ["ABS_HAT0X..ABS_HAT3Y"],
        "_MOUSE_BUTTONS": ["BTN_MOUSE..BTN_JOYSTICK - 1"],
        "_PAD_BUTTONS": [
            "BTN_JOYSTICK..BTN_TR2",
            "BTN_MODE..BTN_DIGI - 1",
            "BTN_DPAD_UP..BTN_DPAD_RIGHT",
            "BTN_TRIGGER_HAPPY1..BTN_TRIGGER_HAPPY40",
        ],
        "_KEYBOARD": ["KEY_ESC..KEY_S"],
        "_KEYPAD": [
            "KEY_1..KEY_SPACE",
            "KEY_F1..KEY_F10",
            "KEY_KP7..KEY_KPDOT",
            "BTN_0..BTN_9",
            "KEY_NUMERIC_0..KEY_NUMERIC_POUND",
        ],
        "POWER_KEYS": ["KEY_POWER", "KEY_SLEEP", "KEY_SUSPEND", "KEY_POWER2", "KEY_RESTART"],
        "_NOTIFICATIONS": ["KEY_RESERVED", "KEY_BATTERY", "KEY_UNKNOWN"],
        "_JACKS": ["SW_HEADPHONE_INSERT", "SW_MICROPHONE_INSERT"],
    },
    "sources.supplies": {"_NETLINK_KOBJECT_UEVENT": "NETLINK_KOBJECT_UEVENT"},
    "bus.wire": {"_DESCRIPTOR.size": "sizeof(int)"},
}

# Each C structure, and its fields in the order in which the daemon packs them.
STRUCTURES = {
    "ports.evdev": {
        "EVENT": "input_event input_event_sec input_event_usec type code value",
        "_ABS_INFO": "input_absinfo value minimum maximum fuzz flat resolution",
        "_MASK": "input_mask type codes_size codes_ptr",
    },
    "ports.gpio": {"_Values": "gpio_v2_line_values bits mask"},
    "ports.i2c": {"_FLOCK": "flock64 l_type l_whence l_start l_len l_pid"},
    "ports.inotify": {"_EVENT": "inotify_event wd mask cookie len"},
    "ports.uleds": {"SETUP": "uleds_user_dev name max_brightness"},
    "ports.ulight": {
        "SETUP": "ulight_setup name kind max_brightness brightness scale",
        "STATE": "ulight_state brightness flags",
        "SHOW": "ulight_show brightness limit",
    },
}

# Numbers beside those that no header defines.
NOT_IN_HEADERS = {
    "bus.wire": "MAX_BODY _MAX_HEADER _READ_BYTES _MAX_UNSENT _FIXED_HEADER _ANCILLARY_BYTES "
    "_METHOD_RETURN _MAX_REPLY",
    "ports.evdev": "RELEASE PRESS REPEAT _MAX_SLOTS _READ_BYTES",
    "demo.world": "ROOM_C _NO_WARNING _LOW",
    "sources.activity_device": "_NOWHERE",
    "sources.input_devices": "_UDEV_SECONDS",
}

# A module that imports one of these may talk to the kernel in binary.
BINARY = {"array", "ctypes", "fcntl", "struct", "backlightd.ports.evdev"}


def rows(table):
    return [(module, *row) for module, names in table.items() for row in names.items()]


def cases(table):
    return [pytest.param(*row, id=f"{row[0]}.{row[1]}") for row in rows(table)]


def look_up(module, name):
    value = import_module(f"backlightd.{module}")
    for part in name.split("."):
        value = getattr(value, part)
    return value


def c_layout(structure):
    """C expressions for each field's offset and size, and then for the size of the whole."""
    tag, *fields = structure.split()
    asked = []
    for field in fields:
        asked += [f"offsetof(struct {tag}, {field})", f"sizeof(((struct {tag} *)0)->{field})"]
    return [*asked, f"sizeof(struct {tag})"]


def python_layout(packing):
    """The same numbers for a Struct or a ctypes array."""
    if not isinstance(packing, struct.Struct):
        packing = struct.Struct(f"{packing._length_}{packing._type_._type_}")
    order = so_far = re.match(r"[@=<>]?", packing.format)[0]
    numbers = []
    for count, code in re.findall(r"(\d*)([a-zA-Z?])", packing.format):
        for field in [count + code] if code == "s" else [code] * int(count or 1):
            so_far += field
            size = struct.calcsize(order + field)
            if code != "x":
                numbers += [struct.calcsize(so_far) - size, size]
    return [*numbers, packing.size]


@pytest.fixture(scope="module")
def headers(tmp_path_factory):
    asked = [each for *_, structure in rows(STRUCTURES) for each in c_layout(structure)]
    for *_, in_c in rows(NUMBERS):
        asked += "..".join(in_c).split("..") if isinstance(in_c, list) else [in_c]
    return evaluate(asked, tmp_path_factory.mktemp("abi"))


@pytest.mark.parametrize(("module", "name", "in_c"), cases(NUMBERS))
def test_a_number(headers, module, name, in_c):
    """A list stands for a set, in which FIRST..LAST is a range."""
    if isinstance(in_c, list):
        spans = [each.split("..") for each in in_c]
        expected = {n for ends in spans for n in range(headers[ends[0]], headers[ends[-1]] + 1)}
    else:
        expected = headers[in_c]
    assert look_up(module, name) == expected


@pytest.mark.parametrize(("module", "name", "structure"), cases(STRUCTURES))
def test_a_structure(headers, module, name, structure):
    assert python_layout(look_up(module, name)) == [headers[each] for each in c_layout(structure)]


def imports(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))


@pytest.fixture(scope="module")
def binary_modules():
    """The syntax tree of each module that imports something in BINARY."""
    top, found = Path(backlightd.__file__).parent, {}
    for path in top.rglob("*.py"):
        source = path.read_text()
        # Parsing every file is slow under emulation.
        if re.search(
            rf"import.*\b({'|'.join(BINARY)}|evdev)\b|from \S*({'|'.join(BINARY)})", source
        ):
            tree = ast.parse(source)
            if BINARY.intersection(imports(tree)):
                found[".".join(path.relative_to(top).with_suffix("").parts)] = tree
    assert "ports.evdev" in found
    return found


def constants(module, tree):
    """The names of the numbers, sets and layouts that a module defines at its top level."""
    for statement in tree.body:
        if isinstance(statement, ast.ClassDef):
            names = [statement.name]
        elif isinstance(statement, ast.Assign | ast.AnnAssign):
            nodes = [node for node in ast.walk(statement) if isinstance(node, ast.Name)]
            names = [node.id for node in nodes if isinstance(node.ctx, ast.Store)]
        else:
            continue
        for name in names:
            value = vars(import_module(f"backlightd.{module}")).get(name)
            is_ctype = isinstance(value, type) and issubclass(
                value, ctypes.Array | ctypes.Structure
            )
            if isinstance(value, EnumType):
                yield from (f"{name}.{each.name}" for each in value if isinstance(each, int))
            elif is_ctype or isinstance(value, int | set | frozenset | struct.Struct):
                yield name


def test_no_constant_is_left_out(binary_modules):
    listed = {(module, name.removesuffix(".size")) for module, name, _ in rows(NUMBERS)}
    listed |= {(module, name) for module, name, _ in rows(STRUCTURES)}
    listed |= {(module, name) for module, text in NOT_IN_HEADERS.items() for name in text.split()}
    defined = {
        (module, name)
        for module, tree in binary_modules.items()
        for name in constants(module, tree)
    }
    missing = sorted(defined - listed)
    assert not missing, f"add these to NUMBERS, STRUCTURES or NOT_IN_HEADERS: {missing}"


def test_no_layout_or_ioctl_number_is_written_in_place(binary_modules):
    """Only one that has a name can be checked."""
    in_place = []
    for module, tree in binary_modules.items():
        for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
            function = ast.unparse(call.func)
            packs = re.match(r"struct\.(pack|unpack|iter_unpack)", function)
            controls = re.search(r"(ioctl|fcntl|_control)$", function)
            # The request follows the descriptor, unless the callee knows its own.
            position = 1 if controls and not function.startswith("self.") else 0
            if (packs or controls) and isinstance(call.args[position], ast.Constant):
                in_place.append(f"{module}:{call.lineno}")
    assert not in_place, "give each a name at the top of its module"
