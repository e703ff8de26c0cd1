/*
 * Connects, makes calls, and prints their median round trip in nanoseconds.
 *
 * Usage: client CALL BANK COUNT CALLS_A_SECOND IN_FLIGHT
 *
 * CALL is SetLevel (with another level each time), or StepUp or StepDown (the two in turn,
 * on the manager). A rate of 0 is as fast as it can.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <systemd/sd-bus.h>
#include <time.h>

#define NAME "io.backlightd1"
#define ROOT "/io/backlightd1"

static long answered, *times;

static long now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return time.tv_sec * 1000000000L + time.tv_nsec;
}

static int compare(const void *a, const void *b)
{
	return (*(long *)a > *(long *)b) - (*(long *)a < *(long *)b);
}

static int on_reply(sd_bus_message *reply, void *sent, sd_bus_error *unused)
{
	if (sd_bus_message_is_method_error(reply, NULL)) {
		fprintf(stderr, "%s\n", sd_bus_message_get_error(reply)->message);
		exit(1);
	}
	*(long *)sent = now() - *(long *)sent;
	answered++;
	return 0;
}

static int send_call(sd_bus *bus, const char *call, const char *bank, long n)
{
	int up = !strcmp(call, "StepUp") == (n % 2 == 0);

	if (!strcmp(call, "SetLevel"))
		return sd_bus_call_method_async(bus, NULL, NAME, bank, NAME ".Bank", call, on_reply,
						&times[n], "u", (uint32_t)(1 + n % 32));
	return sd_bus_call_method_async(bus, NULL, NAME, ROOT, NAME ".Manager",
					up ? "StepUp" : "StepDown", on_reply, &times[n], "");
}

static void wait_for(sd_bus *bus, long replies)
{
	while (answered < replies) {
		int busy = sd_bus_process(bus, NULL);

		if (busy < 0 || (!busy && sd_bus_wait(bus, UINT64_MAX) < 0))
			exit(1);
	}
}

int main(int argc, char **argv)
{
	long count, rate, in_flight, start;
	const char *unique_name;
	char bank[128];
	sd_bus *bus;

	/* Asking for the name waits until the bus has accepted us, so that this is not timed. */
	if (argc != 6 || sd_bus_open_system(&bus) < 0 || sd_bus_get_unique_name(bus, &unique_name) < 0)
		return 1;
	snprintf(bank, sizeof(bank), ROOT "/bank/%s", argv[2]);
	count = atol(argv[3]), rate = atol(argv[4]), in_flight = atol(argv[5]);
	times = calloc(count, sizeof(*times));
	start = now();
	for (long n = 0; n < count; n++) {
		if (rate) {
			long due = start + n * 1000000000L / rate;

			clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME,
					&(struct timespec){ due / 1000000000L, due % 1000000000L }, NULL);
		}
		times[n] = now();
		if (send_call(bus, argv[1], bank, n) < 0)
			return 1;
		wait_for(bus, n + 2 - in_flight);
	}
	wait_for(bus, count);
	qsort(times, count, sizeof(*times), compare);
	printf("%ld\n", times[count / 2]);
	return 0;
}
