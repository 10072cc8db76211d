"""Files to packets to TCP streams to messages to session state. Nothing here passes a verdict."""
