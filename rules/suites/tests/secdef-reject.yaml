title: Process a Security Definition Reject
purpose: The client handles a response that refuses its new instrument.
when: [{uds_covered: true}, {uds_combo: true}, {uds_recursive: true}, {tailor_made_repos: true}]
steps:
  - {use: define-any-instrument}
  - text: Receive the response that rejects the instrument.
    receive: security-definition-response
    answers: definition
    where: {SecurityResponseType: 5}
