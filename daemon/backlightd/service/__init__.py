"""The running daemon: the engine, joined to its sources, its chips, its bus and its saved state.

    daemon.py      the process: its signals, its buses and its exit status
    lifecycle.py   start, reload and stop
    runtime.py     the way into the engine and out to the chips, and the Component base class

A call on D-Bus takes this path:

    bus/server.py Server._run -> bank_object.py BankObject.set_brightness -> Runtime.request
    -> Engine.set_brightness, Engine.decide -> Supervisor.show -> Driver.apply, in the bus's thread
"""
