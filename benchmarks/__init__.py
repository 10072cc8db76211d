"""Speed and memory, measured on a generated trading day."""
