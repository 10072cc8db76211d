title: COB using Order Mass Action Request by Market Segment ID
purpose: One session cancels another's orders on a market segment, and both are told.
when: {cob: true, cob_mass_action: true, cob_mass_action_scopes: segment}
steps:
  - {include: owner-orders}
  - use: mass-action-on-behalf
    text: On the other session, send a mass action for the owner's orders on the segment.
    where: {MassActionScope: MarketSegmentID}
  - {include: both-told-of-mass-action}
