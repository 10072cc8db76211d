title: Create a Combo Option Contract
purpose: The client creates an option combo, and trades it.
when: {uds: true, uds_combo: true}
steps:
  - {use: define-instrument, text: Ask for an option combo., where: {SecuritySubType: COMBO}}
  - {include: order-and-cancel-on-created}
departs: The legs may be of any product group; the manual names those that only AutoCert+ has.
