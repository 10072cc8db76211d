"""The session layer: logons, numbers, replays, timers and endings."""
