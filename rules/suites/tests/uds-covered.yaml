title: Create a Covered Option Contract
purpose: The client creates a covered option, and trades it.
when: {uds: true, uds_covered: true}
steps:
  - {use: define-instrument, text: Ask for a covered option., where: {SecuritySubType: COVERED}}
  - {include: order-and-cancel-on-created}
departs: The legs may be of any product group; the manual names those that only AutoCert+ has.
