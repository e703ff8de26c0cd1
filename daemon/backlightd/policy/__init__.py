"""The engine, which makes every decision about the light. It does no I/O and reads no clock."""
