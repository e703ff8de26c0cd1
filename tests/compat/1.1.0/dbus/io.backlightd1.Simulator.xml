<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    On each chip's object, but only when the daemon runs with simulated parts. It reaches the
    simulated part directly, not through the driver.
  -->
  <interface name="io.backlightd1.Simulator">
    <!--
      Causes a fault. The faults nak, timeout, unplug and stuck last until clear is injected, and
      latch-up lasts until a RESET pulse. The fault brownout returns the part to its power-on state.
    -->
    <method name="Inject">
      <arg name="fault" type="s" direction="in"/>
      <annotation name="io.backlightd1.Action" value="io.backlightd1.manage"/>
    </method>

    <!-- The percent of full light on each output, as the part decodes what it was sent. -->
    <method name="GetLight">
      <arg name="light" type="a{sd}" direction="out"/>
      <annotation name="io.backlightd1.Action" value="none"/>
    </method>

    <!-- Whatever the driver has done that the datasheet forbids. -->
    <method name="GetViolations">
      <arg name="violations" type="as" direction="out"/>
      <annotation name="io.backlightd1.Action" value="none"/>
    </method>

    <!-- The register and value of each write since the last call, up to the latest 4096. -->
    <method name="TakeWrites">
      <arg name="writes" type="a(yy)" direction="out"/>
      <annotation name="io.backlightd1.Action" value="io.backlightd1.manage"/>
    </method>
  </interface>
</node>
