"""Messages to session state: logons, both sequence streams, timers, orders and party details."""
