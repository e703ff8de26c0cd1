// SPDX-License-Identifier: GPL-2.0-only
/* The module's interface, as a process and as the classes' users see it. */
#include <limits.h>
#include <sys/syscall.h>

#include "support.h"

static bool is_readable(int fd)
{
	struct pollfd request = { .fd = fd, .events = POLLIN };

	return poll(&request, 1, 0) == 1 && request.revents == POLLIN;
}

static bool state_is(int fd, __u32 brightness, __u32 flags)
{
	struct ulight_state state;

	return read(fd, &state, sizeof(state)) == sizeof(state) &&
	       state.brightness == brightness && state.flags == flags;
}

static long events(void)
{
	return get("/sys/kernel", "uevent_seqnum");
}

static void test_the_layout_is_fixed(void)
{
	CHECK(sizeof(struct ulight_setup) == 80 && sizeof(struct ulight_state) == 8);
	CHECK(ULIGHT_SHOW == 0x4008BB80);
}

static void test_a_device_lasts_until_its_last_descriptor_closes(__u32 kind)
{
	int fd = create("one", kind), copy = dup(fd);
	const char *folder = folder_of("one", kind);

	CHECK(get(folder, "max_brightness") == MAXIMUM && get(folder, "brightness") == FIRST);
	CHECK(!is_readable(fd) && state_is(fd, FIRST, 0));
	close(fd);
	CHECK(access(folder, F_OK) == 0);
	FAILS(syscall(SYS_delete_module, "ulight", O_NONBLOCK), EWOULDBLOCK);
	close(copy);
	FAILS(access(folder, F_OK), ENOENT);
}

static void test_the_latest_request_is_read_once(__u32 kind)
{
	int fd = create("one", kind);
	const char *folder = folder_of("one", kind);
	struct pollfd waiting = { .fd = fd, .events = POLLIN };

	CHECK(put(folder, "brightness", "3") && put(folder, "brightness", "0"));
	CHECK(is_readable(fd) && state_is(fd, 0, ULIGHT_REQUESTED));
	CHECK(!is_readable(fd) && state_is(fd, 0, 0));
	CHECK(put(folder, "brightness", "0") && is_readable(fd) && state_is(fd, 0, ULIGHT_REQUESTED));
	if (!fork())
		_exit(!put(folder, "brightness", "32"));
	CHECK(poll(&waiting, 1, -1) == 1 && state_is(fd, 32, ULIGHT_REQUESTED));
	wait_for_children();
	/* The backlight class refuses too much, and the LED class clamps it. */
	put(folder, "brightness", "33");
	CHECK(state_is(fd, 32, kind == ULIGHT_KIND_LED ? ULIGHT_REQUESTED : 0));
	close(fd);
}

static void test_showing_tells_listeners_and_does_not_echo(__u32 kind)
{
	int fd = create("one", kind);
	const char *folder = folder_of("one", kind);
	const char *watched = kind == ULIGHT_KIND_LED ? "brightness_hw_changed" : "actual_brightness";
	struct pollfd listener = { .fd = open_in(folder, watched, O_RDONLY), .events = POLLPRI };
	long before = events();
	char text[16];

	/* A poll of sysfs reports what has happened since the last read, even one that failed. */
	CHECK(read(listener.fd, text, sizeof(text)) && poll(&listener, 1, 0) == 0);
	CHECK(show(fd, 20, MAXIMUM) == 0 && !is_readable(fd));
	CHECK(get(folder, "brightness") == 20 && get(folder, watched) == 20);
	CHECK(events() == before + 1 && poll(&listener, 1, 0) == 1);
	CHECK(show(fd, 20, MAXIMUM) == 0 && events() == before + 1);

	CHECK(put(folder, "brightness", "5") && show(fd, 9, MAXIMUM) == 0);
	CHECK(get(folder, "brightness") == 5 && state_is(fd, 5, ULIGHT_REQUESTED));
	close(listener.fd);
	close(fd);
}

static void test_a_backlights_type_limit_and_blanking(void)
{
	int fd = create("one", ULIGHT_KIND_BACKLIGHT);
	const char *folder = folder_of("one", ULIGHT_KIND_BACKLIGHT);
	long before = events();

	CHECK(!strcmp(text_of(folder, "type"), "platform\n"));
	CHECK(!strcmp(text_of(folder, "scale"), "non-linear\n"));
	CHECK(show(fd, FIRST, 4) == 0 && events() == before + 1);
	CHECK(get(folder, "brightness") == FIRST && get(folder, "actual_brightness") == 4);
	CHECK(put(folder, "bl_power", "4") && is_readable(fd) && state_is(fd, FIRST, ULIGHT_BLANKED));
	CHECK(put(folder, "bl_power", "1") && !is_readable(fd) && state_is(fd, FIRST, ULIGHT_BLANKED));
	CHECK(put(folder, "brightness", "2") && state_is(fd, 2, ULIGHT_BLANKED | ULIGHT_REQUESTED));
	CHECK(put(folder, "bl_power", "0") && is_readable(fd) && state_is(fd, 2, 0));
	CHECK(put(folder, "bl_power", "0") && !is_readable(fd));
	close(fd);
}

static void test_a_raw_backlight_shares_the_names_of_the_class(void)
{
	int fd = create("one", ULIGHT_KIND_RAW_BACKLIGHT);

	CHECK(!strcmp(text_of(folder_of("one", ULIGHT_KIND_RAW_BACKLIGHT), "type"), "raw\n"));
	FAILS(create("one", ULIGHT_KIND_BACKLIGHT), EEXIST);
	close(fd);
}

#define REFUSED(change)						\
	do {							\
		struct ulight_setup setup = good;		\
		change;						\
		FAILS(write(fd, &setup, sizeof(setup)), EINVAL);	\
	} while (0)

static void test_bad_input_gets_an_errno_and_leaves_the_file_usable(__u32 kind)
{
	struct ulight_setup good = setup_of("one", kind), twice[2] = { good, good };
	int fd = open(DEVICE, O_RDWR);
	struct pollfd early = { .fd = fd, .events = POLLIN };
	struct ulight_state state;
	void *volatile nowhere = NULL;

	FAILS(read(fd, &state, sizeof(state)), ENODEV);
	FAILS(show(fd, 1, 1), ENODEV);
	CHECK(poll(&early, 1, 0) == 1 && early.revents == POLLERR);
	for (size_t size = 0; size <= sizeof(twice); size++)
		if (size != sizeof(good))
			FAILS(write(fd, twice, size), EINVAL);
	FAILS(write(fd, nowhere, sizeof(good)), EFAULT);
	REFUSED(strcpy(setup.name, ""));
	REFUSED(strcpy(setup.name, "."));
	REFUSED(strcpy(setup.name, ".."));
	REFUSED(strcpy(setup.name, "a/b"));
	REFUSED(strcpy(setup.name, "a\nB=c"));
	REFUSED(memset(setup.name, 'x', sizeof(setup.name)));
	REFUSED(setup.kind = 0);
	REFUSED(setup.kind = 4);
	REFUSED(setup.max_brightness = setup.brightness = 0);
	REFUSED(setup.max_brightness = INT_MAX + 1U);
	REFUSED(setup.brightness = MAXIMUM + 1);
	REFUSED(setup.scale = 3);

	CHECK(write(fd, &good, sizeof(good)) == sizeof(good));
	good = setup_of("two", kind);
	FAILS(write(fd, &good, sizeof(good)), EBUSY);
	FAILS(read(fd, &state, sizeof(state) - 1), EINVAL);
	FAILS(read(fd, nowhere, sizeof(state)), EFAULT);
	FAILS(show(fd, MAXIMUM + 1, 0), EINVAL);
	FAILS(show(fd, 0, MAXIMUM + 1), EINVAL);
	FAILS(ioctl(fd, ULIGHT_SHOW, nowhere), EFAULT);
	FAILS(ioctl(fd, ULIGHT_SHOW + 1, &state), ENOTTY);
	CHECK(state_is(fd, FIRST, 0));
	close(fd);
}

static void test_awkward_names_are_kept_as_given(__u32 kind)
{
	char longest[ULIGHT_NAME_SIZE] = "";
	const char *names[] = { "power", "uevent", "leds", "backlight", "%s%n", "é a", longest };

	memset(longest, 'x', sizeof(longest) - 1);
	for (size_t i = 0; i < sizeof(names) / sizeof(*names); i++) {
		int fd = create(names[i], kind);

		CHECK(get(folder_of(names[i], kind), "brightness") == FIRST);
		close(fd);
	}
}

static void test_a_name_is_taken_only_within_its_class(__u32 kind)
{
	int fd = create("one", kind);
	int other = create("one", kind == ULIGHT_KIND_LED ? ULIGHT_KIND_BACKLIGHT : ULIGHT_KIND_LED);

	CHECK(fd >= 0 && other >= 0);
	FAILS(create("one", kind), EEXIST);
	/* These are fake_lights.c's. */
	FAILS(create(kind == ULIGHT_KIND_LED ? "fake::status" : "fake-panel", kind), EEXIST);
	FAILS(access("/sys/class/leds/fake::status_1", F_OK), ENOENT);
	close(other);
	close(fd);
}

static void test_the_number_of_devices_is_bounded(__u32 kind)
{
	int fds[ULIGHT_MAX_DEVICES];
	char name[16];

	for (int i = 0; i < ULIGHT_MAX_DEVICES; i++) {
		sprintf(name, "light%d", i);
		CHECK((fds[i] = create(name, kind)) >= 0);
	}
	FAILS(create("more", kind), ENOSPC);
	close(fds[0]);
	CHECK((fds[0] = create("more", kind)) >= 0);
	for (int i = 0; i < ULIGHT_MAX_DEVICES; i++)
		close(fds[i]);
}

int main(void)
{
	RUN(test_the_layout_is_fixed());
	RUN(test_a_backlights_type_limit_and_blanking());
	RUN(test_a_raw_backlight_shares_the_names_of_the_class());
	RUN_FOR_BOTH(test_a_device_lasts_until_its_last_descriptor_closes);
	RUN_FOR_BOTH(test_the_latest_request_is_read_once);
	RUN_FOR_BOTH(test_showing_tells_listeners_and_does_not_echo);
	RUN_FOR_BOTH(test_bad_input_gets_an_errno_and_leaves_the_file_usable);
	RUN_FOR_BOTH(test_awkward_names_are_kept_as_given);
	RUN_FOR_BOTH(test_a_name_is_taken_only_within_its_class);
	RUN_FOR_BOTH(test_the_number_of_devices_is_bounded);
	return 0;
}
