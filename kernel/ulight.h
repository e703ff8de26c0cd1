/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
/*
 * Backlights and LEDs that are driven by a process.
 *
 * Open /dev/ulight and write one struct ulight_setup. The class device then
 * exists until the last descriptor of that open file is closed. read() returns
 * the present struct ulight_state and never waits. poll() waits until the class
 * has changed it since the last read(). Only the latest request is kept.
 *
 * Every structure has the same layout for 32-bit and 64-bit processes.
 */
#ifndef _UAPI_ULIGHT_H
#define _UAPI_ULIGHT_H

#include <linux/ioctl.h>
#include <linux/types.h>

#define ULIGHT_NAME_SIZE	64
#define ULIGHT_MAX_DEVICES	64

#define ULIGHT_KIND_BACKLIGHT	1
#define ULIGHT_KIND_LED		2
/* A backlight of the type "raw", which desktops pass over if a "platform" one exists. */
#define ULIGHT_KIND_RAW_BACKLIGHT	3

#define ULIGHT_SCALE_UNKNOWN	0
#define ULIGHT_SCALE_LINEAR	1
#define ULIGHT_SCALE_NON_LINEAR	2

/**
 * struct ulight_setup - the device to register
 * @name: ends in a NUL, and has no slash or control character
 * @kind: ULIGHT_KIND_*
 * @max_brightness: from 1 to INT_MAX
 * @brightness: the value shown at first, which is not a request
 * @scale: ULIGHT_SCALE_*, for a backlight's "scale" attribute
 *
 * The write fails with EINVAL for a wrong size or field, EEXIST for a name
 * that the class already has, EBUSY if this file already has a device, and
 * ENOSPC if there are ULIGHT_MAX_DEVICES. Until it succeeds, read() and
 * ULIGHT_SHOW fail with ENODEV, and poll() reports an error.
 */
struct ulight_setup {
	char name[ULIGHT_NAME_SIZE];
	__u32 kind;
	__u32 max_brightness;
	__u32 brightness;
	__u32 scale;
};

/*
 * The brightness was written through the class since the last read(). While a
 * backlight is blanked, only a write that changes the value counts.
 */
#define ULIGHT_REQUESTED	0x1
/* The backlight is blanked, through bl_power or by a framebuffer. */
#define ULIGHT_BLANKED		0x2

/**
 * struct ulight_state - what the class asks for
 * @brightness: the value of the "brightness" attribute
 * @flags: ULIGHT_REQUESTED and ULIGHT_BLANKED
 */
struct ulight_state {
	__u32 brightness;
	__u32 flags;
};

/**
 * struct ulight_show - what the class is to show
 * @brightness: for the "brightness" attribute; ignored while a request is
 *	unread, so that none is lost
 * @limit: a backlight's "actual_brightness" is the lower of this and its
 *	brightness; at first it is max_brightness
 *
 * This is not a request. If it changes an attribute, listeners get a change
 * event. A value over max_brightness fails with EINVAL.
 */
struct ulight_show {
	__u32 brightness;
	__u32 limit;
};

#define ULIGHT_SHOW		_IOW(0xBB, 0x80, struct ulight_show)

#endif /* _UAPI_ULIGHT_H */
