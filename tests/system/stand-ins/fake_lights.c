// SPDX-License-Identifier: GPL-2.0
/* A backlight and an LED that drive nothing: the kernel has no stand-ins for these classes. */
#include <linux/backlight.h>
#include <linux/leds.h>
#include <linux/module.h>
#include <linux/platform_device.h>

static struct platform_device *board;
static struct backlight_device *backlight;
static int hardware_level;

static int panel_accept(struct backlight_device *backlight)
{
	hardware_level = backlight->props.brightness;
	return 0;
}

static int panel_read(struct backlight_device *backlight)
{
	return hardware_level;
}

static const struct backlight_ops panel_ops = {
	.update_status = panel_accept,
	.get_brightness = panel_read,
};
static const struct backlight_properties panel = {
	.type = BACKLIGHT_RAW,
	.max_brightness = 120000,
	.scale = BACKLIGHT_SCALE_LINEAR,
};

static void led_set(struct led_classdev *led, enum led_brightness value)
{
}

static struct led_classdev led = {
	.name = "fake::status",
	.max_brightness = 255,
	.brightness_set = led_set,
};

/* Writing a level to "hotkey" is a key that the panel handles; to "firmware", a silent change. */
static ssize_t hotkey_store(struct device *dev, struct device_attribute *attr, const char *text,
			    size_t size)
{
	if (kstrtoint(text, 0, &hardware_level))
		return -EINVAL;
	backlight_force_update(backlight, BACKLIGHT_UPDATE_HOTKEY);
	return size;
}
static DEVICE_ATTR_WO(hotkey);

static ssize_t firmware_store(struct device *dev, struct device_attribute *attr, const char *text,
			      size_t size)
{
	return kstrtouint(text, 0, &led.brightness) ?: size;
}
static DEVICE_ATTR_WO(firmware);

static struct attribute *board_attrs[] = { &dev_attr_hotkey.attr, &dev_attr_firmware.attr, NULL };
ATTRIBUTE_GROUPS(board);

static int board_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;

	backlight = devm_backlight_device_register(dev, "fake-panel", dev, NULL, &panel_ops, &panel);
	return PTR_ERR_OR_ZERO(backlight) ?: devm_led_classdev_register(dev, &led);
}

static struct platform_driver driver = {
	.driver = { .name = "fake-lights", .dev_groups = board_groups },
	.probe = board_probe,
};

static int __init board_init(void)
{
	board = platform_device_register_simple("fake-lights", PLATFORM_DEVID_NONE, NULL, 0);
	return PTR_ERR_OR_ZERO(board) ?: platform_driver_register(&driver);
}

static void __exit board_exit(void)
{
	platform_device_unregister(board);
	platform_driver_unregister(&driver);
}

module_init(board_init);
module_exit(board_exit);
MODULE_DESCRIPTION("Stand-in backlight and LED for backlightd's tests");
MODULE_LICENSE("GPL");
