title: COB using Order Mass Action Request by Instrument
purpose: One session cancels another's orders in an instrument, and both are told.
when: {cob: true, cob_mass_action: true, cob_mass_action_scopes: instrument}
steps:
  - {include: owner-orders}
  - use: mass-action-on-behalf
    text: On the other session, send a mass action for the owner's orders in their instrument.
    where: {MassActionScope: Instrument, SecurityID: $first.SecurityID}
  - {include: both-told-of-mass-action}
departs: The manual repeats the steps of the plain mass action test. These are those of the test by market segment.
