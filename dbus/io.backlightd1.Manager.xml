<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    The service as a whole, on /io/backlightd1. The annotation io.backlightd1.Action names the
    polkit action that guards a member on the system bus.
  -->
  <interface name="io.backlightd1.Manager">
    <!-- StepUp on the default bank. -->
    <method name="StepUp">
      <arg name="brightness" type="d" direction="out"/>
      <annotation name="io.backlightd1.Action" value="io.backlightd1.set-brightness"/>
    </method>

    <!-- StepDown on the default bank. -->
    <method name="StepDown">
      <arg name="brightness" type="d" direction="out"/>
      <annotation name="io.backlightd1.Action" value="io.backlightd1.set-brightness"/>
    </method>

    <!--
      Puts the ceiling "dim" on displays and keyboards. It lasts until Undim, a request that lights
      one of them, or a restart. A second call changes nothing.
    -->
    <method name="Dim">
      <annotation name="io.backlightd1.Action" value="io.backlightd1.set-brightness"/>
    </method>

    <!-- Lifts the ceiling "dim", if it is in force. -->
    <method name="Undim">
      <annotation name="io.backlightd1.Action" value="io.backlightd1.set-brightness"/>
    </method>

    <!--
      Prevents idle dimming while the returned descriptor, or any copy of it, is open, even
      across a restart of the daemon. The first one wakes an idle screen, and keyboard_off_after
      still applies. More than 32 at once, or a reason of more than 256 characters, gives
      LimitsExceeded.
    -->
    <method name="Inhibit">
      <arg name="why" type="s" direction="in"/>
      <arg name="descriptor" type="h" direction="out"/>
      <annotation name="io.backlightd1.Action" value="io.backlightd1.set-brightness"/>
      <annotation name="io.backlightd1.Caller" value="true"/>
    </method>

    <!--
      Goes straight to the dark stage of idleness, until the next activity. It gives NotSupported,
      with the reason, if there is no [idle] table or nothing could wake the screen.
    -->
    <method name="GoIdle">
      <annotation name="io.backlightd1.Action" value="io.backlightd1.set-brightness"/>
    </method>

    <!-- Counts as user activity, like a touch. It is for programs with their own input. -->
    <method name="ReportActivity">
      <annotation name="io.backlightd1.Action" value="io.backlightd1.set-brightness"/>
    </method>

    <!--
      Rereads the configuration. If that is invalid, or would replace a working chip with one that
      does not open, it gives io.backlightd1.Error.InvalidConfiguration and changes nothing.
    -->
    <method name="Reload">
      <annotation name="io.backlightd1.Action" value="io.backlightd1.manage"/>
    </method>

    <!-- The daemon's version. -->
    <property name="Version" type="s" access="read"/>

    <!-- The first display, or the first bank if there is no display. -->
    <property name="DefaultBank" type="o" access="read"/>

    <!--
      Whether the machine runs on battery. It comes from UPower or from /sys/class/power_supply,
      and is also true while a low battery drains on a weak charger.
    -->
    <property name="OnBattery" type="b" access="read"/>

    <!-- Whether Dim is in force. -->
    <property name="Dimmed" type="b" access="read"/>

    <!--
      The idle state: "active", "dim" or "off". Empty if there is no [idle] table, and no period has
      an idle time.
    -->
    <property name="Idle" type="s" access="read"/>

    <!-- Why an idle light only dims and never goes dark. Empty if there is no problem. -->
    <property name="IdleProblem" type="s" access="read"/>

    <!-- The names of the [schedule.NAME] periods that are in force. -->
    <property name="Periods" type="as" access="read"/>

    <!--
      A sentence for each temperature sensor, light sensor, presence line or screen connector that
      is failing. A failed temperature sensor lowers the ceiling "thermal".
    -->
    <property name="SensorProblems" type="as" access="read"/>

    <!--
      The light sensor's latest reading, in lux. It is NaN if there is no sensor, or while it fails or
      rests. A change too small to move the light is not signalled by itself.
    -->
    <property name="Illuminance" type="d" access="read"/>

    <!--
      The programs that prevent idle dimming: the name, reason, user id and process id of each.
      The first 32 of logind's idle inhibitors are among them. Control characters in the text are
      written as escapes.
    -->
    <property name="Inhibitors" type="a(ssuu)" access="read"/>
  </interface>
</node>
