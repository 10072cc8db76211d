"""Business messages to order events: one stream for the lines, the tables, the figures and the audit trail."""
