<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!-- One driver chip or kernel light, on /io/backlightd1/chip/NAME. -->
  <interface name="io.backlightd1.Chip">
    <!-- Pulses the RESET pin if it is wired, then writes every register again. -->
    <method name="Reset">
      <annotation name="io.backlightd1.Action" value="io.backlightd1.manage"/>
    </method>

    <!--
      Reads the registers from the chip, and returns their values by address. An LM27964 is never
      read, so it returns what was last written. A part without registers gives NotSupported.
    -->
    <method name="ReadRegisters">
      <arg name="registers" type="a{yy}" direction="out"/>
      <annotation name="io.backlightd1.Action" value="none"/>
    </method>

    <!-- The chip's name in the configuration. -->
    <property name="Name" type="s" access="read"/>

    <!-- lm27965, lm27965-m, lm27964, lm27966, ln5925, pwm or sysfs. -->
    <property name="Model" type="s" access="read"/>

    <!-- False from a failed access until the chip has been written again. -->
    <property name="Healthy" type="b" access="read"/>

    <!--
      Why the chip is not healthy, in words for a person, or empty. It also says if the light cannot
      be lowered or turned off, or if RESET is held low to keep it dark.
    -->
    <property name="Fault" type="s" access="read"/>

    <!-- How many faults and brown-outs the chip has recovered from since the daemon started. -->
    <property name="Recoveries" type="u" access="read"/>

    <!-- The sum of Current over the chip's banks. -->
    <property name="Current" type="d" access="read"/>

    <!--
      In degrees Celsius, estimated from an ambient sensor by the datasheet's equations. It is NaN
      if unknown. The sensor rests while the light is dark.
    -->
    <property name="JunctionTemperature" type="d" access="read"/>
  </interface>
</node>
