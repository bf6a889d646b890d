"""When an agent may drive: its states, its watchdog, its guard, and the checks on its robot."""
