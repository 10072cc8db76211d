"""`ilinkcert rehearse`: the sockets around the gateway, the recording, and the judging of it."""
