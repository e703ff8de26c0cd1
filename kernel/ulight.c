// SPDX-License-Identifier: GPL-2.0-only
/* Backlights and LEDs that are driven by a process. ulight.h describes the interface. */
#include <linux/backlight.h>
#include <linux/leds.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/poll.h>
#include <linux/slab.h>

#include "ulight.h"

/* A kernel without this flag renames an LED whose name is taken. ulight_add_led() undoes that. */
#ifndef LED_REJECT_NAME_CONFLICT
#define LED_REJECT_NAME_CONFLICT 0
#endif

struct ulight {
	struct list_head node;
	struct ulight_setup setup;
	struct backlight_device *backlight;	/* NULL for an LED */
	u32 limit;			/* under the backlight's ops_lock */
	struct led_classdev led;
	wait_queue_head_t wait;
	spinlock_t lock;		/* for the rest; LED triggers run in interrupts */
	struct ulight_state state;
	bool unread;
};

static DEFINE_MUTEX(ulight_mutex);	/* for the list, and for taking a name */
static LIST_HEAD(ulight_list);
/* Under the misc device, a light's name could clash with an attribute such as "power". */
static struct platform_device *ulight_parent;

static void ulight_request(struct ulight *light, u32 brightness, bool blanked)
{
	struct ulight_state *state = &light->state;
	unsigned long irqflags;

	spin_lock_irqsave(&light->lock, irqflags);
	/* The class does not say what was written. If blanking plays no part, it is brightness. */
	if (brightness != state->brightness || !(blanked || state->flags & ULIGHT_BLANKED)) {
		state->brightness = brightness;
		state->flags |= ULIGHT_REQUESTED;
		light->unread = true;
	}
	if (blanked != !!(state->flags & ULIGHT_BLANKED)) {
		state->flags ^= ULIGHT_BLANKED;
		light->unread = true;
	}
	spin_unlock_irqrestore(&light->lock, irqflags);
	wake_up_interruptible(&light->wait);
}

static int ulight_backlight_update(struct backlight_device *backlight)
{
	ulight_request(bl_get_data(backlight), backlight->props.brightness,
		       backlight_is_blank(backlight));
	return 0;
}

static int ulight_backlight_get(struct backlight_device *backlight)
{
	struct ulight *light = bl_get_data(backlight);

	return min_t(u32, backlight->props.brightness, light->limit);
}

static const struct backlight_ops ulight_backlight_ops = {
	.update_status = ulight_backlight_update,
	.get_brightness = ulight_backlight_get,
};

static void ulight_led_set(struct led_classdev *led, enum led_brightness brightness)
{
	ulight_request(container_of(led, struct ulight, led), brightness, false);
}

static int ulight_add_backlight(struct ulight *light)
{
	const struct backlight_properties props = {
		.type = light->setup.kind == ULIGHT_KIND_RAW_BACKLIGHT ?
			BACKLIGHT_RAW : BACKLIGHT_PLATFORM,
		.max_brightness = light->setup.max_brightness,
		.brightness = light->setup.brightness,
		.scale = light->setup.scale,
	};
	struct backlight_device *backlight = backlight_device_get_by_name(light->setup.name);

	/* Registering would fail too, but with a stack dump from sysfs. */
	if (backlight) {
		put_device(&backlight->dev);
		return -EEXIST;
	}
	backlight = backlight_device_register(light->setup.name, &ulight_parent->dev, light,
					      &ulight_backlight_ops, &props);
	if (IS_ERR(backlight))
		return PTR_ERR(backlight);
	light->backlight = backlight;
	return 0;
}

static void ulight_remove_led(struct led_classdev *led)
{
	/* The class removes the trigger before the attribute that could set another. */
	mutex_lock(&led->led_access);
	led_sysfs_disable(led);
	mutex_unlock(&led->led_access);
	led_classdev_unregister(led);
}

static int ulight_add_led(struct ulight *light)
{
	int err;

	light->led.name = light->setup.name;
	light->led.max_brightness = light->setup.max_brightness;
	light->led.brightness = light->setup.brightness;
	light->led.brightness_set = ulight_led_set;
	light->led.flags = LED_BRIGHT_HW_CHANGED | LED_REJECT_NAME_CONFLICT;
	err = led_classdev_register(&ulight_parent->dev, &light->led);
	if (!err && strcmp(dev_name(light->led.dev), light->setup.name)) {
		ulight_remove_led(&light->led);
		return -EEXIST;
	}
	return err;
}

static int ulight_add(struct ulight *light)
{
	const struct ulight_setup *setup = &light->setup;
	unsigned int count = 0;
	struct ulight *other;

	list_for_each_entry(other, &ulight_list, node) {
		if (other->setup.kind == setup->kind && !strcmp(other->setup.name, setup->name))
			return -EEXIST;
		if (++count == ULIGHT_MAX_DEVICES)
			return -ENOSPC;
	}
	init_waitqueue_head(&light->wait);
	spin_lock_init(&light->lock);
	light->state.brightness = setup->brightness;
	light->limit = setup->max_brightness;
	return setup->kind == ULIGHT_KIND_LED ? ulight_add_led(light) : ulight_add_backlight(light);
}

static bool ulight_setup_is_valid(const struct ulight_setup *setup)
{
	const char *name = setup->name;
	size_t i, length = strnlen(name, ULIGHT_NAME_SIZE);

	for (i = 0; i < length; i++)
		if (name[i] == '/' || (u8)name[i] < ' ' || name[i] == 0x7f)
			return false;
	return length && length < ULIGHT_NAME_SIZE && strcmp(name, ".") && strcmp(name, "..") &&
	       setup->kind >= ULIGHT_KIND_BACKLIGHT && setup->kind <= ULIGHT_KIND_RAW_BACKLIGHT &&
	       setup->max_brightness && setup->max_brightness <= INT_MAX &&
	       setup->brightness <= setup->max_brightness &&
	       setup->scale <= ULIGHT_SCALE_NON_LINEAR;
}

static ssize_t ulight_write(struct file *file, const char __user *buf, size_t count, loff_t *pos)
{
	struct ulight_setup setup;
	struct ulight *light;
	int err;

	if (count != sizeof(setup))
		return -EINVAL;
	if (copy_from_user(&setup, buf, sizeof(setup)))
		return -EFAULT;
	if (!ulight_setup_is_valid(&setup))
		return -EINVAL;
	light = kzalloc(sizeof(*light), GFP_KERNEL);
	if (!light)
		return -ENOMEM;
	light->setup = setup;

	mutex_lock(&ulight_mutex);
	err = file->private_data ? -EBUSY : ulight_add(light);
	if (err) {
		kfree(light);
	} else {
		list_add(&light->node, &ulight_list);
		/* Pairs with READ_ONCE() in the operations that do not take the mutex. */
		smp_store_release(&file->private_data, light);
	}
	mutex_unlock(&ulight_mutex);
	return err ?: count;
}

static ssize_t ulight_read(struct file *file, char __user *buf, size_t count, loff_t *pos)
{
	struct ulight *light = READ_ONCE(file->private_data);
	struct ulight_state state;

	if (!light)
		return -ENODEV;
	if (count < sizeof(state))
		return -EINVAL;
	spin_lock_irq(&light->lock);
	state = light->state;
	light->state.flags &= ~ULIGHT_REQUESTED;
	light->unread = false;
	spin_unlock_irq(&light->lock);
	return copy_to_user(buf, &state, sizeof(state)) ? -EFAULT : sizeof(state);
}

static __poll_t ulight_poll(struct file *file, poll_table *table)
{
	struct ulight *light = READ_ONCE(file->private_data);

	if (!light)
		return EPOLLERR;
	poll_wait(file, &light->wait, table);
	return READ_ONCE(light->unread) ? EPOLLIN | EPOLLRDNORM : 0;
}

static void ulight_show(struct ulight *light, struct ulight_show show)
{
	struct backlight_device *backlight = light->backlight;
	struct mutex *writers = backlight ? &backlight->ops_lock : &light->led.led_access;
	struct device *dev = backlight ? &backlight->dev : light->led.dev;
	char *envp[2] = { "SOURCE=unknown", NULL };
	bool changed;

	mutex_lock(writers);
	spin_lock_irq(&light->lock);
	if (light->state.flags & ULIGHT_REQUESTED)
		show.brightness = light->state.brightness;
	changed = show.brightness != light->state.brightness;
	if (backlight) {
		changed |= min(show.brightness, show.limit) != ulight_backlight_get(backlight);
		backlight->props.brightness = show.brightness;
	}
	light->led.brightness = show.brightness;
	light->state.brightness = show.brightness;
	light->limit = show.limit;
	spin_unlock_irq(&light->lock);
	mutex_unlock(writers);
	if (!changed)
		return;

	/* Not backlight_force_update(), which would copy actual_brightness to brightness. */
	kobject_uevent_env(&dev->kobj, KOBJ_CHANGE, envp);
	if (backlight)
		sysfs_notify(&dev->kobj, NULL, "actual_brightness");
	else
		led_classdev_notify_brightness_hw_changed(&light->led, show.brightness);
}

static long ulight_ioctl(struct file *file, unsigned int command, unsigned long arg)
{
	struct ulight *light = READ_ONCE(file->private_data);
	struct ulight_show show;

	if (command != ULIGHT_SHOW)
		return -ENOTTY;
	if (!light)
		return -ENODEV;
	if (copy_from_user(&show, (void __user *)arg, sizeof(show)))
		return -EFAULT;
	if (max(show.brightness, show.limit) > light->setup.max_brightness)
		return -EINVAL;
	ulight_show(light, show);
	return 0;
}

static int ulight_open(struct inode *inode, struct file *file)
{
	file->private_data = NULL;
	return stream_open(inode, file);
}

static int ulight_release(struct inode *inode, struct file *file)
{
	struct ulight *light = file->private_data;

	if (!light)
		return 0;
	mutex_lock(&ulight_mutex);
	if (light->backlight)
		backlight_device_unregister(light->backlight);
	else
		ulight_remove_led(&light->led);
	list_del(&light->node);
	mutex_unlock(&ulight_mutex);
	kfree(light);
	return 0;
}

static const struct file_operations ulight_fops = {
	.owner = THIS_MODULE,
	.open = ulight_open,
	.release = ulight_release,
	.read = ulight_read,
	.write = ulight_write,
	.poll = ulight_poll,
	.unlocked_ioctl = ulight_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
};

static struct miscdevice ulight_misc = {
	.minor = MISC_DYNAMIC_MINOR,
	.name = "ulight",
	.fops = &ulight_fops,
};

static int __init ulight_init(void)
{
	int err;

	ulight_parent = platform_device_register_simple("ulight", PLATFORM_DEVID_NONE, NULL, 0);
	if (IS_ERR(ulight_parent))
		return PTR_ERR(ulight_parent);
	err = misc_register(&ulight_misc);
	if (err)
		platform_device_unregister(ulight_parent);
	return err;
}
module_init(ulight_init);

static void __exit ulight_exit(void)
{
	misc_deregister(&ulight_misc);
	platform_device_unregister(ulight_parent);
}
module_exit(ulight_exit);

MODULE_DESCRIPTION("Backlights and LEDs that are driven by a process");
MODULE_LICENSE("GPL");
