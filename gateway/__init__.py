"""The rehearsal gateway: the exchange's side of iLink 3, as CME's documents describe it."""
