title: Create a Recursive UDS Contract
purpose: The client creates a spread that has a user-defined spread as a leg, and trades it.
when: {uds: true, uds_recursive: true}
steps:
  - use: define-instrument
    text: Ask for a combo or a covered option with a user-defined leg.
    where: {SecuritySubType: [COMBO, COVERED], uds: true}
    essential: uds
  - {include: order-and-cancel-on-created}
