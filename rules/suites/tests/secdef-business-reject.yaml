title: Process a Business-Level Reject Message
purpose: The client handles a BusinessReject of its request for a new instrument.
when: [{uds_covered: true}, {uds_combo: true}, {uds_recursive: true}, {tailor_made_repos: true}]
steps:
  - {use: define-any-instrument}
  - {use: business-rejected}
