<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    One light, on /io/backlightd1/bank/NAME. An instant change replies once it has reached the part,
    and a fade replies at once. NaN, infinity or a value out of range gives InvalidArgs and changes
    nothing. While the chip has failed, a request gives io.backlightd1.Error.ChipUnavailable, but it
    is kept and applied when the chip recovers.
  -->
  <interface name="io.backlightd1.Bank">
    <!--
      Fades to a brightness from 0 to 100, over the bank's fade_ms. Any request above 0 also sets
      Enabled.
    -->
    <method name="SetBrightness">
      <arg name="percent" type="d" direction="in"/>
      <annotation name="io.backlightd1.Action" value="io.backlightd1.set-brightness"/>
    </method>

    <!--
      SetBrightness with a fade time, from 0 ms (instant) to one hour. It starts from the present
      light, and replaces any fade.
    -->
    <method name="FadeTo">
      <arg name="percent" type="d" direction="in"/>
      <arg name="ms" type="u" direction="in"/>
      <annotation name="io.backlightd1.Action" value="io.backlightd1.set-brightness"/>
    </method>

    <!-- Sets a level at once. 0 is dark, and 1 to MaxLevel are the hardware's own steps. -->
    <method name="SetLevel">
      <arg name="level" type="u" direction="in"/>
      <annotation name="io.backlightd1.Action" value="io.backlightd1.set-brightness"/>
    </method>

    <!--
      Goes up to the next multiple of the bank's step that has a higher level, and returns the new
      Brightness. Under a ceiling above 0, it does not raise Brightness more than one step above
      the actual light.
    -->
    <method name="StepUp">
      <arg name="brightness" type="d" direction="out"/>
      <annotation name="io.backlightd1.Action" value="io.backlightd1.set-brightness"/>
    </method>

    <!--
      Goes down to the next multiple of the bank's step that has a lower level, and returns the new
      Brightness. Under a ceiling above 0 it starts from the actual light, unless the request lifts
      that ceiling (dim and idle). A display stops at Floor.
    -->
    <method name="StepDown">
      <arg name="brightness" type="d" direction="out"/>
      <annotation name="io.backlightd1.Action" value="io.backlightd1.set-brightness"/>
    </method>

    <!--
      Adds -100 to 100 to the brightness, and returns the result. It stops at 100 and, for a
      display, at Floor, and treats ceilings as the steps do. A change of at least the bank's step
      always changes the level. Smaller changes add up exactly.
    -->
    <method name="Adjust">
      <arg name="delta" type="d" direction="in"/>
      <arg name="brightness" type="d" direction="out"/>
      <annotation name="io.backlightd1.Action" value="io.backlightd1.set-brightness"/>
    </method>

    <!-- Adjust, with this fade time instead of the bank's fade_ms. -->
    <method name="FadeBy">
      <arg name="delta" type="d" direction="in"/>
      <arg name="ms" type="u" direction="in"/>
      <arg name="brightness" type="d" direction="out"/>
      <annotation name="io.backlightd1.Action" value="io.backlightd1.set-brightness"/>
    </method>

    <!--
      Switches the bank on if it is off, at 0, or dark only from dim, idle or screen, and otherwise
      off, as a write of Enabled does. Returns the new Enabled.
    -->
    <method name="Toggle">
      <arg name="enabled" type="b" direction="out"/>
      <annotation name="io.backlightd1.Action" value="io.backlightd1.set-brightness"/>
    </method>

    <!--
      Plays a pattern instead of the intent. Ceilings still apply. Each point fades to a percent
      over some milliseconds, and 0 ms jumps. A repeat of 0 is endless. The pattern with the highest
      priority is shown, and the newest wins a tie. A pattern replaces one of the same name.
      LimitsExceeded is given for more than 8 patterns on a bank, 64 points, 64 characters in a name
      or an hour for a point, and for points that average under 10 ms.
    -->
    <method name="Play">
      <arg name="name" type="s" direction="in"/>
      <arg name="points" type="a(du)" direction="in"/>
      <arg name="repeat" type="u" direction="in"/>
      <arg name="priority" type="u" direction="in"/>
      <annotation name="io.backlightd1.Action" value="io.backlightd1.set-brightness"/>
    </method>

    <!-- Ends a pattern. It is not an error if it is not playing. -->
    <method name="Stop">
      <arg name="name" type="s" direction="in"/>
      <annotation name="io.backlightd1.Action" value="io.backlightd1.set-brightness"/>
    </method>

    <!--
      The facts behind the light that no property holds. A key is absent where it does not apply.
      Ceilings, a(sds), has the name, percent and reason of each ceiling, the lowest first.
      LastRequest, (ddddsss), is the last request of this boot, as in GetHistory, before ceilings.
      Ambient, s, is following, holding (a choice, until the light changes), awaits reading,
      put out or off. Illuminance, d, is the lux that the bank follows. CurveBrightness, d, is what
      the configured curve gives there, without what was learned. RestingSensors, as, names the
      sensors whose readings in these facts are old, because they rest while the light is out.
    -->
    <method name="Explain">
      <arg name="facts" type="a{sv}" direction="out"/>
      <annotation name="io.backlightd1.Action" value="none"/>
    </method>

    <!--
      The last 100 changes of this boot, the oldest first. Each has the times at which it ended and
      began, in seconds since 1970; the brightness before and after, under the ceilings; the cause;
      the caller's name, which is untrusted, or an empty string; and a detail for people to read.
      The cause is caller, key, program (through sysfs), firmware, pattern, trigger, ambient,
      supply, reload, service, fault, repair, or the name of a ceiling.
    -->
    <method name="GetHistory">
      <arg name="changes" type="a(ddddsss)" direction="out"/>
      <annotation name="io.backlightd1.Action" value="io.backlightd1.set-brightness"/>
    </method>

    <!--
      Forgets the corrections that the bank has learned for its ambient curve. Gives NotSupported if
      the bank has no light sensor.
    -->
    <method name="ResetAuto">
      <annotation name="io.backlightd1.Action" value="io.backlightd1.set-brightness"/>
    </method>

    <!--
      Returns three lists of lux and percent: "configured" is the ambient curve in the configuration,
      "points" are the learned corrections, oldest first, and "learned" samples the curve that results.
      Gives NotSupported if the bank has no light sensor.
    -->
    <method name="GetCurve">
      <arg name="curves" type="a{sa(dd)}" direction="out"/>
      <annotation name="io.backlightd1.Action" value="none"/>
    </method>

    <!--
      Intent: 0 to 100 on a perceptual scale. It reads back exactly as it was set. While Auto is
      true, it shows what ambient light asks for. Writing it calls SetBrightness.
    -->
    <property name="Brightness" type="d" access="readwrite">
      <annotation name="io.backlightd1.Action" value="io.backlightd1.set-brightness"/>
    </property>

    <!--
      Intent: false is dark, and keeps Brightness. Writing true to a bank at 0 also lights it: at
      what ambient light asks for, or else its default, or else 50.
    -->
    <property name="Enabled" type="b" access="readwrite">
      <annotation name="io.backlightd1.Action" value="io.backlightd1.set-brightness"/>
    </property>

    <!--
      Intent: whether Brightness follows ambient light. Writing true gives NotSupported if the bank
      has no light sensor.
    -->
    <property name="Auto" type="b" access="readwrite">
      <annotation name="io.backlightd1.Action" value="io.backlightd1.set-brightness"/>
    </property>

    <!-- The lowest Brightness at which steps leave the bank lit. -->
    <property name="Floor" type="d" access="read"/>

    <!-- The level that Brightness asks for. -->
    <property name="Level" type="u" access="read"/>

    <!-- The highest level. -->
    <property name="MaxLevel" type="u" access="read"/>

    <!-- The level that the part was last given, after fades, patterns and ceilings. -->
    <property name="ActualLevel" type="u" access="read"/>

    <!-- ActualLevel on the scale of Brightness. -->
    <property name="ActualBrightness" type="d" access="read"/>

    <!-- Whether a fade or a pattern is running. -->
    <property name="Animating" type="b" access="read"/>

    <!--
      The average current through the bank's LEDs in mA, calculated from ActualLevel. It is 0 if
      unknown.
    -->
    <property name="Current" type="d" access="read"/>

    <!--
      The lowest ceiling, on the scale of Brightness. It is 100 if there is none. It does not follow
      the temperature while the sensor rests in the dark.
    -->
    <property name="Limit" type="d" access="read"/>

    <!--
      The ceilings that keep the light lower than asked: thermal, current, battery, battery-low,
      lid, sleep, dim, idle, screen, schedule, blank (bl_power of the exported backlight), and
      bank-b (output B3 while its bank B is dark).
    -->
    <property name="LimitedBy" type="as" access="read"/>

    <!-- The bank's name in the configuration. -->
    <property name="Name" type="s" access="read"/>

    <!-- display, keyboard or indicator. -->
    <property name="Role" type="s" access="read"/>

    <!-- The chip that drives the bank. -->
    <property name="Chip" type="o" access="read"/>

    <!-- The bank's output on that chip. -->
    <property name="Output" type="s" access="read"/>

    <!-- How many LEDs the output feeds. -->
    <property name="Leds" type="u" access="read"/>

    <!-- The names of the patterns that are playing. The first is the one shown. -->
    <property name="Patterns" type="as" access="read"/>

    <!--
      Whether a kernel LED trigger is driving the exported bank. Any change of intent ends the
      trigger.
    -->
    <property name="Triggered" type="b" access="read"/>
  </interface>
</node>
